// Takes down voices and settings as they are, so that a change which overwrites many of them can be undone.

/** @import { Link } from "../server/link.js" */
/** @import { Message } from "../server/osc.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Description, Parameter, Rig, Strip } from "../types.js" */
import { ask } from "../server/ask.js";

const SILENT_KEY = -1;

/** @typedef {{ rig: Rig, voices: Description[] }} Snapshot */

/**
 * @param {string} name
 * @returns {Promise<Description>}
 */
export async function describeVoice(name) {
  const voice = await ask(`/web/rig/${name}`);
  if (!voice) throw new Error(`The voice ${name} has gone.`);
  return voice;
}

/**
 * They are in the order of a scene, so a control comes before what it overwrites.
 * @param {string} address
 * @param {Parameter[]} parameters
 * @param {Link} link
 */
export function writeSettings(address, parameters, link) {
  const settings = parameters.filter(({ setting }) => setting);
  link.sendTogether(
    settings.map(({ path, value, choices }) => [`${address}/${path}`, choices[value] ?? value]),
  );
}

/**
 * The message that gives a voice this tuning again, whatever has become of its files.
 * @param {Strip} voice
 * @returns {Message}
 */
export function tuningOf({ name, tuning, keyPitches }) {
  return [`/voice/${name}/tuning-table`, ...tuning, ...keyPitches.map((pitch) => pitch ?? SILENT_KEY)];
}

/**
 * @param {Description} voice
 * @param {Link} link
 */
export async function startVoice(voice, link) {
  await link.perform("/server/add", voice.name, voice.instrument, voice.count);
  await restoreVoice(voice, link);
}

/**
 * @param {Description} voice
 * @param {Link} link
 */
async function restoreVoice(voice, link) {
  const { name, output, parameters } = voice;
  link.send(...tuningOf(voice));
  link.send(`/voice/${name}/output`, ...output);
  writeSettings(`/voice/${name}`, parameters, link);
  await link.settle();
}

/**
 * @param {string | undefined} passing A demo's voice, which is no part of the user's work.
 * @returns {Promise<Snapshot>}
 */
export async function describeRig(passing) {
  /** @type {Rig} */
  const rig = await ask("/web/mix");
  const names = rig.voices.map(({ name }) => name).filter((name) => name !== passing);
  const voices = await Promise.all(names.map((name) => ask(`/web/rig/${name}`)));
  return { rig, voices: voices.filter(Boolean) };
}

/**
 * A voice that is still there rings on. One that cannot be built does not keep the others away.
 * @param {Snapshot} snapshot
 * @param {Link} link
 */
export async function restoreRig({ rig, voices }, link) {
  /** @type {Rig} */
  const present = await ask("/web/mix");
  for (const { name } of present.voices) {
    if (!voices.some((voice) => voice.name === name)) link.send("/server/remove", name);
  }
  writeSettings("/server", rig.master, link);
  link.send("/server/room/output", ...rig.roomOutput);
  /** @type {unknown[]} */
  const faults = [];
  for (const voice of voices) {
    const twin = present.voices.find(({ name }) => name === voice.name);
    const isThere = twin?.instrument === voice.instrument && twin.count === voice.count;
    await (isThere ? restoreVoice : startVoice)(voice, link).catch((fault) => faults.push(fault));
  }
  if (faults.length > 0) throw faults[0];
}

/**
 * Call it before a control is moved, and its result afterwards. That gives the way to put back what the control
 * overwrote, which may have been set by hand.
 * @param {Voice} voice
 * @param {Link} link
 */
export function undoSideEffects(voice, link) {
  const before = new Map([...voice.parameters.keys()].map((path) => [path, voice.value(path)]));
  return () => {
    const after = describeVoice(voice.name).catch(() => undefined);
    return async () => {
      for (const { path, value, choices, setting } of (await after)?.parameters ?? []) {
        const old = before.get(path);
        const isSame = choices.length
          ? choices[value] === old
          : Math.fround(value) === Math.fround(Number(old));
        if (setting && old !== undefined && !isSame) link.send(`${voice.address}/${path}`, old);
      }
    };
  };
}
