/** @import { Locator, Page } from "playwright-core" */
import { placesOn } from "./browser.js";

/** @typedef {{ x: number, y: number }} Point */

/**
 * Real touch events from several fingers. Playwright's own touch screen can only tap.
 * @param {Page} page
 */
export async function touchScreen(page) {
  const session = await page.context().newCDPSession(page);
  /** @type {Map<number, Point>} */
  const fingers = new Map();
  let landings = 0;
  const send = (
    /** @type {"touchStart" | "touchMove" | "touchEnd" | "touchCancel"} */ type,
    ids = [...fingers.keys()],
  ) =>
    session.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: ids.map((id) => ({ id, x: 0, y: 0, ...fingers.get(id) })),
    });

  const down = async (/** @type {Point} */ point) => {
    const id = landings++;
    fingers.set(id, point);
    await send("touchStart");
    return {
      async move(/** @type {Point} */ to) {
        fingers.set(id, to);
        await send("touchMove");
      },
      async up() {
        await send("touchEnd", [id]);
        fingers.delete(id);
      },
    };
  };
  return {
    down,
    async tap(/** @type {Locator} */ element) {
      await (await down((await placesOn(element))(0.5, 0.5))).up();
    },
    async cancel() {
      fingers.clear();
      await send("touchCancel");
    },
  };
}
