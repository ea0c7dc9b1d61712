// Prints, as lines of hex, the datagrams that Strudel sends for a pattern: node datagrams.mjs CODE CYCLES CPS DELAY.
// Strudel makes each message. Only its scheduler, and its bridge's WebSocket on a fixed port, are stood in for.
import { register } from "node:module";
import osc from "osc";

// This dependency of Strudel names its ES module only to bundlers.
const hook = `export const resolve = (name, context, next) =>
  next(name === "@kabelsalat/web" ? name + "/dist/index.mjs" : name, context)`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);

console.log = () => {};
globalThis.WebSocket = class {
  addEventListener(event, listener) {
    if (event === "open") listener();
  }

  send(json) {
    const { address, args, timestamp } = JSON.parse(json);
    const bundle = { timeTag: osc.timeTag(0, timestamp), packets: [{ address, args }] };
    process.stdout.write(`${Buffer.from(osc.writePacket(bundle)).toString("hex")}\n`);
  }
};

const core = await import("@strudel/core");
const { miniAllStrings } = await import("@strudel/mini");
const { oscTrigger } = await import("@strudel/osc/osc.mjs");
miniAllStrings();

const [code, cycles, cps, delay] = process.argv.slice(2);
const pattern = new Function("strudel", `with (strudel) return ${code}`)(core);
for (const hap of pattern.queryArc(0, Number(cycles)).filter((hap) => hap.hasOnset())) {
  await oscTrigger(hap, 0, Number(cps), Number(delay) + hap.whole.begin / cps);
}
