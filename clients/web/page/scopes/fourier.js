/**
 * The amplitude of each frequency up to half the rate, through a Hann window. A full-scale sine gives 1. The
 * browser's own analyser would need a running AudioContext, which it allows only after a click.
 * @param {number} size A power of two.
 */
export function analyser(size) {
  const cosines = new Float32Array(size).map((_, index) => Math.cos((2 * Math.PI * index) / size));
  const reversed = new Uint32Array(size);
  for (let index = 1; index < size; index++)
    reversed[index] = (reversed[index >> 1] >> 1) | (index & 1 ? size / 2 : 0);
  const [real, imaginary, amplitudes] = [size, size, size / 2].map((length) => new Float32Array(length));

  return (/** @type {Float32Array} */ samples) => {
    for (let index = 0; index < size; index++) real[reversed[index]] = samples[index] * (1 - cosines[index]);
    imaginary.fill(0);
    for (let half = 1; half < size; half *= 2) {
      for (let step = 0; step < half; step++) {
        const turn = (step * size) / (2 * half);
        const cosine = cosines[turn];
        const sine = cosines[turn + size / 4];
        for (let even = step; even < size; even += 2 * half) {
          const odd = even + half;
          const turnedReal = real[odd] * cosine - imaginary[odd] * sine;
          const turnedImaginary = real[odd] * sine + imaginary[odd] * cosine;
          real[odd] = real[even] - turnedReal;
          imaginary[odd] = imaginary[even] - turnedImaginary;
          real[even] += turnedReal;
          imaginary[even] += turnedImaginary;
        }
      }
    }
    for (let bin = 0; bin < size / 2; bin++) {
      amplitudes[bin] = (2 / size) * Math.sqrt(real[bin] ** 2 + imaginary[bin] ** 2);
    }
    return amplitudes;
  };
}
