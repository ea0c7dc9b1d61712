import assert from "node:assert/strict";
import { test } from "node:test";
import { placesOn, TABLET, visit } from "./support/browser.js";
import { near, Server } from "./support/server.js";
import { touchScreen } from "./support/touch.js";

const isZero = near(0, 0);
const isOne = near(1, 0);

/** In the page: a MIDI keyboard, in place of the browser's own access to real ones. */
function plugInKeyboard() {
  const shared = /** @type {any} */ (window);
  shared.keyboard = { name: "<b>Keys</b>", type: "input", state: "connected" };
  shared.access = { inputs: new Map([["one", shared.keyboard]]) };
  shared.navigator.requestMIDIAccess = async () => shared.access;
}

test("the tromba's keys name its harmonics, and the one that sounds lights up", async (t) => {
  const server = await Server.for(t, "--voice", "v=tromba-marina");
  const page = await visit(t, server, { ...TABLET, viewport: { width: 1400, height: 768 } });
  const touch = await touchScreen(page);
  const named = await page.locator(".keys span").allTextContents();
  assert.deepEqual(named.slice(0, 8), ["D1", "D2", "A2", "D3", "F♯3", "A3", "C4", "D4"]);
  const key = async (/** @type {string} */ name) =>
    (await placesOn(page.getByRole("button", { name, exact: true })))(0.5, 0.85);

  const finger = await touch.down(await key("C3"));
  await page.locator(".keys .down", { hasText: "D3" }).waitFor();
  await server.reaches("/voice/v/pitch", near(50, 0.1));
  await finger.move(await key("C4"));
  await server.reaches("/voice/v/pitch", near(59.7, 0.1));
  await finger.up();

  await server.send("/voice/v/note 56 0.7");
  await page.locator(".keys .heard", { hasText: "A3" }).waitFor();
  await server.send("/voice/v/string/frequency 35.92");
  await page.locator(".keys span").first().getByText("E1").waitFor();
});

test("a slide goes on when it comes back from beyond the last note", async (t) => {
  const server = await Server.for(t, "--voice", "v=violino-arpa");
  const page = await visit(t, server, { ...TABLET, viewport: { width: 1400, height: 768 } });
  const touch = await touchScreen(page);
  const key = async (/** @type {string} */ name) =>
    (await placesOn(page.getByRole("button", { name, exact: true })))(0.5, 0.85);
  const finger = await touch.down(await key("A2"));
  await server.reaches("/voice/v/notes/held", isOne);
  await finger.move(await key("G2"));
  await server.reaches("/voice/v/notes/held", isZero);
  await finger.move(await key("A2"));
  await server.reaches("/voice/v/notes/held", isOne);
});

test("the violin is played with expression", async (t) => {
  const server = await Server.for(t, "--voice", "v=violin", "--voice", "w=bowed-string");
  const page = await visit(t, server, TABLET, plugInKeyboard);
  const touch = await touchScreen(page);
  const named = (/** @type {string} */ name) => page.getByRole("button", { name, exact: true });
  const midi = (/** @type {number[][]} */ ...events) =>
    page.evaluate(`for (const data of ${JSON.stringify(events)}) keyboard.onmidimessage({ data })`);

  await t.test("one hand holds a key, and the other shapes it", async () => {
    const key = await touch.down((await placesOn(named("B4")))(0.5, 0.8));
    const dynamics = await placesOn(page.getByLabel("Dynamics", { exact: true }));
    const swell = await touch.down(dynamics(0.25, 0.5));
    await server.reaches("/voice/v/notes/dynamics", near(0.5, 0.05));
    await swell.move(dynamics(0.51, 0.5));
    await server.reaches("/voice/v/notes/dynamics", isOne);
    await swell.up();
    await (await touch.down((await placesOn(page.getByLabel("Vibrato", { exact: true })))(0.002, 0.5))).up();
    await server.reaches("/voice/v/notes/vibrato-depth", near(0, 0.1));
    await touch.tap(named("tremolo"));
    await page.getByRole("button", { name: "tremolo", pressed: true }).waitFor();
    assert.equal(await server.value("/voice/v/notes/held"), 1);
    await key.up();
    await page.keyboard.press("1");
    await server.reaches("/voice/v/notes/articulation", (name) => name === "arco");
  });

  await t.test("a MIDI keyboard plays by the server's mapping, with its wheel and pedal", async () => {
    await touch.tap(named("MIDI"));
    await page.getByText("<b>Keys</b>").waitFor();
    await midi([0xb0, 64, 127], [0x90, 71, 100]);
    await page.locator(".keys .down", { hasText: "B4" }).waitFor();
    await midi([0x80, 71, 0], [0xe0, 127, 127]);
    await server.reaches("/voice/v/pitch", near(73, 0.2));
    assert.equal(await server.value("/voice/v/notes/held"), 1);
    await midi([0xb0, 64, 0], [0xe0, 0, 64]);
    await server.reaches("/voice/v/notes/held", isZero);
  });

  await t.test("an MPE zone that the keyboard announces holds for the next voice too", async () => {
    await midi([0xb0, 101, 0], [0xb0, 100, 6], [0xb0, 6, 15], [0x91, 60, 100]);
    await server.reaches("/voice/v/notes/held", isOne);
    await page.evaluate("location.hash = 'w'");
    await page.getByRole("heading", { name: "bowed string" }).waitFor();
    await server.reaches("/voice/v/notes/held", isZero);
    // An eighth of a member's 48 semitones.
    await midi([0x92, 60, 100], [0xe2, 0, 72]);
    await server.reaches("/voice/w/pitch", near(66, 0.2));
  });

  await t.test("no note hangs when the keyboard is pulled out, or the page is closed", async () => {
    await page.evaluate("keyboard.state = 'disconnected'; access.onstatechange({ port: keyboard })");
    await server.reaches("/voice/w/notes/held", isZero);
    await page.evaluate("keyboard.state = 'connected'; access.onstatechange({ port: keyboard })");
    await midi([0x91, 62, 100]);
    await server.reaches("/voice/w/notes/held", isOne);
    await page.close();
    await server.reaches("/voice/w/notes/held", isZero);
  });
});
