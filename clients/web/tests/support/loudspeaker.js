import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { until } from "./server.js";

/**
 * A PulseAudio of the test's own, whose sound goes nowhere. Without a device, Firefox's audio clock never starts.
 * Gives the environment in which a program finds it.
 * @param {import("node:test").TestContext} test
 */
export async function silentLoudspeaker(test) {
  const folder = await mkdtemp(join(tmpdir(), "stickslip-"));
  const socket = join(folder, "socket");
  const modules = [
    "module-null-sink norewinds=1",
    `module-native-protocol-unix auth-anonymous=1 socket=${socket}`,
  ];
  const flags = ["-n", "--exit-idle-time=-1", "--use-pid-file=no", "--high-priority=no", "--realtime=no"];
  const daemon = spawn("pulseaudio", [...flags, ...modules.map((module) => `--load=${module}`)], {
    env: { PATH: process.env.PATH, HOME: folder, XDG_RUNTIME_DIR: folder },
    stdio: "ignore",
  });
  const exit = once(daemon, "exit");
  test.after(async () => {
    daemon.kill();
    await exit;
    await rm(folder, { recursive: true });
  });
  await until("PulseAudio's socket", () => existsSync(socket), Boolean);
  return { ...process.env, PULSE_SERVER: `unix:${socket}` };
}
