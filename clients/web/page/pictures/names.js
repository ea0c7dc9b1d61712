/**
 * A name in lines of at most this width. If there are too few of them, its middle is left out, since names that are
 * alike mostly differ at their ends.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} name
 * @param {number} width
 * @param {number} mostLines
 */
export function fitName(pen, name, width, mostLines = 1) {
  const fits = (/** @type {string} */ text) => pen.measureText(text).width <= width;
  const lines = [""];
  for (const word of name.split(/(?<=-)/)) {
    const last = lines.length - 1;
    if (lines[last] && !fits(lines[last] + word) && lines.length < mostLines) lines.push(word);
    else lines[last] += word;
  }
  return lines.map((line) => {
    let text = line;
    for (let kept = line.length - 1; !fits(text) && kept > 2; kept--) {
      const head = Math.floor(kept / 3);
      text = `${line.slice(0, head)}…${line.slice(head - kept)}`;
    }
    return text;
  });
}
