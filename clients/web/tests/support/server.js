import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

/** Far more than anything needs, so that a loaded machine passes. */
export const PATIENCE_MILLISECONDS = 60_000;

/** The server on the PATH, on a free port and without a sound card. */
export class Server {
  port = 0;
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #process;

  /**
   * @param {import("node:test").TestContext} test It stops the server as it ends.
   * @param {...string} flags
   */
  static async for(test, ...flags) {
    const server = new Server();
    test.after(() => server.stop());
    await server.start(...flags);
    return server;
  }

  /**
   * After a stop, it comes back on the same port.
   * @param {...string} flags
   */
  async start(...flags) {
    const env = { PATH: process.env.PATH, STICKSLIP_LOG: "error" };
    const line = ["serve", "--audio", "null", "--port", String(this.port), ...flags];
    const child = spawn("stickslip", line, { env, stdio: ["ignore", "pipe", "inherit"] });
    this.#process = child;
    for await (const ready of createInterface(child.stdout)) {
      this.port = Number(ready.split(":").at(-1));
      return;
    }
    assert.fail("the server did not start");
  }

  /** @param {NodeJS.Signals} signal */
  async stop(signal = "SIGTERM") {
    const child = this.#process;
    if (child?.exitCode === null && child.signalCode === null) {
      child.kill(signal);
      await once(child, "exit");
    }
  }

  get url() {
    return `http://127.0.0.1:${this.port}`;
  }

  /**
   * As another client, over UDP.
   * @param {string} line
   */
  async send(line) {
    await promisify(execFile)("stickslip", [
      "send",
      "--server",
      `127.0.0.1:${this.port}`,
      ...line.split(" "),
    ]);
  }

  /**
   * @param {string} address
   * @returns {Promise<any>}
   */
  async value(address) {
    const response = await fetch(`${this.url}${address}?VALUE`);
    return response.ok ? (await response.json()).VALUE?.[0] : undefined;
  }

  /**
   * @param {string} address
   * @param {(value: any) => boolean} isWanted
   */
  reaches(address, isWanted) {
    return until(address, () => this.value(address), isWanted);
  }
}

/**
 * @template Value
 * @param {string} what
 * @param {() => Promise<Value> | Value} look
 * @param {(value: Value) => boolean} isWanted
 */
export async function until(what, look, isWanted) {
  const deadline = Date.now() + PATIENCE_MILLISECONDS;
  for (;;) {
    const value = await look();
    if (isWanted(value)) return value;
    assert.ok(Date.now() < deadline, `${what} is still ${JSON.stringify(value)}, and not ${isWanted}`);
    await sleep(20);
  }
}

/**
 * @param {number} wanted
 * @param {number} tolerance
 */
export function near(wanted, tolerance) {
  return (/** @type {number} */ value) => Math.abs(value - wanted) <= tolerance;
}
