/** residual_block_cabac() (7.3.5.3.3), fused with the inverse scan. */
import { ERROR_LEVEL } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, TEMP } from "../context.ts";
import { LEVEL_CONTEXTS, SCAN_8X8, SIGNIFICANCE_8X8 } from "../tables.ts";
import {
  closeEngine,
  context,
  decision,
  openEngine,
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

/** The places of the significant levels, as byte offsets into the block. */
const PLACES = TEMP;

/**
 * Reads the levels, last first, for the places up to `top`.
 *
 * The contexts depend on the levels so far (9.3.3.1.3) through eight states. An
 * entry of `LEVEL_CONTEXTS` has the first bin's context, that of the further
 * bins, and the next state after a level of 1 and after a greater one.
 * @inline
 */
function readLevels(levels: usize, top: usize, contexts: usize): void {
  let state: usize = 0;
  do {
    refill();
    let magnitude = 1;
    if (decision(contexts + load<u8>(state, LEVEL_CONTEXTS))) {
      const further = contexts + load<u8>(state, LEVEL_CONTEXTS + 1);
      state = load<u8>(state, LEVEL_CONTEXTS + 3);
      magnitude = 2;
      while (decision(further)) {
        refill();
        if (rarely(++magnitude == 15)) {
          closeEngine();
          magnitude += readExpGolombSuffix(0);
          openEngine();
          checkEscape(magnitude);
          break;
        }
      }
    } else state = load<u8>(state, LEVEL_CONTEXTS + 2);
    store<i16>(levels + load<u8>(--top), signed(magnitude));
  } while (top != PLACES);
}

/** Flags a level that 16 bits cannot hold, with a look at its sign. @inline */
function checkEscape(magnitude: i32): void {
  const negative = ctx.bits >= ctx.range >> 1;
  if (magnitude > 32767 + i32(negative)) {
    closeEngine();
    fault(ERROR_LEVEL, 1);
  }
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
  let significant = context(
    (ctx.field ? 277 : 105) +
      (i32(0x2f_2c_1d_0f_00 >> u64(8 * category)) & 255),
  );
  const lastScan = scan + (0xe3fef >> 4 * category & 15);
  let top = PLACES;
  while (true) {
    refill();
    if (decision(significant)) {
      store<u8>(top++, load<u8>(scan));
      // last_significant_coeff_flag lies 61 contexts on, in frames and fields.
      if (decision(significant + 8 * 61)) break;
    }
    significant += 8;
    if (++scan == lastScan) {
      store<u8>(top++, load<u8>(scan));
      break;
    }
  }
  readLevels(
    levels,
    top,
    context(227 + 10 * category - i32(category == CHROMA_AC)),
  );
  closeEngine();
  return i32(top - PLACES);
}

/** Reads a block of 64 levels, which has no coded_block_flag. */
export function cabacBlock8x8(levels: usize): i32 {
  let scan = ctx.scans;
  const lastScan = scan + 63;
  let top = PLACES;
  openEngine();
  while (true) {
    refill();
    // Beside the scan lie the two flags' ctxIdx, less 400 (Table 9-43).
    if (decision(context(400 + load<u8>(scan, SIGNIFICANCE_8X8)))) {
      store<u8>(top++, load<u8>(scan, SCAN_8X8));
      if (decision(context(400 + load<u8>(scan, SIGNIFICANCE_8X8 + 64)))) break;
    }
    if (++scan == lastScan) {
      store<u8>(top++, load<u8>(scan, SCAN_8X8));
      break;
    }
  }
  readLevels(levels, top, context(426));
  closeEngine();
  return i32(top - PLACES);
}
