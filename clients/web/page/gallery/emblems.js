const SVG = "http://www.w3.org/2000/svg";

// Each is the left half of a drawing of 48 by 96, which is mirrored.
const FIDDLE =
  "M24 38c-8 0-12 4-12 10 0 4 2 6 1 9 4 1 5 9-1 11 1 3-3 6-3 13 0 8 7 11 15 11M24 3c-4 0-4 5-2 7l-.5 46H24M22 13h-4M22 17h-4M24 71h-4M17.5 64c-2 3 1 7-1.5 11M24 78h-2l1.5 13";
const MONOCHORD = "M24 3h-2.5v30L11 92h13M24 8v76M24 78h-5l-1 4M21.5 9h-4";
const AMOEBA = "M24 36c-9-4-20 0-19 9s11 9 9 18-9 10-7 19 11 10 17 10M24 3h-2v50h2M22 9h-4M24 72h-5M24 53v30";
const WHEEL =
  "M24 4h-3v14c-8 8-13 30-13 46 0 12 7 18 16 18M24 20h-4v34h4M20 27h-6M20 34h-7M20 41h-8M20 48h-9M24 60H13v5h11M24 82v10";
const LUTE =
  "M24 3h-3.5v58C12 64 8 71 8 78c0 9 7 14 16 14M20.5 9h-5M20.5 15h-5M20.5 26H24M20.5 34H24M20.5 42H24M20.5 50H24M24 76h-6v4h6";
const DRONE = "M24 3h-3.5l-1 56C10 63 6 70 6 77c0 10 8 15 18 15M20.5 9h-6M20.5 15h-6M22.5 18v58M24 76h-6v4h6";
const ZITHER = "M24 28H13L2 70h22M11 36h13M9 44h15M7 52h17M5 60h19M17 33v6M15 49v6";
const DRUM = "M24 28C13 28 6 31 6 35s7 7 18 7M6 35v34c0 4 7 7 18 7M12 41v33M24 35v52";
const BOWL = "M24 36C11 36 3 39 3 43s8 7 21 7M3 43c0 16 7 25 21 25M24 73H12";
const BAR = "M24 10h-7v76h7M17 27h-6M17 69h-6";
const STRING = "M24 6h-6M24 90h-6M24 6C8 30 8 66 24 90M24 6c-7 24-7 60 0 84";

/** @type {Map<string, [drawing: string, size: number]>} */
const DRAWINGS = new Map([
  ["violin", [FIDDLE, 0.72]],
  ["viola", [FIDDLE, 0.8]],
  ["cello", [FIDDLE, 0.92]],
  ["double-bass", [FIDDLE, 1.02]],
  ["trumscheit", [MONOCHORD, 1]],
  ["tromba-marina", [MONOCHORD, 1]],
  ["amoeba-violin", [AMOEBA, 0.85]],
  ["violino-arpa", [AMOEBA, 0.85]],
  ["vielle", [WHEEL, 1]],
  ["hurdy-gurdy", [WHEEL, 1]],
  ["sitar", [LUTE, 1]],
  ["bowed-sitar", [LUTE, 1]],
  ["tanpura", [DRONE, 1]],
  ["santur", [ZITHER, 1]],
  ["hammered-dulcimer", [ZITHER, 1]],
  ["cuica", [DRUM, 1]],
  ["friction-drum", [DRUM, 1]],
  ["singing-bowl", [BOWL, 1]],
  ["bowed-bar", [BAR, 0.9]],
]);

/**
 * A small drawing of an instrument. One that has none gets a swinging string.
 * @param {string} instrument
 */
export function emblem(instrument) {
  const [drawing, size] = DRAWINGS.get(instrument) ?? [STRING, 0.9];
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 48 96");
  picture.setAttribute("aria-hidden", "true");
  for (const side of [1, -1]) {
    const half = document.createElementNS(SVG, "path");
    half.setAttribute("d", drawing);
    half.setAttribute("transform", `translate(24 48) scale(${side * size} ${size}) translate(-24 -48)`);
    picture.append(half);
  }
  return picture;
}
