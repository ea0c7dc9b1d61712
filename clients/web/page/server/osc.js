/** @typedef {number | string} Arg */
/** @typedef {[address: string, ...args: Arg[]]} Message */

const BUNDLE_HEAD_BYTES = 16;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** @param {number} length */
function padded(length) {
  return (length + 4) & ~3;
}

/** @param {Arg} arg */
function bytesOf(arg) {
  if (typeof arg === "string") {
    const text = encoder.encode(arg);
    const bytes = new Uint8Array(padded(text.length));
    bytes.set(text);
    return [...bytes];
  }
  const view = new DataView(new ArrayBuffer(4));
  view.setFloat32(0, arg);
  return [...new Uint8Array(view.buffer)];
}

/**
 * The server takes a float wherever it wants a number.
 * @param {string} address
 * @param {Arg[]} args
 */
export function encode(address, args) {
  const tags = args.map((arg) => (typeof arg === "string" ? "s" : "f")).join("");
  return Uint8Array.from([address, `,${tags}`, ...args].flatMap(bytesOf));
}

/**
 * Messages that take effect at once, on one sample.
 * @param {Message[]} messages
 */
export function encodeBundle(messages) {
  const IMMEDIATELY = [0, 0, 0, 0, 0, 0, 0, 1];
  const elements = messages.flatMap(([address, ...args]) => {
    const bytes = encode(address, args);
    return [0, 0, bytes.length >> 8, bytes.length & 255, ...bytes];
  });
  return Uint8Array.from([...bytesOf("#bundle"), ...IMMEDIATELY, ...elements]);
}

/**
 * The server sends the page flat bundles, and uses only the types `i`, `f` and `s`.
 * @param {ArrayBuffer} bundle
 */
export function* decode(bundle) {
  const [bytes, view] = [new Uint8Array(bundle), new DataView(bundle)];
  let place = BUNDLE_HEAD_BYTES;
  const text = () => {
    const letters = bytes.subarray(place, bytes.indexOf(0, place));
    place += padded(letters.length);
    return decoder.decode(letters);
  };
  const word = () => {
    place += 4;
    return place - 4;
  };
  while (place < bytes.length) {
    const end = view.getInt32(word()) + place;
    const address = text();
    const args = Array.from(text().slice(1), (tag) => {
      if (tag === "s") return text();
      return tag === "i" ? view.getInt32(word()) : view.getFloat32(word());
    });
    yield { address, args };
    place = end;
  }
}
