/** @import { Locator, Page } from "playwright-core" */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { placesOn } from "./browser.js";
import { until } from "./server.js";

/**
 * A folder that goes as the test ends.
 * @param {import("node:test").TestContext} test
 */
export async function folderFor(test) {
  const folder = await mkdtemp(join(tmpdir(), "stickslip-"));
  test.after(() => rm(folder, { recursive: true, maxRetries: 5 }));
  return folder;
}

/** The side panel, as a user works it. */
export class SidePanel {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.root = page.locator("aside");
  }

  /** @param {string} label */
  labelled(label) {
    return this.root.getByLabel(label, { exact: true });
  }

  /** @param {string} label */
  track(label) {
    return this.labelled(label).locator("..");
  }

  /** @param {string} name */
  pane(name) {
    return this.root.getByRole("tab", { name }).click();
  }

  /** @param {...string} titles */
  async unfold(...titles) {
    for (const title of titles) {
      await this.root.locator(`details:not([open]) > summary:text-is("${title}")`).click();
    }
  }

  /**
   * @param {string} label
   * @param {string} text
   */
  async enter(label, text) {
    await this.labelled(`${label} value`).fill(text);
    await this.page.keyboard.press("Enter");
  }

  /**
   * @param {string} label
   * @param {string} text
   */
  shows(label, text) {
    const read = () => this.labelled(label).inputValue();
    return until(label, read, (value) => value === text);
  }
}

/**
 * Real touch events. Each has its time, so that a loaded machine does not change what they mean.
 * @param {Page} page
 */
export async function finger(page) {
  const session = await page.context().newCDPSession(page);
  let timestamp = 0;
  const send = (
    /** @type {"touchStart" | "touchMove" | "touchEnd"} */ type,
    /** @type {{ x: number, y: number }[]} */ ...touchPoints
  ) => {
    timestamp += 0.03;
    return session.send("Input.dispatchTouchEvent", { type, touchPoints, timestamp });
  };
  const begin = async (/** @type {Locator} */ element, /** @type {number} */ share) => {
    await element.scrollIntoViewIfNeeded();
    timestamp = Math.max(timestamp + 1, Date.now() / 1000);
    return (await placesOn(element))(share, 0.5);
  };
  return {
    /**
     * @param {Locator} element
     * @param {number} share Of its width, where the finger lands.
     * @param {[right: number, down: number]} way In pixels.
     */
    async swipe(element, share, [right, down]) {
      const { x, y } = await begin(element, share);
      await send("touchStart", { x, y });
      for (let step = 1; step <= 8; step++)
        await send("touchMove", { x: x + (right * step) / 8, y: y + (down * step) / 8 });
      // A finger that rests before it lifts starts no fling.
      timestamp += 1;
      await send("touchEnd");
    },
    /** @param {Locator} element */
    async hold(element) {
      await send("touchStart", await begin(element, 0.5));
    },
    /**
     * @param {Locator} element
     * @param {number} share
     */
    async tap(element, share = 0.5, times = 1) {
      const place = await begin(element, share);
      for (let tap = 0; tap < times; tap++) {
        await send("touchStart", place);
        await send("touchEnd");
      }
    },
  };
}

/**
 * In the page: keeps every OSC message that it sends, as text, in `sent`.
 */
export function keepWhatIsSent() {
  const shared = /** @type {any} */ (window);
  shared.sent = [];
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (data) {
    if (data instanceof Uint8Array) shared.sent.push(new TextDecoder().decode(data).split("\0")[0]);
    send.call(this, data);
  };
}

/**
 * How often the page has written an address.
 * @param {Page} page
 * @param {string} address
 * @returns {Promise<number>}
 */
export function timesSent(page, address) {
  return page.evaluate(`sent.filter((each) => each === "${address}").length`);
}
