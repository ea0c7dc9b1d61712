/** Seconds of sound kept in hand against a late piece. It grows after each gap, and shrinks while all is well. */
const LEAST_MARGIN = 0.03;
const MOST_MARGIN = 0.4;
const MARGIN_GROWTH = 1.5;
const MARGIN_DECAY = 0.95;
const REVIEW_SECONDS = 1;
const FADE_FRAMES = 128;

/**
 * Plays pieces of sound end to end, as soon as the network allows. An AudioWorklet would be the usual way, but
 * browsers deny it to a page that a tablet loads over plain HTTP.
 */
export class Speaker {
  #context;
  #margin = LEAST_MARGIN;
  /** The frame of the context on which the next piece starts. */
  #next = 0;
  #reviewed = 0;
  #leastLead = Number.POSITIVE_INFINITY;
  /** Seconds to leave out, because the sound has fallen behind the player's hands. */
  #excess = 0;
  /**
   * What would have come next, had nothing been left out.
   * @type {Float32Array[] | undefined}
   */
  #cut;

  /** @param {number} rate At the server's own rate, the pieces join without a seam. */
  constructor(rate) {
    this.#context = new AudioContext({ sampleRate: rate, latencyHint: "interactive" });
    this.#context.onstatechange = () => this.wake();
    this.wake();
  }

  /** A call or another app interrupts the sound on a phone, and the browser leaves it so. */
  wake() {
    const { state } = this.#context;
    if (state !== "running" && state !== "closed") this.#context.resume().catch(() => {});
  }

  close() {
    this.#context.close();
  }

  /** @param {Float32Array<ArrayBuffer>[]} sides */
  play(sides) {
    const { state, currentTime: now, sampleRate: rate } = this.#context;
    if (state !== "running") return;
    const [lead, seconds] = [this.#next / rate - now, sides[0].length / rate];
    if (lead <= 0) {
      if (this.#next > 0) this.#margin = Math.min(this.#margin * MARGIN_GROWTH, MOST_MARGIN);
      this.#next = Math.ceil((now + this.#margin) * rate);
      [this.#cut, this.#excess, this.#leastLead] = [[], 0, 0];
    } else {
      this.#review(now, lead);
    }
    if (this.#excess >= seconds || lead > 2 * MOST_MARGIN) {
      this.#excess -= seconds;
      this.#cut ??= sides;
    } else {
      this.#schedule(sides);
    }
  }

  /**
   * The two machines' clocks drift apart, and a burst after a stall leaves the sound late.
   * @param {number} now
   * @param {number} lead
   */
  #review(now, lead) {
    this.#leastLead = Math.min(this.#leastLead, lead);
    if (now < this.#reviewed + REVIEW_SECONDS) return;
    this.#margin = Math.max(this.#margin * MARGIN_DECAY, LEAST_MARGIN);
    this.#excess = this.#leastLead - this.#margin;
    [this.#reviewed, this.#leastLead] = [now, Number.POSITIVE_INFINITY];
  }

  /** @param {Float32Array<ArrayBuffer>[]} sides */
  #schedule(sides) {
    const rate = this.#context.sampleRate;
    const buffer = this.#context.createBuffer(sides.length, sides[0].length, rate);
    for (const [side, samples] of sides.entries()) {
      if (this.#cut) crossFade(this.#cut[side] ?? [], samples);
      buffer.copyToChannel(samples, side);
    }
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(this.#context.destination);
    source.start(this.#next / rate);
    this.#next += buffer.length;
    this.#cut = undefined;
  }
}

/**
 * @param {ArrayLike<number>} from
 * @param {Float32Array} to
 */
function crossFade(from, to) {
  for (let frame = 0; frame < Math.min(FADE_FRAMES, to.length); frame++) {
    const share = frame / FADE_FRAMES;
    to[frame] = share * to[frame] + (1 - share) * (from[frame] ?? 0);
  }
}
