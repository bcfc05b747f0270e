/** residual_block_cabac() (7.3.5.3.3), fused with the inverse scan. */
import { ERROR_LEVEL } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import { SCAN_8X8, SIGNIFICANCE_8X8 } from "../tables.ts";
import {
  closeEngine,
  context,
  decision,
  openEngine,
  peekBypass,
  readExpGolombSuffix,
  refill,
  signed,
} from "./cabac_engine.ts";
import { fault } from "./fault.ts";

/** ctxBlockCat (Table 9-42). */
export const LUMA_DC = 0;
export const LUMA_AC = 1;
export const LUMA_4X4 = 2;
export const CHROMA_DC = 3;
export const CHROMA_AC = 4;

/**
 * Reads the levels, last first. Bit i of `significant` is place i of the scan.
 *
 * @returns How many there are.
 * @inline
 */
function readLevels(
  levels: usize,
  scan: usize,
  significant: u64,
  contexts: usize,
): i32 {
  const count = i32(popcnt(significant));
  // 9.3.3.1.3, in bytes. The first bin's context counts the levels of 1 until a
  // greater one comes, and that of the further bins counts the greater ones.
  // Chroma DC stops counting one sooner, but in 4:2:0 never gets that far.
  let first: usize = 8, step: usize = 8, further: usize = 5 * 8;
  do {
    refill();
    let magnitude = 1;
    if (decision(contexts + first)) {
      magnitude = 2;
      while (decision(contexts + further)) {
        refill();
        if (rarely(++magnitude == 15)) {
          magnitude += readEscape();
          break;
        }
      }
      first = step = 0;
      further = min(further + 8, 9 * 8);
    } else first = min(first + step, 4 * 8);
    const place = 63 - clz(significant);
    significant ^= u64(1) << place;
    store<i16>(levels + load<u8>(scan + usize(place)), signed(magnitude));
  } while (significant);
  return count;
}

/** The suffix of a level from 15 on. Flags one that 16 bits cannot hold. @inline */
function readEscape(): i32 {
  closeEngine();
  const suffix = readExpGolombSuffix(0);
  openEngine();
  if (15 + suffix > 32767 + peekBypass()) {
    closeEngine();
    fault(ERROR_LEVEL, 1);
  }
  return suffix;
}

/**
 * Reads coded_block_flag and, if it is set, a block of up to 16 levels.
 *
 * @returns The number of levels that are not 0.
 */
export function cabacBlock(
  category: i32,
  ctxIdxInc: i32,
  levels: usize,
  scan: usize,
): i32 {
  openEngine();
  if (!decision(context(85 + 4 * category + ctxIdxInc))) {
    closeEngine();
    return 0;
  }
  // ctxBlockCatOffset (Table 9-40), and maxNumCoeff - 1.
  const offset = i32(0x2f_2c_1d_0f_00 >> u64(8 * category)) & 255;
  let state = context((ctx.field ? 277 : 105) + offset);
  const lastPlace = 1 << (0xe3fef >> 4 * category & 15);
  let significant = 0, place = 1;
  do {
    refill();
    if (decision(state)) {
      significant |= place;
      // last_significant_coeff_flag lies 61 contexts on, in frames and fields.
      if (decision(state + 8 * 61)) break;
    }
    state += 8;
    place <<= 1;
  } while (place != lastPlace);
  const contexts = context(227 + 10 * category - i32(category == CHROMA_AC));
  const count = readLevels(levels, scan, u32(significant | place), contexts);
  closeEngine();
  return count;
}

/** Reads a block of 64 levels, which has no coded_block_flag. */
export function cabacBlock8x8(levels: usize): i32 {
  // For each place, 8 times the ctxIdx of its two flags (Table 9-43).
  let pairs = ctx.scans + SIGNIFICANCE_8X8;
  let significant: u64 = 0, place: u64 = 1;
  openEngine();
  do {
    refill();
    const pair = load<u32>(pairs);
    if (decision(context(0) + (pair & 0xffff))) {
      significant |= place;
      if (decision(context(0) + (pair >> 16))) break;
    }
    pairs += 4;
    place <<= 1;
  } while (i64(place) > 0);
  const count = readLevels(
    levels,
    ctx.scans + SCAN_8X8,
    significant | place,
    context(426),
  );
  closeEngine();
  return count;
}
