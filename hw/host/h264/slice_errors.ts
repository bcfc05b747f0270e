/**
 * Turns the module's error bits into errors.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { lostPartitions } from "../../../core/h264/backend.ts";
import * as layout from "./layout.ts";

const FAULTS: readonly (readonly [bit: number, reason: string])[] = [
  [layout.ERROR_CABAC_OFFSET, "codIOffset starts at 510 or 511"],
  [layout.ERROR_PAST_PICTURE, "it goes on past the end of the picture"],
  [layout.ERROR_MB_TYPE, "mb_type or sub_mb_type is out of range"],
  [layout.ERROR_CHROMA_PRED_MODE, "intra_chroma_pred_mode is out of range"],
  [layout.ERROR_REF_IDX, "ref_idx is past the end of its list"],
  [layout.ERROR_MVD, "mvd is out of range"],
  [layout.ERROR_CBP, "coded_block_pattern is out of range"],
  [layout.ERROR_QP_DELTA, "mb_qp_delta is out of range"],
  [layout.ERROR_CODEWORD, "a codeword is invalid"],
  [layout.ERROR_LEVEL, "a coefficient level is out of range"],
  [layout.ERROR_BLOCK_OVERRUN, "the coefficients overrun their block"],
  [layout.ERROR_OVERLAP, "another slice has covered the macroblock"],
  [
    layout.ERROR_INTRA_MODE,
    "an intra mode needs samples that are not available",
  ],
];

/** The error that `bits`, which are not 0, stand for. */
export function sliceError(bits: number, macroblock: number): DecodeError {
  if (bits % layout.ERROR_LOST_B === 0) {
    return lostPartitions(bits / layout.ERROR_LOST_B);
  }
  const fault = FAULTS.find(([bit]) => bits & bit);
  if (!fault) {
    return new DecodeError("truncated", "Slice data is cut short", {
      macroblock,
    });
  }
  return new DecodeError("invalid", `Cannot decode slice data as ${fault[1]}`, {
    macroblock,
  });
}
