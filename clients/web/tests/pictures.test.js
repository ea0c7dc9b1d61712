import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { Period } from "../page/slow/period.js";
import { picture, visit } from "./support/browser.js";
import { folderFor } from "./support/panel.js";
import { Server, until } from "./support/server.js";
import { keepWords, overlapping, writes } from "./support/words.js";

const PROJECTOR = { viewport: { width: 1920, height: 1080 }, deviceScaleFactor: 0.25 };
const LONG_NAME = "sympathetic-strings-under-the-fingerboard";
/** They have no place, and so nothing to draw. */
const ABSTRACT_TYPES = ["control", "lfo", "pad", "notes"];

const EVERY_PART = `
${LONG_NAME}-left = { type = "string", length = 0.5, frequency = 220, modes = 12, bridge = "box.top" }
${LONG_NAME}-right = { type = "string", length = 0.5, frequency = 330, modes = 12 }
box = { type = "modes", frequencies = [200, 450], decays = [2, 2], masses = 1, points.top = [1, 1] }
rod = { type = "bar", length = 0.3, width = 0.04, thickness = 0.01, modes = 4 }
board = { type = "plate", length = 0.3, width = 0.2, thickness = 0.005, density = 500, stiffness = 1e10, spacing = 0.04 }
skin = { type = "membrane", length = 0.2, width = 0.2, thickness = 0.007, density = 1400, speed = 60, spacing = 0.03 }
pipe = { type = "tube", length = 0.4, area = 0.07, speed = 30, spacing = 0.02 }
weight = { type = "mass", mass = 0.001, frequency = 500 }
bow = { type = "bow", on = "${LONG_NAME}-left" }
finger = { type = "finger", on = "${LONG_NAME}-left" }
pluck = { type = "pluck", on = "${LONG_NAME}-right" }
hammer = { type = "hammer", on = "rod" }
drive = { type = "input", on = "skin", at = [0.6, 0.4] }
seat = { type = "spring", between = [{ part = "${LONG_NAME}-left", at = 0.9 }, "weight"], stiffness = 1e4 }
tie = { type = "spring", between = ["weight", { part = "skin", at = [0.4, 0.5] }], stiffness = 1e3 }
joint = { type = "rigid", between = [{ part = "skin", at = [0.5, 0.5] }, { part = "pipe", at = 0 }] }
rattle = { type = "collision", between = ["weight", { part = "board", at = [0.5, 0.5] }], stiffness = 1e7 }
bone = { type = "barrier", on = "${LONG_NAME}-right", position = 0.02 }
pickup = { type = "pickup", on = "${LONG_NAME}-right", at = 0.1, gain = 2000 }
`;

test("every type of part is drawn, and each picture fills the screen with words that a class can read", async (t) => {
  const reference = await readFile(new URL("../../../docs/reference.md", import.meta.url), "utf8");
  const types = [...reference.matchAll(/^### Keys: (\w+)$/gm)].map(([, type]) => type);
  assert.ok(types.includes("barrier"));
  assert.deepEqual(
    types.filter((type) => !EVERY_PART.includes(`type = "${type}"`)),
    ABSTRACT_TYPES,
  );

  const file = join(await folderFor(t), "all.toml");
  await writeFile(file, EVERY_PART);
  const server = await Server.for(t, "--inputs", "1", "--voice", `v=${file}`);
  const page = await visit(t, server, PROJECTOR, keepWords);
  await server.send("/voice/v/bow 0.13 0.5 0.1");
  const scales = {
    string: [/\d cm$/, /^± /, /left$/, /right$/],
    bar: [/\d cm$/, /\d [mµn]m$/],
    tube: [/\d cm$/],
    plate: [/\d cm$/],
    membrane: [/\d cm$/],
    modes: [/\d dB$/, /\d modes$/],
    barrier: [/\d mm$/],
    collision: [/^weight$/, /^board$/, /\d [mµn]m$/],
    input: [/\d s$/],
    waveform: [/\d ms$/],
    spectrum: [/\d dB$/, /kHz$/],
    friction: [/\d m\/s$/, /\d N$/],
    level: [/^0 dB$/],
  };
  let legends = "";
  for (const [kind, wanted] of Object.entries(scales)) {
    for (const blow of ["hammer 0.4 5", "pluck 0.2 0.5"]) await server.send(`/voice/v/${blow}`);
    const figure = page.locator(`figure.${kind}`);
    await figure.locator(".enlarge").dispatchEvent("click");
    const words = await writes(figure.locator("canvas"), ...wanted, (word) => word.pixels > 20);
    assert.deepEqual(await figure.boundingBox(), { x: 0, y: 0, width: 1920, height: 1080 });
    assert.ok(
      words.every((word) => word.pixels >= 28),
      kind,
    );
    assert.deepEqual(overlapping(words), [], kind);
    legends += await figure.getByRole("list", { name: "Legend" }).innerText();
    if (kind === "input") continue;
    const before = await picture(figure.locator("canvas"));
    await until(
      `whether the ${kind} moves`,
      async () => (await picture(figure.locator("canvas"))) !== before,
      Boolean,
    );
  }
  for (const mark of ["bow", "finger", "pluck", "hammer", "input", "pickup", "joint", "barrier", "a mass"])
    assert.ok(legends.includes(mark), mark);
  await page.keyboard.press("Escape");
  assert.equal(await page.locator(".enlarged").count(), 0);
});

test("a string is named by the note that it sounds", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  const page = await visit(t, server, {}, keepWords);
  const canvas = page.locator("figure.string canvas");
  await writes(canvas, /^open$/, /^G3$/);
  await page.keyboard.down("d");
  const words = await writes(canvas, /^E4$/);
  assert.ok(words.every(({ text }) => text !== "open" && text !== "G3"));
});

test("in slow motion the violin's corner goes round once, and the bow slips as it passes", async (t) => {
  const server = await Server.for(t, "--voice", "v=violin");
  for (const line of ["vibrato 0", "notes/human 0"]) await server.send(`/voice/v/${line}`);
  const page = await visit(t, server, {}, keepWords);
  await page.getByRole("button", { name: "Slow motion" }).click();
  const canvas = page.locator("figure.slow canvas");
  await writes(canvas, /^Hold a note/);
  await page.keyboard.down("d");
  await page.getByText(/^string3, E4: 3\.0\d ms/).waitFor();
  await writes(canvas, /^One slip a period$/, /^corner$/, /\d mm$/, /\d m\/s$/);
  await page.getByRole("slider", { name: "Time", exact: true }).fill("400");
  await writes(canvas, /^Sticks/);
  await page.getByRole("slider", { name: "Time", exact: true }).fill("960");
  await writes(canvas, /^Slips/);

  const film = await until(
    "the film",
    async () => (await fetch(`${server.url}/web/film/v/string3/329.6`)).json(),
    Boolean,
  );
  const period = new Period(Object(film), "string3", "bow3");
  const place = period.bow?.at ?? 0;
  const slipping = period.slipping.filter(Boolean).length / period.slipping.length;
  // A sharp corner would slip for the bow's share of the string. A rounded one takes longer.
  assert.ok(
    slipping > place && slipping < 2 * place,
    `it slips for ${slipping} of a period, with the bow at ${place}`,
  );
  // The corner is at the bridge in the middle of the slip, and keeps its speed to the finger and back.
  for (const phase of [0.1, 0.2, 0.3, 0.6, 0.7, 0.8]) {
    const wanted = 1 - Math.abs(1 - (slipping + 2 * phase));
    assert.ok(
      Math.abs(period.cornerAt(phase) - wanted) < 0.1,
      `at ${phase} it is at ${period.cornerAt(phase)}, not ${wanted}`,
    );
  }
});
