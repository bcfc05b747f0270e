/** From a picture's colour space to the converter's matrix. @module */
import { FRACTION_BITS, GAIN_BITS } from "../../asm/pixels/memory_map.ts";
import type { Picture, Size } from "./job.ts";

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

/** The gains of Cb and Cr in red, green and blue. */
function chromaGains(picture: Picture): number[][] {
  const { colorSpace, matrixCoefficients } = picture;
  const { matrix, primaries, fullRange } = colorSpace;
  if (matrixCoefficients === YCGCO) {
    // E-37 to E-40. Here chroma has the excursion of luma (E-13 to E-15).
    const one = fullRange ? 1 : 255 / 219;
    return [[-one, one], [one, 0], [-one, -one]];
  }
  const [kr, kb] = NAMED.get(matrix) ?? UNNAMED.get(matrixCoefficients) ??
    NAMED.get(primaries) ??
    (isHighDefinition(picture) ? BT709 : BT601);
  // E-28 to E-30, solved for R, G and B.
  const scale = fullRange ? 2 : 2 * 255 / 224;
  const red = scale * (1 - kr), blue = scale * (1 - kb), kg = 1 - kr - kb;
  return [[0, red], [-blue * kb / kg, -red * kr / kg], [blue, 0]];
}

/** The words to store at `MATRIX`, for red first or, if `swapped`, blue. */
export function packMatrix(picture: Picture, swapped: boolean): number[] {
  const [black, gain] = picture.colorSpace.fullRange ? [0, 1] : [16, 255 / 219];
  const channels = chromaGains(picture);
  if (swapped) channels.reverse();
  const gains = channels.flat().map((x) => Math.round(x * 2 ** GAIN_BITS));
  const one = 2 ** FRACTION_BITS;
  const lumaGain = Math.round(2 * one * gain);
  // Mid-grey is exact, which halves the error of so coarse a gain. The half
  // makes the final shift round to nearest.
  const bias = ((128 - black) * gain + 0.5) * one - 128 * lumaGain / 2;
  return [lumaGain, Math.round(bias), ...gains];
}
