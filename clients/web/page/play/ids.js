/** Whole numbers up to this survive a 32-bit float. */
const MOST = 2 ** 24;
/** Above the ids that pitches and a Morph's contacts have. */
const LEAST = 1000;

/** An id for a note or a touch, that another player of the same voice will hardly have. */
export function newId() {
  return LEAST + Math.floor(Math.random() * (MOST - LEAST));
}
