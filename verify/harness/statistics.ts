/** Sums up measurements. @module */

/** Keeps a frame that is almost or quite exact from deciding a mean. */
const MAX_PSNR = 60;

/** The PSNR over the samples of all planes, in dB. */
export function psnr(a: Uint8Array, b: Uint8Array): number {
  let squares = 0;
  for (let i = 0; i < a.length; i++) {
    const difference = a[i] - b[i];
    squares += difference * difference;
  }
  return Math.min(MAX_PSNR, 10 * Math.log10(255 * 255 * a.length / squares));
}

/** The arithmetic mean. */
export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The middle value, or the mean of the middle two. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length - 1 >> 1] + sorted[sorted.length >> 1]) / 2;
}
