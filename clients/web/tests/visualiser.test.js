import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { test } from "node:test";
import { blankPage } from "./support/browser.js";
import { Server, until } from "./support/server.js";

/**
 * Serves the example from a port of its own, and gives its origin.
 * @param {import("node:test").TestContext} test
 */
async function serveExample(test) {
  const site = createServer(async ({ url }, response) => {
    const [file, type] = url === "/strings.js" ? [url, "text/javascript"] : ["/index.html", "text/html"];
    response
      .setHeader("content-type", type)
      .end(await readFile(new URL(`../example${file}`, import.meta.url)));
  });
  await once(site.listen(0, "127.0.0.1"), "listening");
  test.after(() => site.close().closeAllConnections());
  return `http://127.0.0.1:${Object(site.address()).port}`;
}

/** In the page: how many rows of pixels the strings cover at their middle. */
function swing() {
  const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
  const column = canvas.getContext("2d")?.getImageData(canvas.width / 2, 0, 1, canvas.height).data ?? [];
  return [...column].filter((red, index) => index % 4 === 0 && red > 20).length;
}

test("the example draws a string from a site that is allowed, and from no other", async (t) => {
  const [allowed, stranger] = [await serveExample(t), await serveExample(t)];
  const server = await Server.for(t, "--voice", "violin=violin", "--allow-origin", allowed);
  const page = await blankPage(t);
  const query = `/?server=127.0.0.1:${server.port}`;

  await page.goto(allowed + query);
  await page.getByText("Play /voice/violin").waitFor();
  const still = await until(
    "the strings",
    () => page.evaluate(swing),
    (rows) => rows >= 4 * 3,
  );
  await server.send("/voice/violin/vibrato 0");
  await server.send("/voice/violin/note 57 1");
  await page.getByText("pitch 57.0, 1 held").waitFor();
  await until(
    "the swing",
    () => page.evaluate(swing),
    (rows) => rows > still + 8,
  );

  await page.goto(stranger + query);
  await page.getByText(`start it with --allow-origin ${stranger}`).waitFor();
  const opens = (/** @type {number} */ port) =>
    new Promise((resolve) => {
      const socket = new WebSocket(`ws://127.0.0.1:${port}/`);
      socket.onopen = socket.onerror = ({ type }) => resolve(type);
    });
  assert.equal(await page.evaluate(opens, server.port), "error");
});
