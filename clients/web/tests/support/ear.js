/** In the page: whatever goes to the loudspeakers goes to an analyser too. */
export function eavesdrop() {
  const connect = /** @type {(to: AudioNode) => AudioNode} */ (AudioNode.prototype.connect);
  const shared = /** @type {any} */ (window);
  shared.AudioNode.prototype.connect = function (/** @type {AudioNode} */ to) {
    shared.analyser ??= new AnalyserNode(to.context, { fftSize: 16384, smoothingTimeConstant: 0 });
    if (to === to.context.destination) connect.call(this, shared.analyser);
    return connect.call(this, to);
  };
}

/** In the page. It is 0 while nothing is heard. */
export function loudestHertz() {
  /** @type {AnalyserNode | undefined} */
  const analyser = /** @type {any} */ (window).analyser;
  const decibels = new Float32Array(8192).fill(-200);
  analyser?.getFloatFrequencyData(decibels);
  const peak = Math.max(...decibels);
  return analyser && peak > -60 ? (decibels.indexOf(peak) * analyser.context.sampleRate) / 16384 : 0;
}
