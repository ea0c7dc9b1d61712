import { test } from "node:test";
import { picture, placesOn, visit } from "./support/browser.js";
import { Server, until } from "./support/server.js";

for (const [instrument, kind, bow] of [
  ["bowed-bar", "bar", "bow"],
  ["singing-bowl", "modes", "stick"],
]) {
  test(`the pad rubs the ${instrument}, and its picture follows`, async (t) => {
    const server = await Server.for(t, "--voice", `v=${instrument}`);
    const page = await visit(t, server);
    const canvas = page.locator(`figure.${kind} canvas`);
    const atRest = await picture(canvas);
    const { x, y } = (await placesOn(page.getByRole("group", { name: "pad", exact: true })))(0.5, 0.7);
    await page.mouse.move(x, y);
    await page.mouse.down();
    await server.reaches(`/voice/v/${bow}/friction-force`, (force) => force !== 0);
    await page.locator(`figure.${kind}`, { hasText: /± \d/ }).waitFor();
    await until("the picture", async () => (await picture(canvas)) !== atRest, Boolean);
  });
}
