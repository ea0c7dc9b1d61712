import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { picture, TABLET, visit } from "./support/browser.js";
import { folderFor, SidePanel } from "./support/panel.js";
import { near, Server, until } from "./support/server.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const OWN_INSTRUMENT = `
description = "${MARKUP}"
gong = { type = "plate", length = 0.3, width = 0.2, thickness = 0.002, density = 8000, stiffness = 1e11, spacing = 0.03 }
mallet = { type = "hammer", on = "gong" }
ear = { type = "pickup", on = "gong", at = [0.3, 0.4], gain = 1000 }
[skin]
type = "pad"
zones = [{ label = "${MARKUP}", fingers = [{ role = "${MARKUP}", strikes = "mallet" }] }]
`;

test("controls write parameters, and show what another client writes", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  const labelled = (/** @type {string} */ label) => panel.labelled(label);
  const shows = (/** @type {string} */ label, /** @type {string} */ text) => panel.shows(label, text);

  assert.ok(await labelled("bow/friction").isHidden());
  await panel.unfold("physics", "bow", "pickup");
  await labelled("bow/friction").selectOption("thermal");
  await server.reaches("/voice/v/bow/friction", (law) => law === "thermal");
  await labelled("bow/bristle-stiffness").fill("125");
  await server.reaches("/norm/voice/v/bow/bristle-stiffness", near(0.25, 0.001));
  await labelled("pickup/gain").first().fill("125");
  await server.reaches("/norm/voice/v/pickup/gain", near(0.25, 0.001));
  await labelled("pan value").fill("-0,5");
  await page.keyboard.press("Enter");
  await server.reaches("/voice/v/pan", near(-0.5, 0));
  await labelled("pan value").fill("7");
  await page.keyboard.press("Enter");
  await shows("pan value", "1");

  await server.send("/voice/v/bow/velocity 0.125");
  await server.send("/voice/v/bow/friction soft");
  await shows("bow/velocity value", "0.125");
  await shows("bow/friction", "soft");
  assert.equal(await page.locator("[aria-label='bow/velocity value'] + .unit").textContent(), "m/s");

  await server.send("/voice/v/pluck 0.2 0.5");
  await server.send("/voice/v/string/loss 0");
  await server.reaches("/voice/v/energy", (energy) => energy > 0);
  await page.getByRole("button", { name: "Reset" }).click();
  await server.reaches("/voice/v/energy", near(0, 0));
});

test("voices are added and removed here and elsewhere", async (t) => {
  const server = await Server.for(t, "--voice", "first=bowed-string");
  const page = await visit(t, server);
  const heading = (/** @type {string} */ name) => page.getByRole("heading", { name }).waitFor();
  await page.getByRole("button", { name: "Add voice" }).click();
  await page.locator("#new-name").fill("first");
  await page.getByRole("button", { name: "Play metal string" }).click();
  await page.getByText("Another voice is called first").waitFor();
  await page.locator("#new-name").fill("Second");
  await page.getByRole("button", { name: "Play metal string" }).click();
  await heading("metal string");
  assert.equal(await server.value("/voice/second/gain"), 1);

  await server.send("/server/add second friction-drum");
  await heading("friction drum");
  await page.getByRole("link", { name: "first" }).click();
  await heading("bowed string");
  await page.getByRole("button", { name: "Remove" }).click();
  await heading("friction drum");
  assert.equal(new URL(page.url()).hash, "#second");
  assert.equal(await server.value("/status/voices"), 1);
  await server.send("/server/remove second");
  await page.getByText("There are no voices").waitFor();
  assert.equal(new URL(page.url()).hash, "");
});

test("the page finds a server that was killed and started again", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  const page = await visit(t, server);
  await server.stop("SIGKILL");
  await page.getByText("Looking for the server").waitFor();
  await server.start("--voice", "w=metal-string");
  await page.getByRole("heading", { name: "metal string" }).waitFor();
  assert.equal(new URL(page.url()).hash, "#w");
  const silence = await picture(page.locator(".waveform canvas"));
  await page.keyboard.down("a");
  await server.reaches("/voice/w/level", (level) => level > 1e-3);
  await until(
    "the waveform",
    async () => (await picture(page.locator(".waveform canvas"))) !== silence,
    Boolean,
  );
});

test("a user's instrument is drawn and played, its text stays text, and its mistakes are shown", async (t) => {
  const folder = await folderFor(t);
  await writeFile(join(folder, "own.toml"), OWN_INSTRUMENT);
  await writeFile(join(folder, "broken.toml"), `[part]\ntype = "${MARKUP}"`);
  const server = await Server.for(t, "--instruments", folder, "--voice", "v=own");
  const page = await visit(t, server);
  for (const place of ["#description", ".zone span", ".hints b"]) {
    assert.equal(await page.locator(place).textContent(), MARKUP);
  }
  assert.ok(await page.locator("#keyboard").isHidden());
  await page.locator(".pad").click();
  await page.locator("figure.plate", { hasText: /gong± \d/ }).waitFor();

  await page.getByRole("button", { name: "Add voice" }).click();
  await page.getByRole("button", { name: "Play own" }).getByText(MARKUP).waitFor();
  await page.getByRole("button", { name: "Play broken" }).click();
  await page.getByRole("alert").getByText("broken.toml").waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

test("a mistake in a watched file shows on every page until it is mended", async (t) => {
  const file = join(await folderFor(t), "harp.toml");
  const save = (/** @type {string} */ line) =>
    writeFile(file, `extends = "bowed-string"\n[string]\n${line}\n`);
  await save("radius = 0.0005");
  const server = await Server.for(t, "--watch", "--voice", `v=${file}`);
  const page = await visit(t, server);
  const mistake = page.getByRole("status", { name: "Mistakes in files" });

  await save("radious = 0.0004");
  await mistake.getByText(/harp\.toml.*3.*radious.*radius/s).waitFor();
  await page.reload();
  await mistake.getByText("radious").waitFor();
  await page.locator("nav .broken").waitFor();
  await save(`radius = "${MARKUP}"`);
  await mistake.getByText("radious").waitFor({ state: "detached" });
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await save("radius = 0.0004\nloss = 2");
  await mistake.locator("p").waitFor({ state: "detached" });
  await new SidePanel(page).shows("string/loss value", "2");
});

test("the pictures name the harmonic under the finger, and show the bridge and the friction", async (t) => {
  const server = await Server.for(t, "--voice", "v=tromba-marina");
  const page = await visit(t, server, {}, () => {
    const shared = /** @type {any} */ (window);
    shared.written = new Set();
    CanvasRenderingContext2D.prototype.fillText = (text) => shared.written.add(text);
  });
  const writes = (/** @type {RegExp} */ words) =>
    until(
      "the writing",
      () => page.evaluate("[...written].join()"),
      (text) => words.test(String(text)),
    );
  await writes(/no bow is down/);
  await server.send("/voice/v/harmonic 5");
  await writes(/harmonic 5/);
  await server.send("/voice/v/bow 0.05 0.2 0.2");
  await writes(/[\d.]+ N/);
  await writes(/−\d+ dB/);
  await page.locator("figure.collision", { hasText: /bridge on body± \d/ }).waitFor();
});

test("a barrier is drawn under its string, and moves with it", async (t) => {
  const server = await Server.for(t, "--voice", "v=tanpura");
  const page = await visit(t, server);
  const figure = page.locator("figure.barrier", { hasText: "string1 on jawari1" });
  await figure.getByText("at rest").waitFor();
  const still = await picture(figure.locator("canvas"));
  await server.send("/voice/v/pluck1 0.42 0.5");
  await figure.getByText("±").waitFor();
  assert.notEqual(await picture(figure.locator("canvas")), still);
});

test("every built-in fits a tablet, moves to a key, and has a control for each parameter", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  const page = await visit(t, server, TABLET);
  const ask = async (/** @type {string} */ target) => (await fetch(server.url + target)).json();
  /** @type {(node: any) => string[]} */
  const leaves = (node) => (node.CONTENTS ? Object.values(node.CONTENTS).flatMap(leaves) : [node.FULL_PATH]);

  const instruments = (await ask("/server/add?RANGE")).RANGE[1].VALS;
  assert.ok(instruments.length >= 8);
  for (const instrument of instruments) {
    await server.send("/server/remove *");
    await page.getByText("There are no voices").waitFor();
    await server.send(`/server/add v ${instrument}`);
    await page.getByRole("heading", { name: instrument.replaceAll("-", " ") }).waitFor();
    await page.keyboard.down("g");
    await page.locator("#stage figure", { hasText: "±" }).first().waitFor();
    await page.keyboard.up("g");

    const parameters = leaves(await ask("/norm/voice/v")).map((path) => path.replace("/norm/voice/v/", ""));
    const controlled = new Set(await page.evaluate(labelsOfAllControls));
    assert.deepEqual(
      parameters.filter((path) => !controlled.has(path)),
      [],
      instrument,
    );
    assert.deepEqual(await page.evaluate(whatDoesNotFit), [], instrument);
  }
});

function labelsOfAllControls() {
  const labels = (/** @type {Element} */ root) =>
    [...root.querySelectorAll("[aria-label]")].map((each) => each.ariaLabel);
  const found = labels(document.body);
  for (const picker of document.querySelectorAll("select")) {
    for (const { value } of picker.ariaLabel?.endsWith(" member") ? picker.options : []) {
      picker.value = value;
      picker.dispatchEvent(new Event("change"));
      found.push(...labels(picker.closest("details") ?? picker));
    }
  }
  return found;
}

function whatDoesNotFit() {
  const shown = "#stage figure:not(.slow) canvas, .frame:not([hidden]), .keys, #listen";
  const misfits = [...document.querySelectorAll(shown)].filter((element) => {
    const { right, bottom, height } = element.getBoundingClientRect();
    return right > screen.width || bottom > screen.height || height < 30;
  });
  return misfits.map((element) => element.outerHTML.slice(0, 60));
}
