import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { visit } from "./support/browser.js";
import { Server } from "./support/server.js";

/**
 * Stands between the page and the server, as a router does.
 * @param {import("node:test").TestContext} test
 * @param {Server} server
 */
async function routerTo(test, server) {
  /** @type {{ near: import("node:net").Socket, far: import("node:net").Socket, isWebSocket: boolean }[]} */
  const routes = [];
  const router = createServer((near) => {
    const route = { near, far: connect(server.port, "127.0.0.1"), isWebSocket: false };
    near.on("data", (bytes) => {
      route.isWebSocket ||= bytes.includes("Upgrade: websocket");
    });
    near.pipe(route.far).pipe(near);
    for (const end of [near, route.far]) end.on("error", () => {});
    routes.push(route);
  });
  await once(router.listen(0, "127.0.0.1"), "listening");
  test.after(() => {
    router.close();
    for (const end of routes.flatMap(({ near, far }) => [near, far])) end.destroy();
  });
  return {
    url: `http://127.0.0.1:${Object(router.address()).port}`,
    /** The page is told that its WebSockets have gone, and nothing of its other connections. */
    forgetAll() {
      for (const { near, far, isWebSocket } of routes) {
        near.unpipe();
        far.unpipe().destroy();
        if (isWebSocket) near.destroy();
      }
    },
  };
}

test("the page comes back after a router has dropped its idle connections without a word", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  const router = await routerTo(t, server);
  const page = await visit(t, router);
  router.forgetAll();
  await server.send("/server/add v metal-string");
  await page.getByRole("heading", { name: "metal string" }).waitFor();
  await page.waitForSelector("body[data-state=playing]");
});

test("two questions to one address at once get an answer each", async (t) => {
  const page = await visit(t, await Server.for(t, "--voice", "v=violin"));
  const [first, second] = await page.evaluate(async (module) => {
    const { Link } = await import(module);
    const link = await new Promise((resolve) => {
      const link = new Link({ open: () => resolve(link), close() {}, message() {}, change() {}, state() {} });
    });
    return Promise.all([link.perform("/voice/v/presets"), link.perform("/voice/v/presets")]);
  }, "/web/server/link.js");
  assert.ok(first.length > 0);
  assert.deepEqual(second, first);
});
