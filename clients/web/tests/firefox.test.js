import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { firefox } from "playwright-core";
import { eavesdrop, loudestHertz } from "./support/ear.js";
import { silentLoudspeaker } from "./support/loudspeaker.js";
import { near, PATIENCE_MILLISECONDS, Server, until } from "./support/server.js";

const isZero = near(0, 0);

test("in Firefox", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  // This channel drives an ordinary Firefox, through WebDriver BiDi.
  const browser = await firefox.launch({
    env: await silentLoudspeaker(t),
    channel: "moz-firefox",
    executablePath: process.env.FIREFOX ?? execFileSync("which", ["firefox-esr"]).toString().trim(),
  });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 900, height: 640 } });
  page.setDefaultTimeout(PATIENCE_MILLISECONDS);
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack ?? error.message));
  await page.addInitScript(eavesdrop);
  await page.goto(server.url);
  await page.waitForSelector("body[data-state=playing]");
  const moveTo = async (/** @type {string} */ selector, /** @type {number} */ x, /** @type {number} */ y) => {
    const box = await page.locator(selector).boundingBox();
    assert.ok(box);
    await page.mouse.move(box.x + x * box.width, box.y + y * box.height);
  };

  await t.test("the load meter is filled as far as its figure says", async () => {
    const read = (/** @type {Element} */ bar) => [
      /([\d.]+)%/.exec(getComputedStyle(bar).backgroundImage)?.[1],
      bar.nextElementSibling?.textContent,
    ];
    const [filled, figure] = await until(
      "the load",
      () => page.locator("#load").evaluate(read),
      ([, figure]) => /^\d\d?%$/.test(figure ?? ""),
    );
    assert.ok(near(Number.parseFloat(figure ?? ""), 1)(Number(filled)), `${filled}% is filled at ${figure}`);
  });

  await t.test("the keys play, by mouse and by letter", async () => {
    await moveTo(".keys [aria-label=D4]", 0.5, 0.85);
    await page.mouse.down();
    await server.reaches("/voice/v/pitch", near(62, 0.1));
    await moveTo(".keys [aria-label=E4]", 0.5, 0.85);
    await server.reaches("/voice/v/pitch", near(64, 0.1));
    await page.mouse.up();
    await page.keyboard.down("g");
    await server.reaches("/voice/v/pitch", near(67, 0.1));
    assert.deepEqual(await page.locator(".keys .down span").allTextContents(), ["G4"]);
    await page.keyboard.up("g");
    await server.reaches("/voice/v/notes/held", isZero);
  });

  await t.test("the pad bows, and the picture follows", async () => {
    await moveTo(".pad", 0.2, 0.4);
    await page.mouse.down();
    await server.reaches("/voice/v/bow/position", near(0.2, 0.005));
    let turn = 0;
    const stroke = async () => {
      await moveTo(".pad", 0.2, 0.2 + 0.1 * (turn++ % 5));
      return server.value("/voice/v/bow/velocity");
    };
    await until("the bow's velocity", stroke, (velocity) => Math.abs(velocity) > 0.01);
    await page.locator("figure.string", { hasText: /± \d/ }).waitFor();
    await page.mouse.up();
    await server.reaches("/voice/v/bow/force", isZero);
  });

  await t.test("Listen plays a note at its pitch", async () => {
    await page.getByRole("button", { name: "Listen" }).click();
    await page.keyboard.down("h");
    await until("the pitch", () => page.evaluate(loudestHertz), near(440, 5));
  });
  assert.deepEqual(faults, []);
});
