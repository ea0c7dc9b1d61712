// Draws the strings of one voice, from a page that the server does not serve:
//
//     stickslip serve --voice violin=violin --allow-origin http://localhost:8000
//     python3 -m http.server --bind 127.0.0.1 --directory clients/web/example 8000
//
// Open http://localhost:8000/, or for another voice or server http://localhost:8000/?voice=v&server=HOST:PORT.

const query = new URLSearchParams(location.search);
const server = query.get("server") ?? "localhost:7770";
const voice = `/voice/${query.get("voice") ?? "violin"}`;
/** A swing of this many metres fills a string's row. */
const FULL_SWING = 0.002;

const caption = /** @type {HTMLElement} */ (document.querySelector("p"));
const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/**
 * The latest numbers of each address.
 * @type {Map<string, number[]>}
 */
const latest = new Map();

/**
 * An OSC message is its address, a comma and a letter for each argument, and then the arguments. Each text ends with
 * zeros, up to a multiple of four bytes. A signal's arguments are all floats.
 * @param {ArrayBuffer} message
 */
function receive(message) {
  const [address, tags] = new TextDecoder().decode(message).split(/\0+/, 2);
  if (!/^,f+$/.test(tags)) return;
  const count = tags.length - 1;
  const floats = new DataView(message, message.byteLength - 4 * count);
  const numbers = Array.from({ length: count }, (_, index) => floats.getFloat32(4 * index));
  latest.set(address, numbers);
}

/** @param {string[]} profiles The address of each string's 64 displacements, in metres. */
function draw(profiles) {
  const row = canvas.height / (profiles.length + 1);
  pen.fillStyle = "#0004";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.strokeStyle = "orange";
  pen.lineWidth = 3;
  for (const [place, address] of profiles.entries()) {
    const metres = latest.get(address) ?? [];
    pen.beginPath();
    for (const [point, displacement] of metres.entries()) {
      pen.lineTo((canvas.width * point) / (metres.length - 1), row * (place + 1 - displacement / FULL_SWING));
    }
    pen.stroke();
  }
  const [pitch] = latest.get(`${voice}/pitch`) ?? [];
  const [held] = latest.get(`${voice}/notes/held`) ?? [];
  caption.textContent = pitch ? `pitch ${pitch.toFixed(1)}, ${held ?? 0} held` : `Play ${voice}.`;
}

async function start() {
  const response = await fetch(`http://${server}${voice}`);
  if (!response.ok) throw new Error(`it has no ${voice}`);
  /** @type {{ CONTENTS: Record<string, { CONTENTS?: { profile?: { FULL_PATH: string } } }> }} */
  const tree = await response.json();
  const profiles = Object.values(tree.CONTENTS).flatMap((part) => part.CONTENTS?.profile?.FULL_PATH ?? []);

  const socket = new WebSocket(`ws://${server}/`);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => {
    for (const address of [...profiles, `${voice}/pitch`, `${voice}/notes/held`]) {
      socket.send(JSON.stringify({ COMMAND: "LISTEN", DATA: address }));
    }
  };
  socket.onmessage = ({ data }) => data instanceof ArrayBuffer && receive(data);
  const frame = () => {
    if (socket.readyState === WebSocket.CLOSED) return complain("the connection has closed");
    draw(profiles);
    requestAnimationFrame(frame);
  };
  frame();
}

/** @param {string} reason */
function complain(reason) {
  caption.textContent = `No stream from ${server}: ${reason}.`;
}

// A browser does not tell a page whether the server is missing or has refused it.
start().catch((error) =>
  complain(error instanceof TypeError ? `start it with --allow-origin ${location.origin}` : error.message),
);
