import assert from "node:assert/strict";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { visit } from "./support/browser.js";
import { folderFor, SidePanel } from "./support/panel.js";
import { near, Server, until } from "./support/server.js";

const STRING = ["--voice", "v=bowed-string"];

test("a scene is saved, replaced, loaded and taken back, and what is unsaved is marked", async (t) => {
  const folder = await folderFor(t);
  const server = await Server.for(t, ...STRING, "--record-dir", folder);
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  const marked = (/** @type {string[]} */ ...names) => {
    const look = () => page.locator(":is(nav a, #panes button).unsaved, .unsaved > .name").allTextContents();
    return until("what is marked", look, (found) => found.join() === names.join());
  };

  await panel.enter("pan", "0.5");
  await marked("v", "Scenes", "pan");
  await panel.pane("Scenes");
  await panel.labelled("Scene name").fill("Étude 2");
  await page.keyboard.press("Enter");
  await page.getByText("etude-2: saved").waitFor();
  await marked();

  await server.send("/server/gain 0.5");
  await marked("Rig", "Scenes");
  await panel.root.getByRole("button", { name: "Replace" }).click();
  await marked();
  assert.equal((await readdir(folder)).filter((name) => name.startsWith("etude-2.score")).length, 2);

  await server.send("/voice/v/pan -1");
  await server.send("/server/add w metal-string");
  await server.send("/voice/w/gain 2");
  await panel.labelled("Load etude-2").click();
  await server.reaches("/voice/v/pan", near(0.5, 0));
  await server.reaches("/status/voices", near(1, 0));
  await marked();
  await page.getByRole("button", { name: "Take it back" }).click();
  await server.reaches("/voice/v/pan", near(-1, 0));
  await server.reaches("/voice/w/gain", near(2, 0));
});

test("a preset is stored, listed for other voices of the instrument, recalled and undone", async (t) => {
  const server = await Server.for(
    t,
    ...STRING,
    "--voice",
    "w=bowed-string",
    "--record-dir",
    await folderFor(t),
  );
  await server.send("/voice/v/string/loss 3");
  await server.send("/voice/w/string/loss 2");
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  const preset = (/** @type {string} */ name) => panel.labelled("Presets").getByRole("button", { name });

  await panel.labelled("Preset name").fill("Dull one");
  await page.keyboard.press("Enter");
  await preset("dull-one").waitFor();
  await panel.labelled("Preset name").fill("Düll_one");
  await panel.root.getByRole("button", { name: "Replace" }).waitFor();
  await page.getByRole("link", { name: "w", exact: true }).click();
  await panel.shows("string/loss value", "2");
  await preset("dull-one").click();
  await server.reaches("/voice/w/string/loss", near(3, 0));
  await page.getByRole("button", { name: "Take it back" }).click();
  await server.reaches("/voice/w/string/loss", near(2, 0));
  await server.send("/voice/v/store elsewhere");
  await preset("elsewhere").waitFor();
});

test("a take shows its time on every page, and is downloaded whole", async (t) => {
  const folder = await folderFor(t);
  const server = await Server.for(t, ...STRING, "--record-dir", folder);
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  await panel.pane("Takes");
  await panel.labelled("Take name").fill("First try");
  await page.keyboard.press("Enter");
  await panel.root.getByText("being recorded").waitFor();
  await server.send("/voice/v/pluck 0.2 0.5");

  const other = await visit(t, server);
  const running = { name: /^Stop (?!0:00)\d:\d\d$/ };
  await page.getByRole("button", running).waitFor();
  await other.getByRole("button", running).click();
  await page.getByText("The take first-try has ended.").waitFor();
  await page.getByRole("button", { name: "Record" }).waitFor();
  for (const { link, file } of [
    { link: other.getByRole("link", { name: "Download" }), file: "first-try.wav" },
    { link: page.getByRole("link", { name: "Score" }), file: "first-try.score" },
  ]) {
    const [download] = await Promise.all([link.page().waitForEvent("download"), link.click()]);
    assert.equal(download.suggestedFilename(), file);
    assert.ok((await readFile(await download.path())).equals(await readFile(join(folder, file))));
  }
  assert.match(await readFile(join(folder, "first-try.score"), "utf8"), /\/voice\/v\/pluck/);
});

test("a double-click on Remove takes one voice, and Undo brings it back as it was", async (t) => {
  const server = await Server.for(t, "--voice", "a=bowed-string:2", "--voice", "b=metal-string");
  for (const line of ["string/frequency 300", "bow/friction soft", "output 2 1", "gain 0.25"]) {
    await server.send(`/voice/a/${line}`);
  }
  const describe = async () => (await fetch(`${server.url}/web/rig/a`)).text();
  const before = await describe();
  const page = await visit(t, server);
  await page.getByRole("button", { name: "Remove" }).dblclick();
  await page.getByRole("heading", { name: "metal string" }).waitFor();
  await page.getByRole("button", { name: "Undo" }).click();
  await page.getByText("Undone: removing a").waitFor();
  assert.equal(await describe(), before);
  assert.equal(await server.value("/status/voices"), 2);
});

test("undoing a load brings back every voice that can still be built, and waits for the server", async (t) => {
  const folder = await folderFor(t);
  await writeFile(join(folder, "mine.toml"), "extends = 'bowed-string'");
  await writeFile(join(folder, "other.score"), "0 /server/add v bowed-string");
  const voices = ["--voice", "a=mine", "--voice", "z=bowed-string"];
  const server = await Server.for(t, ...voices, "--instruments", folder, "--record-dir", folder);
  await server.send("/voice/z/gain 2");
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  await panel.pane("Scenes");
  await panel.labelled("Load other").click();
  await server.reaches("/status/voices", near(1, 0));
  await rm(join(folder, "mine.toml"));
  await page.getByRole("button", { name: "Take it back" }).click();
  await server.reaches("/voice/z/gain", near(2, 0));
  await page.getByText("no instrument is called `mine`").waitFor();

  await server.stop();
  const refusal = page.getByText("so there is no undo yet");
  await until("the refusal", () => page.keyboard.press("Control+z").then(() => refusal.count()), Boolean);
});
