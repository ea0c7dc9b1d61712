/** @import { BrowserContextOptions, Locator } from "playwright-core" */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { PATIENCE_MILLISECONDS } from "./server.js";

export const TABLET = { viewport: { width: 1024, height: 768 }, hasTouch: true, isMobile: true };

const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

/**
 * Opens the page. The test fails if that throws, breaks its own policy, or asks another host for anything.
 * @param {import("node:test").TestContext} test
 * @param {{ url: string }} server
 * @param {BrowserContextOptions} options
 * @param {() => void} [prepare] Runs in the page before its own scripts.
 */
export async function visit(test, server, options = {}, prepare = undefined) {
  // Without a graphics card, most of a test's time goes on pixels.
  const screen = { viewport: { width: 1100, height: 700 }, deviceScaleFactor: 0.5 };
  const context = await browser.newContext({ ...screen, ...options });
  context.setDefaultTimeout(PATIENCE_MILLISECONDS);
  const page = await context.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack ?? error.message));
  page.on("console", (line) => line.text().includes("Content Security") && faults.push(line.text()));
  page.on("request", (request) => request.url().startsWith(server.url) || faults.push(request.url()));
  page.on("response", (response) => response.ok() || faults.push(`${response.status()} ${response.url()}`));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  if (prepare) await page.addInitScript(prepare);
  if (process.env.PAGE_FROM_DISK) {
    // Chromium takes a page that came from no address for a public one.
    await context.grantPermissions(["local-network-access"]);
    await context.route(/:\d+\/(web\/.*\.(js|css|svg))?$/, answerFromDisk);
  }
  await page.goto(server.url);
  await page.waitForSelector("body[data-state=playing]");
  return page;
}

/**
 * For a page of another site.
 * @param {import("node:test").TestContext} test
 */
export async function blankPage(test) {
  const page = await browser.newPage({ viewport: { width: 320, height: 180 } });
  page.setDefaultTimeout(PATIENCE_MILLISECONDS);
  test.after(() => page.close());
  return page;
}

/**
 * The page's files are built into the server. This spares a build after each change to them.
 * @param {import("playwright-core").Route} route
 */
function answerFromDisk(route) {
  const file = new URL(route.request().url()).pathname.replace(/^\/(web\/)?/, "") || "index.html";
  return route.fulfill({ path: fileURLToPath(new URL(`../../page/${file}`, import.meta.url)) });
}

/**
 * Turns shares of an element's sides into a place in the window.
 * @param {Locator} element
 */
export async function placesOn(element) {
  const box = await element.boundingBox();
  assert.ok(box);
  return (/** @type {number} */ x, /** @type {number} */ y) => ({
    x: box.x + x * box.width,
    y: box.y + y * box.height,
  });
}

/** @param {Locator} canvas */
export function picture(canvas) {
  return canvas.evaluate((element) => /** @type {HTMLCanvasElement} */ (element).toDataURL());
}
