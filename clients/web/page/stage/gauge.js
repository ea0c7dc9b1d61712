/** A picture's scale falls by e in this long. A decay stays visible, and a quiet sound still grows into view. */
const FORGETTING_SECONDS = 4;
/** A blur loses its width by e in this long, about as the eye's does. */
const BLUR_SECONDS = 0.35;
const STROBE_SECONDS = 0.2;

/** The value that fills a picture. */
export class Gauge {
  /** @param {number} least Anything far below this is drawn as still. */
  constructor(least = 1e-8) {
    this.least = least;
    this.full = least;
  }

  /**
   * @param {number} peak
   * @param {number} seconds
   */
  update(peak, seconds) {
    this.full = Math.max(peak, this.full * Math.exp(-seconds / FORGETTING_SECONDS), this.least);
    return this.full;
  }
}

/** How far each point of a string has lately swung. Frames catch it at random, so this is what an eye sees. */
export class Blur {
  above = new Float32Array();
  below = new Float32Array();

  /**
   * @param {Float32Array} metres
   * @param {number} seconds
   */
  update(metres, seconds) {
    const kept = Math.exp(-seconds / BLUR_SECONDS);
    this.above = metres.map((value, index) => Math.max(value, kept * (this.above[index] ?? 0)));
    this.below = metres.map((value, index) => Math.min(value, kept * (this.below[index] ?? 0)));
  }
}

/**
 * A shape as a stroboscope would show it. Frames catch a vibration at random, and a surface that was drawn as
 * caught would flash between light and dark. So each frame is turned to agree with the last, and averaged in.
 */
export class Strobe {
  metres = new Float32Array();

  /**
   * @param {Float32Array} caught
   * @param {number} seconds
   */
  update(caught, seconds) {
    const held = this.metres.length === caught.length ? this.metres : new Float32Array(caught.length);
    const sign = held.reduce((sum, value, index) => sum + value * caught[index], 0) < 0 ? -1 : 1;
    const share = 1 - Math.exp(-seconds / STROBE_SECONDS);
    this.metres = held.map((value, index) => value + share * (sign * caught[index] - value));
    return this.metres;
  }
}
