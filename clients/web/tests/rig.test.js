import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { visit } from "./support/browser.js";
import { folderFor, SidePanel } from "./support/panel.js";
import { near, Server, until } from "./support/server.js";

test("the rig sets the master level, the room and each voice's channels, and follows other clients", async (t) => {
  const voices = ["--voice", "a=bowed-string", "--voice", "b=bowed-string"];
  const server = await Server.for(t, ...voices, "--channels", "4");
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  const routed = (/** @type {string} */ address, /** @type {number[]} */ ...wanted) => {
    const look = async () => (await (await fetch(`${server.url}${address}?VALUE`)).json()).VALUE;
    return until(address, look, (found) => found.join() === wanted.join());
  };
  await panel.pane("Rig");

  await panel.enter("master gain", "-20 dB");
  await server.reaches("/server/gain", near(0.1, 1e-6));
  await panel.enter("master room/decay", "3 s");
  await server.reaches("/server/room/decay", near(3, 0));
  await panel.enter("b room", "0.5");
  await server.reaches("/voice/b/room", near(0.5, 0));
  await server.send("/server/room/size 12");
  await panel.shows("master room/size value", "12");

  await panel.labelled("room first channel").selectOption("from 3");
  await routed("/server/room/output", 3, 2);
  await panel.labelled("b first channel").selectOption("from 4");
  await routed("/voice/b/output", 4, 1);
  await page.getByRole("button", { name: "Undo" }).click();
  await routed("/voice/b/output", 1, 2);
  await server.send("/voice/a/output 2 1");
  await panel.shows("a first channel", "2");
  assert.equal(await panel.labelled("a channels").inputValue(), "1");

  assert.ok(await panel.labelled("b azimuth").isHidden());
  await panel.labelled("b channels").selectOption("ring of 4");
  await panel.enter("b azimuth", "-90");
  await server.reaches("/voice/b/azimuth", near(-90, 0));
  await panel.shows("b azimuth", "375");
  await panel.shows("b panner", "azimuth");
  await page.getByRole("button", { name: "Undo" }).click();
  await server.reaches("/voice/b/panner", (panner) => panner === "pan");
});

test("a scale is chosen for all voices or one, a bad one says why, and Undo needs no file", async (t) => {
  const folder = await folderFor(t);
  await writeFile(join(folder, "Fifths.scl"), "Two notes\n2\n3/2\n2/1\n");
  await writeFile(join(folder, "broken.scl"), "A slip\n1\n<b>\n");
  await writeFile(join(folder, "from-d.kbm"), "0\n0\n127\n62\n62\n293.6648\n0\n");
  const server = await Server.for(
    t,
    "--voice",
    "a=bowed-string",
    "--voice",
    "b=bowed-string",
    "--tunings",
    folder,
  );
  await server.send("/voice/b/tuning-table mine -1 1.5");
  const page = await visit(t, server);
  const panel = new SidePanel(page);
  /** Waits until a voice's key has this pitch. */
  const tuned = (/** @type {string} */ voice, /** @type {number} */ key, /** @type {number} */ pitch) => {
    const look = async () => (await (await fetch(`${server.url}/web/rig/${voice}`)).json())?.keyPitches[key];
    return until(`key ${key} of ${voice}`, look, near(pitch, 0.001));
  };
  const undo = () => page.getByRole("button", { name: "Undo" }).click();
  await panel.pane("Rig");

  await panel.enter("master a4", "415");
  await server.reaches("/server/a4", near(415, 0));
  assert.equal(await panel.labelled("scale").locator(":checked").textContent(), "mixed");
  await panel.labelled("scale").selectOption("fifths");
  await tuned("a", 61, 67.01955);
  await tuned("b", 61, 67.01955);
  await panel.labelled("Voice to tune").selectOption("a");
  await panel.labelled("keymap").selectOption("from-d");
  await tuned("a", 62, 62);
  await tuned("b", 62, 72);
  await panel.labelled("scale").selectOption("broken");
  await page
    .getByRole("alert")
    .getByText(/broken\.scl:3.*<b>/)
    .waitFor();
  await panel.shows("scale", "fifths");

  await page.getByRole("button", { name: "Remove" }).click();
  await page.getByText("Removed a").waitFor();
  await undo();
  await tuned("a", 62, 62);
  await undo();
  await undo();
  await tuned("b", 1, 1.5);
  await panel.labelled("Voice to tune").selectOption("b");
  await panel.shows("scale", "mine");
  await server.send("/voice/b/tuning");
  await panel.shows("scale", "");
});
