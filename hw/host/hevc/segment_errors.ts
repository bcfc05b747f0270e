/** Turns the module's error bits into errors. @module */
import { DecodeError } from "../../../core/errors.ts";
import * as layout from "./layout.ts";

const FAULTS: readonly (readonly [bit: number, reason: string])[] = [
  [layout.ERROR_CABAC_OFFSET, "ivlOffset is not below ivlCurrRange"],
  [layout.ERROR_PAST_PICTURE, "it goes on behind the end of its picture"],
  [layout.ERROR_OVERLAP, "it begins inside the segment before it"],
  [layout.ERROR_MVD, "a motion vector difference is out of range"],
  [layout.ERROR_QP_DELTA, "CuQpDeltaVal is out of range"],
  [layout.ERROR_LEVEL, "a coefficient level is out of range"],
  [layout.ERROR_SUBSTREAM_END, "end_of_subset_one_bit is 0"],
  [layout.ERROR_TRAILING_BITS, "it ends before its data does"],
];

/** The error that `bits`, which are not 0, stand for, at a coding tree block. */
export function segmentError(bits: number, macroblock: number): DecodeError {
  const fault = FAULTS.find(([bit]) => bits & bit);
  const [code, message] = fault
    ? ["invalid", `Cannot decode a slice segment as ${fault[1]}`] as const
    : bits & layout.ERROR_NO_SLICE
    ? [
      "missing-slice",
      "A dependent slice segment does not follow an intact one",
    ] as const
    : [
      "truncated",
      "The slice segment data ends inside a coding tree unit",
    ] as const;
  return new DecodeError(code, message, { macroblock });
}
