// The server as the `oscquery` package sees it.
import assert from "node:assert/strict";
import { networkInterfaces } from "node:os";
import { test } from "node:test";
import { Bonjour } from "bonjour-service";
import { OSCQAccess, OSCQueryDiscovery } from "oscquery";
import { Server, until } from "./support/server.js";

test("another project's client reads the host and the tree", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-string");
  await server.send("/voice/v/pan 0.5");
  const service = await new OSCQueryDiscovery().queryNewService("127.0.0.1", server.port);
  assert.equal(service.hostInfo.oscPort, server.port);
  const pan = service.resolvePath("/voice/v/pan")?.serialize();
  assert.deepEqual([pan?.TYPE, pan?.VALUE, pan?.ACCESS], ["f", [0.5], OSCQAccess.READWRITE]);
  assert.deepEqual(JSON.parse(JSON.stringify(pan?.RANGE)), [{ MIN: -1, MAX: 1 }]);
  const friction = service.resolvePath("/voice/v/bow/friction")?.serialize();
  assert.match(JSON.stringify(friction?.RANGE), /"thermal"/);
  const methods = service.flat().map((method) => method.full_path);
  for (const address of ["/server/add", "/status/load", "/voice/v/note", "/norm/voice/v/gain"]) {
    assert.ok(methods.includes(address), address);
  }
});

const hasNetwork = Object.values(networkInterfaces()).some((addresses) =>
  addresses?.some(({ internal }) => !internal),
);
const skip = hasNetwork && "it multicasts, so it runs only in a network namespace of its own";

/**
 * Listens for OSC over UDP and for OSCQuery, as a controller does.
 * @param {import("node:test").TestContext} t
 */
function browse(t) {
  const bonjour = new Bonjour();
  t.after(() => bonjour.destroy());
  return [bonjour.find({ type: "osc", protocol: "udp" }), bonjour.find({ type: "oscjson", protocol: "tcp" })];
}

for (const bind of ["127.0.0.1", "0.0.0.0"]) {
  test(`mDNS announces a server on ${bind} that asks for it, and withdraws it`, { skip }, async (t) => {
    // These ask only once, so they depend on the first announcement.
    const early = browse(t);
    const discovery = new OSCQueryDiscovery();
    discovery.start();
    t.after(() => discovery.stop());

    await Server.for(t, "--voice", "v=bowed-string");
    const server = await Server.for(t, "--voice", "v=bowed-string", "--bind", bind, "--mdns");
    const places = (/** @type {(typeof early)[number]} */ browser) =>
      browser.services.map(({ addresses, port }) => `${addresses} ${port}`);
    const place = `127.0.0.1 ${server.port}`;
    const isAny = (/** @type {unknown[]} */ found) => found.length > 0;
    for (const browser of early) {
      assert.deepEqual(await until("the announcement", () => places(browser), isAny), [place]);
    }
    const ports = () => discovery.getServices().map((service) => service.port);
    assert.deepEqual(await until("the tree's port", ports, isAny), [server.port]);

    const late = browse(t);
    for (const browser of late) {
      // A question within a second of an announcement gets no answer.
      const ask = () => {
        browser.update();
        return browser.services.map((service) => service.port);
      };
      assert.deepEqual(await until("the answer", ask, isAny), [server.port]);
    }

    await server.stop();
    const left = () => [...ports(), ...[...early, ...late].flatMap(places)];
    await until("what is announced", left, (found) => found.length === 0);
  });
}
