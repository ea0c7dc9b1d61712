/** @import { Description, Rig } from "./types.js" */
/** @import { Arg } from "./server/osc.js" */
import { animate } from "./animation.js";
import { find } from "./dom.js";
import { showInstrument } from "./instrument.js";
import { complain } from "./notice.js";
import { Panel } from "./panel/panel.js";
import { Player } from "./play/player.js";
import { outputScopes } from "./scopes/output.js";
import { ask } from "./server/ask.js";
import { Link } from "./server/link.js";
import { Sound } from "./server/sound.js";
import { Voice } from "./server/voice.js";
import { clickUnderAnyFinger } from "./taps.js";

const RETRY_MILLISECONDS = 1000;

/** @type {{ voice: Voice, draw: (seconds: number) => void, end: AbortController } | undefined} */
let shown;
let isStale = false;
let refreshes = 0;

const link = new Link({ open, close, message, change, state: (state) => panel.showState(state) });
const panel = new Panel(link);
const player = new Player(link);
const drawScopes = outputScopes(new Sound(find("listen", HTMLButtonElement)));

function open() {
  link.send("/server/subscribe", "/status/load", 4);
  link.send("/server/subscribe", "/voice/*/level", 15);
  player.connect();
  refresh();
}

function close() {
  refreshes++;
  hide();
  panel.disconnect();
  player.disconnect();
  document.body.dataset.state = "offline";
}

/** @param {string} path */
function change(path) {
  isStale ||= path === shown?.voice.address;
  if (!path.startsWith("/voice")) return;
  panel.noteChangeOfVoices();
  refreshSoon();
}

/**
 * @param {string} address
 * @param {Arg[]} args
 */
function message(address, args) {
  const [, root, name, ...path] = address.split("/");
  if (player.receive(address, args)) return;
  if (root === "error") return complain(`${args[0]}: ${args[1]}`);
  if (root === "voice" && name === shown?.voice.name) shown.voice.receive(path.join("/"), args);
  panel.receive(address, args);
}

/** A scene brings many changes at once, and one look at the rig serves them all. */
function refreshSoon(milliseconds = 20) {
  const turn = ++refreshes;
  setTimeout(() => turn === refreshes && refresh(), milliseconds);
}

/** Shows the voice that the address bar names, or else makes that name the one which is shown. */
async function refresh() {
  const turn = ++refreshes;
  if (!link.isOpen) return;
  const { hash } = location;
  const found = await lookAtRig().catch(() => undefined);
  // A new address is about to bring its own refresh.
  if (turn !== refreshes || hash !== location.hash) return;
  if (!found) return refreshSoon(RETRY_MILLISECONDS);
  const { rig, name, description } = found;
  panel.showRig(rig, name);
  player.showRig(rig);
  if (description !== undefined) hide();
  if (description) show(new Voice(description, link));
  history.replaceState(null, "", shown ? `#${name}` : location.pathname + location.search);
  if (!shown) document.title = "stickslip";
  document.body.dataset.state = shown ? "playing" : "empty";
}

/** The description is absent if the voice that is shown can stay, and `null` if there is none to show. */
async function lookAtRig() {
  /** @type {Rig} */
  const rig = await ask("/web/mix");
  const names = rig.voices.map((voice) => voice.name);
  const wanted = [location.hash.slice(1).toLowerCase(), shown?.voice.name];
  const name = wanted.find((name) => name && names.includes(name)) ?? names.at(0);
  if (name === shown?.voice.name && !isStale) return { rig, name };
  /** @type {Description | null} */
  const description = name ? await ask(`/web/rig/${name}`) : null;
  return { rig, name, description };
}

/** @param {Voice} voice */
function show(voice) {
  const end = new AbortController();
  voice.follow(end.signal);
  panel.showVoice(voice, end.signal);
  player.showVoice(voice, end.signal);
  shown = { voice, draw: showInstrument(voice, player, end.signal), end };
}

function hide() {
  shown?.end.abort();
  shown = undefined;
  isStale = false;
}

clickUnderAnyFinger();
window.addEventListener("hashchange", refresh);
find("panic", HTMLButtonElement).addEventListener("click", () => {
  player.letGo();
  link.send("/server/panic");
});
find("reset", HTMLButtonElement).addEventListener("click", () => shown?.voice.send("reset"));
animate((seconds) => {
  shown?.draw(seconds);
  if (shown) drawScopes(seconds);
});
