import { test } from "node:test";
import { picture, placesOn, visit } from "./support/browser.js";
import { near, Server, until } from "./support/server.js";

test("the vielle's crank turns its wheel, and the loose bridge is seen to move", async (t) => {
  const server = await Server.for(t, "--voice", "v=vielle");
  const page = await visit(t, server);
  const bridge = page.locator("figure.collision canvas");
  await page.locator("figure.collision", { hasText: "at rest" }).waitFor();
  const atRest = await picture(bridge);

  const { x, y } = (await placesOn(page.getByRole("group", { name: "pad", exact: true })))(0.5, 0.8);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await server.reaches("/voice/v/trompette-bow/force", (force) => force > 0);
  await page.locator("figure.collision", { hasText: /chien± \d/ }).waitFor();
  await until("the bridge's picture", async () => (await picture(bridge)) !== atRest, Boolean);
  await page.mouse.up();
  await server.reaches("/voice/v/wheel/value", near(0, 0));
});
