import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { TABLET, visit } from "./support/browser.js";
import { finger, folderFor } from "./support/panel.js";
import { near, Server, until } from "./support/server.js";

test("a visitor sees the concert instruments first, and plays a violin in tune with two taps", async (t) => {
  const server = await Server.for(t);
  const page = await visit(t, server, TABLET);
  const hand = await finger(page);
  const cards = page.locator("#gallery article");
  await cards.first().waitFor();
  const names = await cards.locator("b").allTextContents();
  assert.deepEqual(names.slice(0, 4), ["violin", "viola", "cello", "double bass"]);
  assert.ok(names.indexOf("bowed bar") < names.indexOf("tromba marina"));
  assert.equal(await cards.locator(".hear").count(), names.length);
  assert.ok((await cards.locator(".play span").allTextContents()).every((line) => line.length > 20));

  await hand.tap(page.getByRole("button", { name: "Play violin", exact: true }));
  await page.getByRole("heading", { name: "violin", exact: true }).waitFor();
  await page.getByRole("button", { name: "Listen", pressed: true }).waitFor();
  await hand.hold(page.getByRole("button", { name: "A4", exact: true }));
  await server.reaches("/voice/violin/level", (level) => level > 1e-3);
  await server.reaches("/voice/violin/pitch", near(69, 0.05));
});

test("a demo plays in a voice of its own, which goes when it is stopped", async (t) => {
  const server = await Server.for(t);
  const page = await visit(t, server);
  const hear = page.locator("[aria-label='Hear violin']");
  const watch = page.locator("[aria-label='Watch violin']");
  // On a starved machine the demo may be over before a button has been reached, and is then played again.
  const pressWhilePlaying = (/** @type {import("playwright-core").Locator} */ button) => {
    const attempt = async () => {
      if ((await hear.getAttribute("aria-pressed")) === "false") await hear.click();
      return button.click({ timeout: 20_000 }).then(
        () => true,
        () => false,
      );
    };
    return until(`a press on ${button}`, attempt, Boolean);
  };

  await hear.click();
  await server.reaches("/voice/demo/level", (level) => level > 1e-3);
  assert.equal(await page.locator("#listen").getAttribute("aria-pressed"), "true");
  await page.locator(".sounding").waitFor();
  await Promise.all([
    page.waitForResponse((response) => response.request().method() === "DELETE"),
    pressWhilePlaying(page.locator(".sounding .hear")),
  ]);
  await server.reaches("/status/voices", near(1, 0));
  await page.locator(".sounding").waitFor({ state: "detached" });

  await pressWhilePlaying(watch);
  await page.locator("#instrument", { hasText: "violin" }).waitFor();
  assert.equal(await page.locator(".unsaved").count(), 0);
  await server.send("/server/panic");
  await page.locator("#instrument", { hasText: "tromba marina" }).waitFor();
});

test("any file is played or says how to rename it, and a lost server loses no typed name", async (t) => {
  const folder = await folderFor(t);
  for (const name of ["my_harp2", "12-string", "my harp"]) {
    await writeFile(join(folder, `${name}.toml`), "extends = 'bowed-string'");
  }
  const flags = ["--instruments", folder, "--voice", "v=bowed-string"];
  const server = await Server.for(t, ...flags);
  const page = await visit(t, server);
  const open = () => page.getByRole("button", { name: "Add voice" }).click();
  const choose = (/** @type {string} */ name) => page.getByRole("button", { name, exact: true }).click();

  await open();
  await choose("Play my harp");
  await page.getByRole("alert").getByText("Rename my harp.toml").waitFor();
  await choose("Play my_harp2");
  await page.getByRole("link", { name: "my-harp2" }).waitFor();
  await open();
  await choose("Play 12 string");
  await page.getByRole("link", { name: "voice-12-string" }).waitFor();

  await open();
  await page.locator("#new-name").fill("solo");
  await server.stop("SIGKILL");
  await choose("Play bowed string");
  await page.getByRole("alert").getByText("The server cannot be reached").waitFor();
  await server.start(...flags);
  await page.waitForSelector("nav a:only-child");
  await choose("Play bowed string");
  await server.reaches("/voice/solo/gain", near(1, 0));
});
