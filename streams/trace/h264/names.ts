/** The standard's names for values and blocks. @module */
import * as R from "../../../core/h264/record.ts";
import { SliceType } from "../../../core/h264/backend.ts";
import { BlockCat } from "../../../core/h264/software/block_category.ts";
import {
  B_SUB_TYPES,
  B_TYPES,
  P_SUB_TYPES,
  P_TYPES,
} from "../../../core/h264/tables/macroblock_types.ts";

const MODES = ["Direct", "L0", "L1", "Bi"];

/** Table 7-11. */
const I_NAMES = [
  "I_NxN",
  ...Array.from(
    { length: R.MB_I_PCM - R.MB_I_16X16 },
    (_, i) => `I_16x16_${i & 3}_${(i >> 2) % 3}_${Number(i >= 12)}`,
  ),
  "I_PCM",
];

/** Tables 7-13, 7-14, 7-17 and 7-18. */
function namesOf(
  prefix: string,
  types: readonly (readonly number[])[],
): string[] {
  return types.map(([width, height, ...modes]) =>
    [prefix, ...modes.map((mode) => MODES[mode]), `${width}x${height}`].join(
      "_",
    )
  );
}

const P_NAMES = [...namesOf("P", P_TYPES).with(4, "P_8x8ref0"), ...I_NAMES];
const B_NAMES = [
  ...namesOf("B", B_TYPES).with(0, "B_Direct_16x16"),
  ...I_NAMES,
];
const P_SUB_NAMES = namesOf("P", P_SUB_TYPES);
const B_SUB_NAMES = namesOf("B", B_SUB_TYPES).with(0, "B_Direct_8x8");
/** By slice_type % 5. */
const MB_NAMES = [P_NAMES, B_NAMES, I_NAMES, P_NAMES, ["SI", ...I_NAMES]];

/** What the value of an element of slice data means, where that needs saying. */
export function noteOn(
  name: string,
  value: number,
  sliceType: SliceType,
): string | undefined {
  switch (name) {
    case "mb_type":
      return MB_NAMES[sliceType][value];
    case "sub_mb_type":
      return (sliceType === SliceType.B ? B_SUB_NAMES : P_SUB_NAMES)[value];
    case "coded_block_pattern":
      return `luma ${value & 15}, chroma ${value >> 4}`;
    case "cabac_alignment_one_bit":
      return value === 1 ? undefined : "should be 1";
    case "pcm_alignment_zero_bit":
      return value === 0 ? undefined : "should be 0";
    case "coeff_token":
      return `TotalCoeff ${value >> 2}, TrailingOnes ${value & 3}`;
  }
}

/** The array of residual() (7.3.5.3) that a block's levels go to. */
export function blockName(
  category: BlockCat,
  plane: number,
  blkIdx: number,
): string {
  const prefix = ["", "Cb", "Cr"][plane];
  switch (category) {
    case BlockCat.Intra16x16Dc:
      return `${prefix}Intra16x16DCLevel`;
    case BlockCat.Intra16x16Ac:
      return `${prefix}Intra16x16ACLevel[${blkIdx}]`;
    case BlockCat.Luma4x4:
      return `${prefix || "Luma"}Level4x4[${blkIdx}]`;
    case BlockCat.Luma8x8:
      return `${prefix || "Luma"}Level8x8[${blkIdx >> 2}]`;
    case BlockCat.ChromaDc:
      return `ChromaDCLevel[${plane - 1}]`;
    case BlockCat.ChromaAc:
      return `ChromaACLevel[${plane - 1}][${blkIdx}]`;
  }
}

/** Table 7-1, by nal_unit_type. */
export const NAL_NAMES: Readonly<Record<number, string>> = {
  1: "slice",
  2: "slice data partition A",
  3: "slice data partition B",
  4: "slice data partition C",
  5: "IDR slice",
  6: "SEI",
  7: "sequence parameter set",
  8: "picture parameter set",
  9: "access unit delimiter",
  10: "end of sequence",
  11: "end of stream",
  12: "filler data",
  13: "sequence parameter set extension",
  14: "prefix",
  15: "subset sequence parameter set",
  16: "depth parameter set",
  19: "auxiliary slice",
  20: "slice extension",
  21: "slice extension for depth",
};
