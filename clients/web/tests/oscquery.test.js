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

for (const bind of ["127.0.0.1", "0.0.0.0"]) {
  test(`mDNS announces a server on ${bind} that asks for it, and withdraws it`, { skip }, async (t) => {
    await Server.for(t, "--voice", "v=bowed-string");
    const server = await Server.for(t, "--voice", "v=bowed-string", "--bind", bind, "--mdns");
    const discovery = new OSCQueryDiscovery();
    discovery.start();
    t.after(() => discovery.stop());
    const ports = () => [...new Set(discovery.getServices().map((service) => service.port))];
    assert.deepEqual(await until("the services", ports, (found) => found.length > 0), [server.port]);
    const bonjour = new Bonjour();
    t.after(() => bonjour.destroy());
    const controller = bonjour.find({ type: "osc", protocol: "udp" });
    const udpPorts = () => controller.services.map((service) => service.port);
    assert.deepEqual(await until("OSC over UDP", udpPorts, (found) => found.length > 0), [server.port]);
    await server.stop();
    await until("the services", ports, (found) => found.length === 0);
    await until("OSC over UDP", udpPorts, (found) => found.length === 0);
  });
}
