/** levelScale, by qP % 6 (8.6.3). */
// deno-fmt-ignore
export const LEVEL_SCALE: readonly number[] = [
  40, 45, 51, 57, 64, 72,
];

/** The default list of intra blocks from 8x8 up, in diagonal order (Table 7-6). */
// deno-fmt-ignore
export const DEFAULT_SCALING_INTRA: readonly number[] = [
  16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 17, 16, 17, 16, 17, 18,
  17, 18, 18, 17, 18, 21, 19, 20, 21, 20, 19, 21, 24, 22, 22, 24,
  24, 22, 22, 24, 25, 25, 27, 30, 27, 25, 25, 29, 31, 35, 35, 31,
  29, 36, 41, 44, 41, 36, 47, 54, 54, 47, 65, 70, 65, 88, 88, 115,
];

/** That of inter blocks. */
// deno-fmt-ignore
export const DEFAULT_SCALING_INTER: readonly number[] = [
  16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 17, 17, 17, 17, 17, 18,
  18, 18, 18, 18, 18, 20, 20, 20, 20, 20, 20, 20, 24, 24, 24, 24,
  24, 24, 24, 24, 25, 25, 25, 25, 25, 25, 25, 28, 28, 28, 28, 28,
  28, 33, 33, 33, 33, 33, 41, 41, 41, 41, 54, 54, 54, 71, 71, 91,
];

/** QpC for qPi from 30 to 43 (Table 8-9). */
const QPC_FROM_30 = [29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37];

/** QpC as a function of qPi (8.6.1). Only 4:2:0 uses the table. */
export function chromaQpOf(qPi: number, chromaFormatIdc: number): number {
  if (chromaFormatIdc !== 1) return Math.min(qPi, 51);
  return qPi < 30 ? qPi : qPi > 43 ? qPi - 6 : QPC_FROM_30[qPi - 30];
}
