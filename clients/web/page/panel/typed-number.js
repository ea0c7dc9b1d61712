const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;
/** Ten thousand in London, and ten in Berlin. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const THOUSANDS_BY_COMMAS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const THOUSANDS_BY_POINTS = /^[+-]?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})$/;
const THOUSANDS_BY_GAPS = /(\d)[\s'’](?=\d{3}(\D|$))/g;

/**
 * Reads a number as people type it, with or without its unit. Throws an error that says what to type instead.
 * @param {string} typed
 * @param {string} unit
 */
export function readNumber(typed, unit) {
  let text = typed.normalize("NFKC").toLowerCase().replace(/[−–]/g, "-").trim();
  const symbol = unit.normalize("NFKC").toLowerCase();
  if (symbol && text.endsWith(symbol)) text = text.slice(0, -symbol.length).trim();
  text = text.replace(THOUSANDS_BY_GAPS, "$1");
  if (AMBIGUOUS.test(text)) {
    const readings = [text.replace(",", ""), Number(text.replace(",", "."))];
    throw new Error(`${text} is ambiguous: type ${readings.join(" or ")}.`);
  }
  if (THOUSANDS_BY_COMMAS.test(text)) text = text.replaceAll(",", "");
  else if (THOUSANDS_BY_POINTS.test(text)) text = text.replaceAll(".", "");
  text = text.replace(",", ".");
  if (!PLAIN.test(text)) throw new Error(`“${typed.trim()}” is not a number${unit && ` of ${unit}`}.`);
  return Number(text);
}
