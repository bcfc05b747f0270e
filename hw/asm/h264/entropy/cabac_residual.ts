/** residual_block_cabac() (7.3.5.3.3), fused with the inverse scan. */
import { ERROR_LEVEL } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import { is444 } from "../format.ts";
import {
  BLOCK_CONTEXTS,
  SCAN_8X8,
  SCAN_CHROMA_DC_422,
  SIGNIFICANCE_8X8,
} from "../tables.ts";
import { DEEP } from "../variant.ts";
import {
  closeEngine,
  decision,
  openEngine,
  peekBypass,
  readExpGolombSuffix,
  refill,
  signed,
} from "../../cabac/engine.ts";
import { context } from "./cabac_contexts.ts";
import { fault } from "./fault.ts";
import { LEVEL_BITS, storeLevel } from "./levels.ts";

/** ctxBlockCat (Table 9-42). */
export const LUMA_DC = 0;
export const LUMA_AC = 1;
export const LUMA_4X4 = 2;
export const CHROMA_DC = 3;
export const CHROMA_AC = 4;

/** ctxBlockCat of a plane in 4:4:4, for one of the three of luma above. @inline */
export function categoryIn(plane: i32, category: i32): i32 {
  return category + (plane ? 2 + 4 * plane : 0);
}

/**
 * Reads the levels, last first. Bit i of `significant` is place i of the scan.
 *
 * @param mostGreater Where the count of levels above 1 stops (9-24).
 * @returns How many there are.
 * @inline
 */
function readLevels(
  levels: usize,
  scan: usize,
  significant: u64,
  contexts: usize,
  mostGreater: usize,
): i32 {
  const count = i32(popcnt(significant));
  // 9.3.3.1.3, in bytes. The first bin's context counts the levels of 1 until a
  // greater one comes, and that of the further bins counts the greater ones.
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
      further = min(further + 8, (5 + mostGreater) * 8);
    } else first = min(first + step, 4 * 8);
    const place = 63 - clz(significant);
    significant ^= u64(1) << place;
    storeLevel(levels + load<u8>(scan + usize(place)), signed(magnitude));
  } while (significant);
  return count;
}

/** The suffix of a level from 15 on. Flags one that is out of range. @inline */
function readEscape(): i32 {
  closeEngine();
  const suffix = readExpGolombSuffix(0, LEVEL_BITS);
  openEngine();
  if (15 + suffix > (1 << LEVEL_BITS - 1) - 1 + peekBypass()) {
    closeEngine();
    fault(ERROR_LEVEL, 1);
  }
  return suffix;
}

// The deep module looks the contexts of a category up, as it has fourteen. The
// other computes them, which spares it the loads.

/** An entry of the u16[4] that the deep module has for each category. @inline */
function lookUp(category: i32, entry: i32): usize {
  return load<u16>(ctx.scans + 8 * category + 2 * entry, BLOCK_CONTEXTS);
}

/** The first context of coded_block_flag. @inline */
function codedContexts(category: i32): usize {
  return DEEP ? context(0) + lookUp(category, 0) : context(85 + 4 * category);
}

/** The first context of significant_coeff_flag. @inline */
function significantContexts(category: i32): usize {
  if (DEEP) return context(0) + lookUp(category, 1);
  // ctxBlockCatOffset (Table 9-40).
  const offset = i32(0x2f_2c_1d_0f_00 >> u64(8 * category)) & 255;
  return context((ctx.field ? 277 : 105) + offset);
}

/** Bytes from there to the contexts of last_significant_coeff_flag. @inline */
function toLastContexts(category: i32): usize {
  return DEEP ? lookUp(category, 2) : 8 * 61;
}

/** The first context of coeff_abs_level_minus1. @inline */
function levelContexts(category: i32): usize {
  if (DEEP) return context(0) + lookUp(category, 3);
  return context(227 + 10 * category - i32(category == CHROMA_AC));
}

/** maxNumCoeff - 1. @inline */
function lastIndex(category: i32): i32 {
  return DEEP
    ? i32(0xf_ef0f_ef0e_3fef >> u64(4 * category)) & 15
    : 0xe3fef >> 4 * category & 15;
}

/**
 * Reads coded_block_flag and, if it is set, a block of 4, 15 or 16 levels.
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
  if (!decision(codedContexts(category) + 8 * ctxIdxInc)) {
    closeEngine();
    return 0;
  }
  let state = significantContexts(category);
  const toLast = toLastContexts(category);
  const lastPlace = 1 << lastIndex(category);
  let significant = 0, place = 1;
  do {
    refill();
    if (decision(state)) {
      significant |= place;
      if (decision(state + toLast)) break;
    }
    state += 8;
    place <<= 1;
  } while (place != lastPlace);
  // Chroma DC has a `mostGreater` of 3, which its four levels in 4:2:0 cannot pass.
  const contexts = levelContexts(category);
  const count = readLevels(levels, scan, u32(significant | place), contexts, 4);
  closeEngine();
  return count;
}

/** `cabacBlock` for the 8 levels of chroma DC in 4:2:2, which share contexts. */
export function cabacChromaDc422(ctxIdxInc: i32, levels: usize): i32 {
  openEngine();
  if (!decision(codedContexts(CHROMA_DC) + 8 * ctxIdxInc)) {
    closeEngine();
    return 0;
  }
  const first = significantContexts(CHROMA_DC);
  let significant = 0, place = 0;
  do {
    refill();
    const state = first + 8 * min(place >> 1, 2);
    if (decision(state)) {
      significant |= 1 << place;
      if (decision(state + 8 * 61)) break;
    }
  } while (++place < 7);
  const count = readLevels(
    levels,
    SCAN_CHROMA_DC_422,
    u32(significant | 1 << place),
    levelContexts(CHROMA_DC),
    3,
  );
  closeEngine();
  return count;
}

/** Reads a block of 64 levels. Only in 4:4:4 has it a coded_block_flag. @inline */
export function cabacBlock8x8(plane: i32, ctxIdxInc: i32, levels: usize): i32 {
  const category = 5 + 4 * plane;
  openEngine();
  if (is444() && !decision(codedContexts(category) + 8 * ctxIdxInc)) {
    closeEngine();
    return 0;
  }
  // For each place, 8 times the ctxIdx of its two flags (Table 9-43).
  let pairs = ctx.scans + SIGNIFICANCE_8X8 + (DEEP ? 63 * 4 * plane : 0);
  let significant: u64 = 0, place: u64 = 1;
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
    DEEP ? levelContexts(category) : context(426),
    4,
  );
  closeEngine();
  return count;
}
