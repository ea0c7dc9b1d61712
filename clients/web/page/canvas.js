export const INK = {
  ivory: "#f4e9d4",
  muted: "#ab9c88",
  label: "#e3d7c0",
  grid: "#ffffff22",
  hair: "#ffe2a8",
  amber: "#f0b45a",
  teal: "#6fd0c4",
  coral: "#f08a6c",
  maple: "#c99a62",
  bone: "#d9ccb2",
};

/** Finer than this costs a tablet time, and shows nothing more. */
const MOST_DENSITY = 2;
export const LINE_PIXELS = 13;
/** In a wider window everything is drawn larger, as the text in pictures.css is. */
const USUAL_WINDOW_PIXELS = 1500;

export function pageZoom() {
  return Math.max(1, window.innerWidth / USUAL_WINDOW_PIXELS);
}

/**
 * Clears a canvas, and makes it as sharp as its place on the screen. A pixel of the drawing is then `zoom` CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {number} zoom
 */
export function begin(canvas, zoom) {
  const [width, height] = [canvas.clientWidth / zoom, canvas.clientHeight / zoom];
  const density = zoom * Math.min(window.devicePixelRatio, MOST_DENSITY);
  const [columns, rows] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
  const pen = context(canvas);
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return { pen, width, height };
}

/** @param {HTMLCanvasElement} canvas */
export function context(canvas) {
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("this browser cannot draw");
  return pen;
}

/**
 * @param {number} count
 * @param {(index: number, share: number) => number[]} point
 */
export function curve(count, point, path = new Path2D()) {
  for (let index = 0; index < count; index++) {
    const [x, y] = point(index, index / (count - 1));
    path.lineTo(x, y);
  }
  return path;
}

/**
 * @param {number} x1
 * @param {number} y1
 * @param {number} x2
 * @param {number} y2
 */
export function segment(x1, y1, x2, y2) {
  return curve(2, (index) => (index ? [x2, y2] : [x1, y1]));
}

/**
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function circle(x, y, radius) {
  const path = new Path2D();
  path.arc(x, y, Math.max(radius, 0), 0, 2 * Math.PI);
  return path;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Path2D} path
 * @param {string | CanvasGradient} colour
 */
export function stroke(pen, path, colour, width = 1, opacity = 1) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.globalAlpha = opacity;
  pen.stroke(path);
  pen.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Path2D} path
 * @param {string | CanvasGradient} colour
 */
export function fill(pen, path, colour, opacity = 1) {
  pen.fillStyle = colour;
  pen.globalAlpha = opacity;
  pen.fill(path);
  pen.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {CanvasTextAlign} align
 */
export function write(pen, text, x, y, align = "left", colour = INK.label) {
  pen.textAlign = align;
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

/**
 * Gives a `write` that leaves out whatever would overlap the words that it has written.
 * @param {CanvasRenderingContext2D} pen
 */
export function labeller(pen) {
  /** @type {{ left: number, right: number, y: number }[]} */
  const taken = [];
  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {"left" | "center" | "right"} align
   */
  return (text, x, y, align, colour = INK.label) => {
    const { width } = pen.measureText(text);
    const left = x - width * { left: 0, center: 0.5, right: 1 }[align];
    const right = left + width + 4;
    if (taken.some((old) => Math.abs(old.y - y) < LINE_PIXELS - 1 && old.left < right && left < old.right))
      return;
    taken.push({ left, right, y });
    write(pen, text, x, y, align, colour);
  };
}

/**
 * From top to bottom, through the colours at even steps.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} top
 * @param {number} bottom
 * @param {string[]} colours
 */
export function shade(pen, top, bottom, colours) {
  const gradient = pen.createLinearGradient(0, top, 0, bottom);
  for (const [index, colour] of colours.entries())
    gradient.addColorStop(index / (colours.length - 1), colour);
  return gradient;
}
