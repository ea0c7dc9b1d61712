import assert from "node:assert/strict";
import { test } from "node:test";
import { visit } from "./support/browser.js";
import { SidePanel } from "./support/panel.js";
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
});
