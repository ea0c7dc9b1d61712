/** @import { Voice } from "../server/voice.js" */
/** @import { Touches } from "./touches.js" */
import { begin, circle, fill, INK, pageZoom, stroke } from "../canvas.js";
import { make } from "../dom.js";
import { Gauge } from "../stage/gauge.js";
import { placeOf } from "./touches.js";
import { ZoneView } from "./zone.js";

/**
 * What a pad looks like: its zones, and the fingers on it.
 * @param {Voice} voice
 * @param {Touches} touches
 */
export function padFace(voice, touches) {
  const { pad } = touches;
  const [canvas, gauge] = [make("canvas"), new Gauge()];
  const views = pad.zones.map((zone) => new ZoneView(voice, zone));
  const face = make("div", { className: "pad", role: "group", ariaLabel: pad.name });
  face.append(canvas, ...views.map((view) => view.element));
  face.classList.toggle("head", views.length === 1 && Boolean(views[0].resonator?.outline.length));

  const draw = (/** @type {number} */ seconds) => {
    const surface = begin(canvas, pageZoom());
    const pins = [...touches.pins.values()];
    const down = [...touches.live.values(), ...pins.filter((pin) => pin.isDown).map((pin) => pin.touch)];
    const full = gauge.update(Math.max(0, ...views.map((view) => view.shape.peak)), seconds);
    for (const view of views) {
      const isDown = down.some((touch) => touch.zone === view.zone);
      view.element.classList.toggle("down", isDown);
      view.draw(surface, full, seconds);
    }
    for (const touch of new Set([...down, ...pins.map((pin) => pin.touch)])) {
      const [x, y] = placeOf(touch);
      const tip = circle(x * surface.width, y * surface.height, 8 + 12 * touch.pressure);
      const colour = pins.some((pin) => pin.touch === touch) ? INK.coral : INK.amber;
      fill(surface.pen, tip, colour, down.includes(touch) ? 0.5 : 0.1);
      stroke(surface.pen, tip, colour, 1.5);
    }
  };
  return { face, draw };
}
