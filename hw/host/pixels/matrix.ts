/** From a picture's colour space to the converter's matrix. @module */
import { FRACTION_BITS, GAIN_BITS } from "../../asm/pixels/memory_map.ts";
import { depthOf, type Picture, type Size } from "./job.ts";

/** KR and KB. */
type LumaWeights = readonly [number, number];

const BT601: LumaWeights = [0.299, 0.114];
const BT709: LumaWeights = [0.2126, 0.0722];
const BT2020: LumaWeights = [0.2627, 0.0593];

/** H.264 Table E-5, by the name of a matrix or of the primaries that imply it. */
const NAMED = new Map<string | null, LumaWeights>([
  ["bt709", BT709],
  ["bt470bg", BT601],
  ["smpte170m", BT601],
  ["bt2020", BT2020],
  ["bt2020-ncl", BT2020],
]);

/** The rows of that table for which WebCodecs has no name, by code point. */
const UNNAMED = new Map<number | undefined, LumaWeights>([
  [4, [0.3, 0.11]], // FCC
  [7, [0.212, 0.087]], // SMPTE 240M
  [10, BT2020], // Constant luminance is no matrix. This is the nearest one.
]);
const YCGCO = 8;

/** Whether a picture that names no matrix is taken as BT.709, not BT.601. */
export function isHighDefinition({ width, height }: Size): boolean {
  return width >= 1280 || height > 576;
}

/** Whether the planes are G, B and R. Table E-5 allows that only in 4:4:4. */
export function isRgb({ format, colorSpace }: Picture): boolean {
  return colorSpace.matrix === "rgb" && format.startsWith("I444");
}

/** Whether it is the lossless form of YCgCo, whose chroma has one more bit. */
export function isLifted(picture: Picture): boolean {
  return picture.matrixCoefficients === YCGCO &&
    picture.format.startsWith("I444") &&
    depthOf(picture, 1) === depthOf(picture, 0) + 1;
}

/** How a signal is coded: the sample for 0, and what 1 adds to that. */
interface Coding {
  readonly zero: number;
  readonly unit: number;
}

/** A gain for each plane that is read, and what is added to their sum. */
export interface Weights {
  readonly gains: readonly number[];
  readonly bias: number;
}

const FULL_BYTE: Coding = { zero: 0, unit: 255 };

/** E.2.1, for luma or R, G and B, or else for a colour difference. */
function coding(picture: Picture, depth: number, isChroma: boolean): Coding {
  const step = 2 ** (depth - 8), { fullRange } = picture.colorSpace;
  // Cg and Co have the excursion of luma.
  const excursion = isChroma && picture.matrixCoefficients !== YCGCO
    ? 224
    : 219;
  return {
    zero: isChroma ? 128 * step : fullRange ? 0 : 16 * step,
    unit: fullRange ? 2 ** depth - 1 : excursion * step,
  };
}

function codingOfPlane(picture: Picture, index: number): Coding {
  const isChroma = index > 0 && !isRgb(picture);
  if (!isChroma || !isLifted(picture)) {
    return coding(picture, depthOf(picture, index), isChroma);
  }
  const { unit } = codingOfPlane(picture, 0);
  return { zero: 2 ** depthOf(picture, 0), unit: 2 * unit };
}

/** Takes gains between signals to weights between their samples. */
function weigh(
  signalGains: readonly number[],
  from: readonly Coding[],
  to: Coding,
): Weights {
  const gains = signalGains.map((gain, i) => gain * to.unit / from[i].unit);
  const bias = gains.reduce(
    (sum, gain, i) => sum - gain * from[i].zero,
    to.zero,
  );
  return { gains, bias };
}

function codings(picture: Picture): Coding[] {
  return [0, 1, 2].map((index) => codingOfPlane(picture, index));
}

const FROM_GBR = [[0, 0, 1], [1, 0, 0], [0, 1, 0]];

/** The gains of the three planes' signals in red, green and blue. */
function toRgbGains(picture: Picture): number[][] {
  const { colorSpace: { matrix, primaries }, matrixCoefficients } = picture;
  if (isRgb(picture)) return FROM_GBR;
  // E-37 to E-40.
  if (matrixCoefficients === YCGCO) return [[1, -1, 1], [1, 1, 0], [1, -1, -1]];
  const [kr, kb] = NAMED.get(matrix) ?? UNNAMED.get(matrixCoefficients) ??
    NAMED.get(primaries) ??
    (isHighDefinition(picture) ? BT709 : BT601);
  // E-28 to E-30, solved for R, G and B.
  const red = 2 * (1 - kr), blue = 2 * (1 - kb), kg = 1 - kr - kb;
  return [[1, 0, red], [1, -blue * kb / kg, -red * kr / kg], [1, blue, 0]];
}

/** The gains of G, B and R in Y, Cb or Cr, by BT.601 (E-28 to E-30). */
function fromRgbGains(index: number): number[] {
  const [kr, kb] = BT601, luma = [1 - kr - kb, kb, kr];
  if (index === 0) return luma;
  return luma.map((k, i) => (Number(i === index) - k) / (2 - 2 * luma[index]));
}

/**
 * From the three planes to the bytes of red, green and blue.
 *
 * @param unlifted Whether YCgCo has been turned into G, B and R already.
 */
export function channelWeights(picture: Picture, unlifted = false): Weights[] {
  const from = codings(picture);
  if (unlifted) from.fill(from[0]);
  return (unlifted ? FROM_GBR : toRgbGains(picture))
    .map((gains) => weigh(gains, from, FULL_BYTE));
}

/** From luma alone, or from G, B and R, to a byte of grey. */
export function grayWeights(picture: Picture): Weights {
  const gains = isRgb(picture) ? fromRgbGains(0) : [1];
  return weigh(gains, codings(picture), FULL_BYTE);
}

/** From G, B and R to Y, Cb or Cr of `depth` bits, in the same range. */
export function rgbToYCbCr(
  picture: Picture,
  index: number,
  depth: number,
): Weights {
  const to = coding(picture, depth, index > 0);
  return weigh(fromRgbGains(index), codings(picture), to);
}

/** From a plane to the same signal in `depth` bits. */
export function requantizing(
  picture: Picture,
  index: number,
  depth: number,
): Weights {
  if (depth === depthOf(picture, index)) return { gains: [1], bias: 0 };
  const to = coding(picture, depth, index > 0 && !isRgb(picture));
  return weigh([1], [codingOfPlane(picture, index)], to);
}

/**
 * The words to store at `MATRIX`, for red first or, if `swapped`, blue.
 *
 * @param deep Whether they are for the kernels that read 16-bit samples.
 */
export function packMatrix(
  picture: Picture,
  swapped: boolean,
  deep = false,
): number[] {
  const channels = channelWeights(picture).map(({ gains }) =>
    gains.map((gain, i) => gain * 2 ** (depthOf(picture, i) - 8))
  );
  if (swapped) channels.reverse();
  const gains = channels.flatMap(([, ...chroma]) => chroma)
    .map((x) => Math.round(x * 2 ** GAIN_BITS));
  const black = picture.colorSpace.fullRange ? 0 : 16, gain = channels[0][0];
  const one = 2 ** FRACTION_BITS, finer = deep ? 2 ** 8 : 2;
  const lumaGain = Math.round(finer * one * gain);
  // Mid-grey is exact, which halves the error of a coarse gain. The half makes
  // the final shift round to nearest.
  const bias = ((128 - black) * gain + 0.5) * one - 128 * lumaGain / finer;
  return [lumaGain, Math.round(bias), ...gains];
}
