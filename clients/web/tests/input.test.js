import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { visit } from "./support/browser.js";
import { near, Server } from "./support/server.js";

const EXAMPLE = fileURLToPath(new URL("../../../examples/sympathetic-strings.toml", import.meta.url));

test("a row of inputs has one picture, and one fader for its gain", async (t) => {
  const server = await Server.for(t, "--inputs", "1", "--voice", `s=${EXAMPLE}`);
  const page = await visit(t, server);
  await page.locator("figure.input", { hasText: "drivesilent" }).waitFor();
  assert.equal(await page.locator("figure.input").count(), 1);
  await page.getByLabel("drive/gain", { exact: true }).first().fill("0");
  await server.reaches("/voice/s/drive13/gain", near(0, 0));
});
