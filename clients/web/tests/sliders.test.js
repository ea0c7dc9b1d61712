import assert from "node:assert/strict";
import { test } from "node:test";
import { readNumber } from "../page/panel/typed-number.js";
import { placesOn, TABLET, visit } from "./support/browser.js";
import { finger, keepWhatIsSent, SidePanel, timesSent } from "./support/panel.js";
import { near, Server, until } from "./support/server.js";

const STRING = ["--voice", "v=bowed-string"];

test("a finger that scrolls or taps on a slider leaves it alone, and one that drags moves it by as much", async (t) => {
  const server = await Server.for(t, ...STRING);
  const page = await visit(t, server, TABLET, keepWhatIsSent);
  const panel = new SidePanel(page);
  const hand = await finger(page);
  const scrolled = () => page.locator("#controls").evaluate((pane) => pane.scrollTop);
  await panel.unfold("physics", "bow");

  await hand.tap(panel.track("gain"), 0.9);
  for (const sideways of [0, -40]) {
    await page.locator("#controls").evaluate((pane) => pane.scrollTo(0, 0));
    await hand.swipe(panel.track("gain"), 0.9, [sideways, -100]);
    await until("the scroll", scrolled, (pixels) => pixels > 50);
  }
  assert.equal(await timesSent(page, "/voice/v/gain"), 0);

  const width = await panel.track("pan").evaluate((track) => track.clientWidth);
  await hand.swipe(panel.track("pan"), 0.1, [width / 4, 5]);
  await server.reaches("/voice/v/pan", near(0.5, 0.01));
  await hand.tap(panel.track("pan"), 0.9, 2);
  await server.reaches("/voice/v/pan", near(0, 0));
});

test("a double-click sends the file's value and no other, and a drag is undone in one step", async (t) => {
  const server = await Server.for(t, ...STRING);
  await server.send("/voice/v/gain 0.5");
  const page = await visit(t, server, {}, keepWhatIsSent);
  const at = await placesOn(new SidePanel(page).track("gain"));
  await page.mouse.dblclick(at(0.95, 0.5).x, at(0.95, 0.5).y);
  await server.reaches("/voice/v/gain", near(1, 0));
  assert.equal(await timesSent(page, "/voice/v/gain"), 1);

  await page.mouse.down();
  await page.mouse.move(at(0.75, 0.5).x, at(0.75, 0.5).y, { steps: 4 });
  await page.mouse.up();
  // The fader is cubic up to 16, and has gone down by a fifth.
  const dragged = near(16 * (Math.cbrt(1 / 16) - 0.2) ** 3, 0.01);
  await server.reaches("/voice/v/gain", dragged);
  await page.keyboard.press("Control+z");
  await server.reaches("/voice/v/gain", near(1, 0));
  await page.getByRole("button", { name: "Undo" }).click();
  await server.reaches("/voice/v/gain", near(0.5, 0));
  for (const step of [near(1, 0), dragged]) {
    await page.getByRole("button", { name: "Redo" }).click();
    await server.reaches("/voice/v/gain", step);
  }
});

test("a row moves in proportion, each member gets its own value back, and the picked one stays", async (t) => {
  const server = await Server.for(t, "--voice", "v=hurdy-gurdy", "--voice", "w=bowed-string");
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  const tuned = async (/** @type {number[]} */ ...hertz) => {
    for (const [index, wanted] of hertz.entries()) {
      await server.reaches(`/voice/v/melody${index + 1}/frequency`, near(wanted, 0.01));
    }
  };
  await panel.unfold("physics", "melody");
  await panel.root.getByText("220 … 440").waitFor();

  await panel.enter("melody/frequency", "200");
  await tuned(200, 329.63 / 1.1, 400);
  await panel.labelled("melody/frequency").press("ArrowRight");
  const stepped = await server.reaches("/voice/v/melody1/frequency", (hertz) => hertz > 200.1);
  await tuned(stepped, (stepped * 329.63) / 220, 2 * stepped);
  await panel.enter("melody/frequency", "=300");
  await tuned(300, 300, 300);
  await panel.track("melody/frequency").dblclick();
  await tuned(220, 329.63, 440);

  await panel.labelled("melody member").selectOption("melody2");
  await panel.enter("melody2/frequency", "333");
  await tuned(220, 333, 440);
  await page.getByRole("link", { name: "w", exact: true }).click();
  await page.getByRole("heading", { name: "bowed string" }).waitFor();
  // From here on, each value that the field is given is noted.
  await page.evaluate(() => {
    const shared = /** @type {any} */ (window);
    const { get, set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value") ?? {};
    shared.shown = new Set();
    Object.defineProperty(HTMLInputElement.prototype, "value", {
      get,
      set(text) {
        if (this.ariaLabel === "melody2/frequency value") shared.shown.add(text);
        set?.call(this, text);
      },
    });
  });
  await page.getByRole("link", { name: "v", exact: true }).click();
  await panel.shows("melody member", "melody2");
  assert.ok(await panel.labelled("melody2/frequency value").isVisible());
  assert.deepEqual(await page.evaluate("[...shown]"), ["333"]);
});

test("what is typed is sent when it is entered, whatever happens meanwhile, and Escape cancels it", async (t) => {
  const server = await Server.for(t, ...STRING);
  const page = await visit(t, server, {}, keepWhatIsSent);
  const panel = new SidePanel(page);
  const gain = panel.labelled("gain value");

  await gain.fill("12");
  await page.keyboard.press("Escape");
  await panel.shows("gain value", "1");
  await panel.enter("gain", "10,000");
  assert.match(
    await gain.evaluate((field) => Object(field).validationMessage),
    /ambiguous: type 10000 or 10/,
  );
  await page.keyboard.press("Escape");

  await server.send("/server/ramp /voice/v/gain 0.5 600");
  await gain.click();
  await page.keyboard.type("2");
  const position = () => panel.track("gain").evaluate((track) => track.innerHTML);
  const before = await position();
  await until("the slider", position, (now) => now !== before);
  await page.keyboard.type(".");
  const old = await gain.elementHandle();
  await server.send("/voice/v/reload");
  await until("the old field's absence", () => page.evaluate((field) => !field?.isConnected, old), Boolean);
  await page.keyboard.type("5");
  assert.equal(await timesSent(page, "/voice/v/gain"), 0);
  await page.keyboard.press("Enter");
  await server.reaches("/voice/v/gain", near(2.5, 0));

  await panel.enter("gain", "-6 dB");
  await server.reaches("/voice/v/gain", near(0.501, 0.001));
});

test("numbers are read as people type them", () => {
  const readings = {
    "0,5": 0.5,
    "0,125": 0.125,
    " 440 Hz ": 440,
    "−3": -3,
    "1e4": 1e4,
    "10 000": 1e4,
    "1,000,000": 1e6,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "１２": 12,
  };
  for (const [typed, number] of Object.entries(readings))
    assert.equal(readNumber(typed, "Hz"), number, typed);
  assert.throws(() => readNumber("10,000", ""), /ambiguous/);
  for (const typed of ["12abc", "1,2,3", "0x10", "Infinity", "1 2", "3 m"]) {
    assert.throws(() => readNumber(typed, "Hz"), /is not a number of Hz/, typed);
  }
});
