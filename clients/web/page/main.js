/** @import { Description, Rig } from "./types.js" */
/** @import { Arg } from "./server/osc.js" */
import { animate } from "./animation.js";
import { find, setText } from "./dom.js";
import { showInstrument } from "./instrument.js";
import { Adding } from "./panel/adding.js";
import { Tabs } from "./panel/tabs.js";
import { outputScopes } from "./scopes/output.js";
import { Link } from "./server/link.js";
import { Sound } from "./server/sound.js";
import { Voice } from "./server/voice.js";

const NOTICE_MILLISECONDS = 8000;

/** @type {{ voice: Voice, draw: (seconds: number) => void, end: AbortController } | undefined} */
let shown;
let isStale = false;
let refreshes = 0;
let noticeTimer = 0;

const link = new Link({ open, close, message, change });
const tabs = new Tabs();
const adding = new Adding((name, instrument, count) => {
  link.send("/server/add", name, instrument, count);
  location.hash = name;
});
const drawScopes = outputScopes(new Sound(find("listen", HTMLButtonElement)));

function open() {
  link.send("/server/subscribe", "/status/load", 4);
  link.send("/server/subscribe", "/voice/*/level", 15);
  refresh();
}

function close() {
  refreshes++;
  hide();
  document.body.dataset.state = "offline";
}

/** @param {string} path */
function change(path) {
  isStale ||= path === shown?.voice.address;
  if (path.startsWith("/voice")) refreshSoon();
}

/**
 * @param {string} address
 * @param {Arg[]} args
 */
function message(address, args) {
  const [, root, name, ...path] = address.split("/");
  if (root === "error") notify(`${args[0]}: ${args[1]}`);
  else if (root === "status") showLoad(Number(args[0]));
  else if (path[0] === "level") tabs.showLevel(name, Number(args[0]));
  else if (name === shown?.voice.name) shown.voice.receive(path.join("/"), args);
}

/** @param {number} load */
function showLoad(load) {
  find("load", HTMLMeterElement).value = load;
  setText(find("load-text", HTMLElement), `${Math.round(100 * load)}%`);
}

/** @param {string} text */
function notify(text) {
  const notice = find("notice", HTMLElement);
  notice.textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = window.setTimeout(() => notice.replaceChildren(), NOTICE_MILLISECONDS);
}

/** A scene brings many changes at once, and one look at the rig serves them all. */
function refreshSoon() {
  const turn = ++refreshes;
  setTimeout(() => turn === refreshes && refresh(), 20);
}

/** Shows the voice that the address bar names. Until that exists, the present one stays. */
async function refresh() {
  const turn = ++refreshes;
  /** @type {Rig | undefined} */
  const rig = await ask("/web/rig");
  if (!rig || turn !== refreshes) return;
  const names = rig.voices.map((voice) => voice.name);
  const name = names.find((name) => `#${name}` === location.hash) ?? names.find(isShown) ?? names.at(0);
  tabs.show(rig, name);
  adding.offer(rig);
  if (isStale || !isShown(name)) {
    /** @type {Description | null | undefined} */
    const description = name && (await ask(`/web/rig/${name}`));
    if (turn !== refreshes) return;
    hide();
    if (description) show(new Voice(description, link));
  }
  document.body.dataset.state = shown ? "playing" : "empty";
}

/** @param {string} path */
async function ask(path) {
  try {
    return await (await fetch(path)).json();
  } catch {
    link.startAfresh();
  }
}

/** @param {string | undefined} name */
function isShown(name) {
  return name === shown?.voice.name;
}

/** @param {Voice} voice */
function show(voice) {
  const end = new AbortController();
  voice.follow(end.signal);
  shown = { voice, draw: showInstrument(voice, end.signal), end };
}

function hide() {
  shown?.end.abort();
  shown = undefined;
  isStale = false;
}

window.addEventListener("hashchange", refresh);
find("add", HTMLButtonElement).addEventListener("click", () => {
  adding.open();
  refresh();
});
find("panic", HTMLButtonElement).addEventListener("click", () => link.send("/server/panic"));
find("reset", HTMLButtonElement).addEventListener("click", () => shown?.voice.send("reset"));
animate((seconds) => {
  shown?.draw(seconds);
  if (shown) drawScopes(seconds);
});
