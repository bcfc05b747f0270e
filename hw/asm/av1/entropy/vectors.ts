/** read_mv (5.11.31). */
import { frame } from "../jobs.ts";
import { colOf, packMv, rowOf } from "../state.ts";
import {
  MV_BIT_CDF,
  MV_CLASS0_BIT_CDF,
  MV_CLASS0_FR_CDF,
  MV_CLASS0_HP_CDF,
  MV_CLASS_CDF,
  MV_FR_CDF,
  MV_HP_CDF,
  MV_JOINT_CDF,
  MV_SIGN_CDF,
} from "./cdfs.ts";
import { readFlag, readLarge, readOneOf4 } from "./symbol_decoder.ts";

/** `comp` is 0 for the row and 1 for the column, plus twice MvCtx. */
function readComponent(comp: i32): i32 {
  const sign = readFlag(MV_SIGN_CDF + 4 * comp);
  const mvClass = readLarge(MV_CLASS_CDF + 32 * comp, 11);
  let whole = 0;
  let fractionCdf = MV_FR_CDF + 8 * comp, precisionCdf = MV_HP_CDF + 4 * comp;
  if (mvClass == 0) {
    whole = readFlag(MV_CLASS0_BIT_CDF + 4 * comp);
    fractionCdf = MV_CLASS0_FR_CDF + 8 * (2 * comp + whole);
    precisionCdf = MV_CLASS0_HP_CDF + 4 * comp;
  } else {
    whole = 1 << mvClass;
    for (let i = 0; i < mvClass; i++) {
      whole |= readFlag(MV_BIT_CDF + 4 * (10 * comp + i)) << i;
    }
  }
  const fraction = frame.forceIntegerMv ? 3 : readOneOf4(fractionCdf);
  const precision = frame.allowHighPrecisionMv ? readFlag(precisionCdf) : 1;
  const size = (whole << 3 | fraction << 1 | precision) + 1;
  return sign ? -size : size;
}

export function readMv(predicted: u32): u32 {
  // The vectors of an intra frame are those of block copies.
  const context = frame.isIntra;
  const joint = readOneOf4(MV_JOINT_CDF + 8 * context);
  const row = joint & 2 ? readComponent(2 * context) : 0;
  const col = joint & 1 ? readComponent(2 * context + 1) : 0;
  return packMv(rowOf(predicted) + row, colOf(predicted) + col);
}
