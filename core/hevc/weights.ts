import type { BitReader } from "../h26x/bit_reader.ts";
import type { PredWeightTable, Sps, Weights } from "./syntax.ts";

/** Parses pred_weight_table() (7.3.6.3, 7.4.7.3). */
export function parseWeights(
  bits: BitReader,
  sps: Sps,
  numRefIdxActive: readonly [number, number],
): PredWeightTable {
  const hasChroma = sps.chromaFormatIdc !== 0;
  const lumaDenom = bits.ue("luma_log2_weight_denom", 0, 7);
  const chromaDenom = lumaDenom +
    (hasChroma
      ? bits.se("delta_chroma_log2_weight_denom", -lumaDenom, 7 - lumaDenom)
      : 0);
  // Offsets are coded for 8-bit samples, unless they have high precision.
  const [lumaShift, chromaShift] = [sps.bitDepthLuma, sps.bitDepthChroma]
    .map((depth) => sps.highPrecisionOffsets ? 0 : depth - 8);
  const lumaHalf = 1 << sps.bitDepthLuma - lumaShift - 1;
  const half = 1 << sps.bitDepthChroma - chromaShift - 1;

  const [l0, l1] = numRefIdxActive.map((length, list): Weights[] => {
    const flags = (name: string): boolean[] =>
      Array.from(
        { length },
        (_, i) => bits.at(i).flag(`${name}_weight_l${list}_flag`),
      );
    const lumaFlags = flags("luma");
    const chromaFlags = hasChroma ? flags("chroma") : [];
    return lumaFlags.map((lumaFlag, i) => {
      const weight: [number, number, number] = [
        1 << lumaDenom,
        1 << chromaDenom,
        1 << chromaDenom,
      ];
      const offset: [number, number, number] = [0, 0, 0];
      if (lumaFlag) {
        weight[0] += bits.at(i).se(`delta_luma_weight_l${list}`, -128, 127);
        offset[0] =
          bits.at(i).se(`luma_offset_l${list}`, -lumaHalf, lumaHalf - 1) <<
          lumaShift;
      }
      for (let j = 0; chromaFlags[i] && j < 2; j++) {
        weight[j + 1] += bits.at(i, j).se(
          `delta_chroma_weight_l${list}`,
          -128,
          127,
        );
        const delta = bits.at(i, j).se(
          `delta_chroma_offset_l${list}`,
          -4 * half,
          4 * half - 1,
        );
        const value = half + delta - (half * weight[j + 1] >> chromaDenom);
        offset[j + 1] = Math.max(-half, Math.min(half - 1, value)) <<
          chromaShift;
      }
      return { weight, offset };
    });
  });
  return {
    lumaLog2WeightDenom: lumaDenom,
    chromaLog2WeightDenom: chromaDenom,
    lists: [l0, l1],
  };
}
