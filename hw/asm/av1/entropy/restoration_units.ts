/** The units of loop restoration, and their syntax (5.11.57 and 5.11.58). */
import {
  RESTORE_NONE,
  RESTORE_SGRPROJ,
  RESTORE_SWITCHABLE,
  RESTORE_WIENER,
  SUPERRES_NUM,
} from "../../../../core/av1/constants.ts";
import { RESTORATION_UNIT_SIZE } from "../../../host/av1/layout.ts";
import { round2, signedByteAt, wordAt } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import { shiftX, shiftY } from "../format.ts";
import { frame } from "../jobs.ts";
import { LAST_RESTORATION } from "../scratch.ts";
import {
  SGR_SCALES,
  SGRPROJ_XQD_MAX,
  SGRPROJ_XQD_MID,
  SGRPROJ_XQD_MIN,
  WIENER_TAPS_K,
  WIENER_TAPS_MAX,
  WIENER_TAPS_MID,
  WIENER_TAPS_MIN,
} from "../tables.ts";
import {
  RESTORATION_TYPE_CDF,
  USE_SGRPROJ_CDF,
  USE_WIENER_CDF,
} from "./cdfs.ts";
import {
  readFlag,
  readLiteral,
  readOneOf3,
  readUniform,
} from "./symbol_decoder.ts";

// A unit begins with its type. Then come three taps of each Wiener filter, the
// vertical one first, or the set and the two weights of the self guided filter.
export const UNIT_TAPS = 1;
export const UNIT_SET = 1;
export const UNIT_WEIGHTS = 2;

/** @inline */
export function unitAt(plane: i32, row: i32, col: i32): usize {
  const index = (plane * (frame.mapRows >> 3) + row) * (frame.mapCols >> 3);
  return frame.restorationUnits + RESTORATION_UNIT_SIZE * (index + col);
}

/** count_units_in_frame. @inline */
export function countUnits(plane: i32, length: i32): i32 {
  return max(round2(length, frame.restorationSizeLog2(plane)), 1);
}

/** Sets the values that the first units of a tile are coded against. */
export function resetRestoration(): void {
  for (let plane = 0; plane < 3; plane++) {
    const last = LAST_RESTORATION + 16 * plane;
    for (let i = 0; i < 6; i++) {
      store<i8>(last + UNIT_TAPS + i, load<i8>(WIENER_TAPS_MID + i % 3));
    }
    store<u16>(last + 8 + UNIT_WEIGHTS, load<u16>(SGRPROJ_XQD_MID));
  }
}

function readSubexp(count: i32, k: i32): i32 {
  let mk = 0;
  for (let length = k; count > mk + (3 << length); length = ctz(mk)) {
    if (!readLiteral(1)) return readLiteral(length) + mk;
    mk += 1 << length;
  }
  return readUniform(count - mk) + mk;
}

function inverseRecenter(r: i32, v: i32): i32 {
  return v > 2 * r ? v : v & 1 ? r - (v + 1 >> 1) : r + (v >> 1);
}

/** Replaces the byte at `at` by decode_signed_subexp_with_ref_bool, for `low` to `high`. */
function readChange(at: usize, low: i32, high: i32, k: i32): void {
  const count = high + 1 - low, r = signedByteAt(at) - low;
  const v = readSubexp(count, k);
  const value = 2 * r <= count
    ? low + inverseRecenter(r, v)
    : high - inverseRecenter(count - 1 - r, v);
  store<i8>(at, value);
}

function readWiener(last: usize, plane: i32): void {
  for (let i = 0; i < 6; i++) {
    const at = last + UNIT_TAPS + i, j = i % 3;
    if (plane && j == 0) store<i8>(at, 0);
    else {
      const low = signedByteAt(WIENER_TAPS_MIN + j);
      const high = signedByteAt(WIENER_TAPS_MAX + j);
      readChange(at, low, high, signedByteAt(WIENER_TAPS_K + j));
    }
  }
}

function readSelfGuided(last: usize): void {
  const set = readLiteral(4);
  store<u8>(last + UNIT_SET, set);
  for (let i = 0; i < 2; i++) {
    const at = last + UNIT_WEIGHTS + i;
    const low = signedByteAt(SGRPROJ_XQD_MIN + i);
    const high = signedByteAt(SGRPROJ_XQD_MAX + i);
    if (wordAt(SGR_SCALES + 4 * set + 2 * i)) readChange(at, low, high, 4);
    else store<i8>(at, i ? clip3(low, high, 128 - signedByteAt(at - 1)) : 0);
  }
}

function readUnit(plane: i32, unit: usize): void {
  let type = frame.frameRestorationType(plane);
  if (type == RESTORE_SWITCHABLE) type = readOneOf3(RESTORATION_TYPE_CDF);
  else if (
    !readFlag(type == RESTORE_WIENER ? USE_WIENER_CDF : USE_SGRPROJ_CDF)
  ) return;
  if (type == RESTORE_NONE) return;
  const last = LAST_RESTORATION + 16 * plane + 8 * i32(type == RESTORE_SGRPROJ);
  if (type == RESTORE_WIENER) readWiener(last, plane);
  else readSelfGuided(last);
  store<u8>(last, type);
  store<u64>(unit, load<u64>(last));
}

/** read_lr, for the superblock at a position. */
export function readRestoration(row: i32, col: i32): void {
  const side = 1 << frame.superblockLog2;
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    if (frame.frameRestorationType(plane) == RESTORE_NONE) continue;
    const subX = shiftX(plane), subY = shiftY(plane);
    const log2 = frame.restorationSizeLog2(plane);
    const rowEnd = min(
      countUnits(plane, round2(frame.height, subY)),
      -(-(row + side) * (4 >> subY) >> log2),
    );
    const scale = (4 >> subX) * frame.superresDenom;
    const colLog2 = log2 + ctz(SUPERRES_NUM);
    const colEnd = min(
      countUnits(plane, round2(frame.upscaledWidth, subX)),
      -(-(col + side) * scale >> colLog2),
    );
    for (let i = -(-row * (4 >> subY) >> log2); i < rowEnd; i++) {
      for (let j = -(-col * scale >> colLog2); j < colEnd; j++) {
        readUnit(plane, unitAt(plane, i, j));
      }
    }
  }
}
