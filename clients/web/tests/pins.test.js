import assert from "node:assert/strict";
import { test } from "node:test";
import { placesOn, visit } from "./support/browser.js";
import { near, Server } from "./support/server.js";

const isZero = near(0, 0);

test("a pinned drone follows the pressure, outlasts another tab, and ends with anyone's panic", async (t) => {
  const server = await Server.for(t, "--voice", "a=hurdy-gurdy", "--voice", "b=bowed-string");
  const page = await visit(t, server);
  const { x, y } = (await placesOn(page.locator(".pad")))(0.5, 0.1);
  await page.mouse.click(x, y, { button: "right" });
  await server.reaches("/voice/a/wheel/value", near(0.65, 0.01));
  await page.getByLabel("Pressure", { exact: true }).fill("1000");
  await server.reaches("/voice/a/wheel/value", near(1, 0.01));

  await page.locator("nav a[href='#b']").click();
  await page.getByRole("heading", { name: "bowed string" }).waitFor();
  await page.keyboard.down("a");
  await server.reaches("/voice/b/notes/held", near(1, 0));
  // Only the page's next repeat can bring this back.
  await server.send("/voice/a/drone1-on 0");
  await server.reaches("/voice/a/drone1-on/value", near(1, 0));

  await server.send("/server/panic");
  await page.locator(".keys .down").waitFor({ state: "detached" });
  await server.reaches("/voice/a/drone1-on/value", isZero);
  await page.locator("nav a[href='#a']").click();
  await page.getByRole("heading", { name: "hurdy gurdy" }).waitFor();
  await page.waitForTimeout(300);
  assert.equal(await server.value("/voice/a/drone1-on/value"), 0);
});

test("a pinned finger that lingers makes way for a key", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  await server.send("/voice/v/pad/timeout 0");
  const page = await visit(t, server);
  const at = await placesOn(page.locator(".pad"));
  await page.mouse.click(at(0.5, 0.4).x, at(0.5, 0.4).y, { button: "right" });
  await page.mouse.move(at(0.2, 0.4).x, at(0.2, 0.4).y);
  await page.mouse.down();
  await server.reaches("/voice/v/finger/pressure", (pressure) => pressure > 0);
  // With its clock stopped, the page would let the pin linger for good.
  await page.evaluate(() => {
    const stopped = performance.now();
    performance.now = () => stopped;
  });
  await page.mouse.up();
  await server.reaches("/voice/v/bow/force", isZero);
  assert.ok((await server.value("/voice/v/finger/pressure")) > 0);
  await page.keyboard.down("a");
  await server.reaches("/voice/v/pitch", near(60, 0.1));
  assert.equal(await server.value("/voice/v/finger/pressure"), 0);
});
