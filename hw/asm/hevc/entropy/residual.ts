/**
 * residual_coding() (7.3.8.11), fused with the inverse scan.
 *
 * It is compiled twice: `ranged` is a constant, so a stream without the tools
 * of the range extensions meets no test for them.
 *
 * Measured, these do not pay: exact bounds on the coded columns and rows in the
 * place of a bitwise OR of positions, and storing a sub-block's levels with
 * SIMD.
 */
import {
  CU_BYPASS,
  CU_INTRA,
  LEVEL_SIZE,
  LEVEL_VALUE,
  TB_FLAGS,
  TB_INTRA_MODE,
  TB_LEVELS,
  TB_RDPCM,
  TB_RDPCM_VERTICAL,
  TB_SIZE,
  TB_TRANSFORM_SKIP,
  WIDE_LEVEL_SIZE,
  WIDE_LEVEL_VALUE,
} from "../../../../core/hevc/record.ts";
import { ERROR_CABAC_OFFSET, ERROR_LEVEL } from "../../../host/hevc/layout.ts";
import {
  alignBypass,
  BYPASS_RUN,
  bypassBits,
  closeEngine,
  decision,
  evenDecision,
  openEngine,
  peekBypassRun,
  refill,
  skipBypassRun,
} from "../../cabac/engine.ts";
import { rarely } from "../../hints.ts";
import { ctx, slice } from "../context.ts";
import { log2TransformRange } from "../format.ts";
import {
  CODED_SUB_BLOCK_FLAG,
  COEFF_ABS_LEVEL_GREATER1_FLAG,
  COEFF_ABS_LEVEL_GREATER2_FLAG,
  CONTEXT_COUNT,
  EXPLICIT_RDPCM_DIR_FLAG,
  EXPLICIT_RDPCM_FLAG,
  INVERSE_SCANS,
  LAST_SIG_COEFF_X_PREFIX,
  LAST_SIG_COEFF_Y_PREFIX,
  LEVEL_POSITIONS,
  SCANS,
  SIGNIFICANCE_CONTEXTS,
  TRANSFORM_SKIP_FLAG,
} from "../tables.ts";
import { context, readBin, readBypassBits } from "./bins.ts";

/** The bit of the first level in a mask. */
const FIRST: u32 = 1 << 31;

/** The offset of a scan in `SCANS` and `INVERSE_SCANS`, for 2^log2 a side. @inline */
function scanOffset(log2: i32, scanIdx: i32): usize {
  return (4 * scanIdx + log2) << 6;
}

/** Reads the flags before the levels. Returns them as the record has them. */
function readTransformFlags(log2Size: i32, isChroma: i32): i32 {
  const isBypassed = (ctx.unitFlags & CU_BYPASS) != 0;
  let flags = 0;
  if (!isBypassed && log2Size <= slice.log2MaxTransformSkipSize) {
    flags = readBin(TRANSFORM_SKIP_FLAG + isChroma) * TB_TRANSFORM_SKIP;
  }
  if (
    slice.explicitRdpcm && !(ctx.unitFlags & CU_INTRA) &&
    (flags || isBypassed) && readBin(EXPLICIT_RDPCM_FLAG + isChroma)
  ) {
    flags |= TB_RDPCM |
      readBin(EXPLICIT_RDPCM_DIR_FLAG + isChroma) * TB_RDPCM_VERTICAL;
  }
  return flags;
}

/** last_sig_coeff_x_prefix or last_sig_coeff_y_prefix. @inline */
function readLastPrefix(contexts: usize, shift: i32, most: i32): i32 {
  let prefix = 0;
  do {
    refill();
    if (!decision(contexts + (prefix >> shift << 3))) break;
  } while (++prefix < most);
  return prefix;
}

/** Reads the suffix, if there is one, and gives the coordinate (7-62). @inline */
function readLastSuffix(prefix: i32): i32 {
  if (prefix < 4) return prefix;
  const length = (prefix >> 1) - 1;
  refill();
  return ((2 + (prefix & 1)) << length) + bypassBits(length);
}

/** Shifts a sig_coeff_flag in. `place` has the index of its context. @inline */
function readSignificance(significant: u32, place: usize): u32 {
  refill();
  const flag = evenDecision(context(load<u8>(place, SIGNIFICANCE_CONTEXTS)));
  return significant >> 1 | flag << 12;
}

/**
 * Reads `count` of coeff_abs_level_greater1_flag. The first is bit 31 of the result.
 * @inline
 */
function readGreaterFlags(contexts: usize, count: i32): u32 {
  // Each ctxInc to come in two bits, and a marker that ends the loop.
  let increments: u32 = 0xfff9, flags: u32 = 0x800 >> count;
  do {
    refill();
    const flag = evenDecision(contexts + 8 * (increments & 3));
    increments = select<u32>(0, increments >> 2, flag);
    flags = 2 * flags + flag;
  } while (flags < 0x800);
  return flags << 29 - count;
}

/** coeff_abs_level_remaining (9.3.3.9) of any length. At most 2^23. */
function readLongRemainder(rice: i32, component: i32): i32 {
  const range = log2TransformRange(component);
  const longest = slice.extendedPrecision ? 32 - range : 32;
  let prefix = 0;
  while (prefix < longest && readBypassBits(1)) prefix++;
  const extra = max(prefix - 3, 0);
  if (extra + rice > BYPASS_RUN) return 1 << BYPASS_RUN;
  const base = (min(prefix, 3) + (1 << extra) - 1) << rice;
  const length = prefix == longest ? range : extra + rice;
  return min(base + readBypassBits(length), 1 << BYPASS_RUN);
}

/** coeff_abs_level_remaining. A short one takes one division and no branch. @inline */
function readRemainder(rice: i32, component: i32): i32 {
  refill();
  const run = peekBypassRun();
  const prefix = i32(clz(~(run << 32 - BYPASS_RUN)));
  const extra = max(prefix - 3, 0), length = prefix + 1 + extra + rice;
  // Extended precision may cut a prefix short from 10 bins on, and 18 in all.
  if (rarely(length > 17)) {
    closeEngine();
    const remainder = readLongRemainder(rice, component);
    openEngine();
    return remainder;
  }
  const suffix = skipBypassRun(run, length) & (1 << extra + rice) - 1;
  return ((min(prefix, 3) + (1 << extra) - 1) << rice) + suffix;
}

/** Adapts StatCoeff to the first remainder of a sub-block. @inline */
function adaptStatistic(address: usize, remainder: i32): void {
  const value = i32(load<u8>(address)), rice = value >> 2;
  const falls = 2 * remainder < 1 << rice && value > 0;
  store<u8>(address, value + i32(remainder >= 3 << rice) - i32(falls));
}

/** @inline */
function storeLevel(entry: usize, value: i32, isWide: bool): void {
  if (isWide) store<i32>(entry, value, WIDE_LEVEL_VALUE);
  else store<i16>(entry, value, LEVEL_VALUE);
}

/** @inline */
function readResidual(
  block: usize,
  log2Size: i32,
  component: i32,
  scanIdx: i32,
  ranged: bool,
): void {
  const isChroma = i32(component != 0);
  let hidesSigns = slice.signDataHiding != 0;
  let isUntransformed = false;
  if (rarely(slice.hasTransformFlags != 0)) {
    const flags = readTransformFlags(log2Size, isChroma);
    const isBypassed = (ctx.unitFlags & CU_BYPASS) != 0;
    store<u8>(block, load<u8>(block, TB_FLAGS) | u8(flags), TB_FLAGS);
    isUntransformed = flags != 0 || isBypassed;
    const isImplicit = ranged && slice.implicitRdpcm != 0 && flags != 0 &&
      (load<u8>(block, TB_INTRA_MODE) & 15) == 10;
    if (isBypassed || isImplicit || flags & TB_RDPCM) hidesSigns = false;
  }
  const isWide = ranged && slice.extendedPrecision != 0;
  const entrySize: usize = isWide ? WIDE_LEVEL_SIZE : LEVEL_SIZE;
  const hasOneContext = ranged && isUntransformed &&
    slice.transformSkipContext != 0;

  openEngine();
  // 9.3.4.2.3.
  const lastOffset = select(
    15,
    3 * (log2Size - 2) + (log2Size - 1 >> 2),
    isChroma,
  );
  const shift = select(log2Size - 2, log2Size + 1 >> 2, isChroma);
  const prefixX = readLastPrefix(
    context(LAST_SIG_COEFF_X_PREFIX + lastOffset),
    shift,
    2 * log2Size - 1,
  );
  const prefixY = readLastPrefix(
    context(LAST_SIG_COEFF_Y_PREFIX + lastOffset),
    shift,
    2 * log2Size - 1,
  );
  const first = readLastSuffix(prefixX), second = readLastSuffix(prefixY);
  const lastX = select(second, first, scanIdx == 2);
  const lastY = select(first, second, scanIdx == 2);

  const scan = scanOffset(log2Size - 2, scanIdx);
  let subBlock = i32(
    load<u8>(scan + (lastY >> 2 << 3) + (lastX >> 2), INVERSE_SCANS),
  );
  // Places count backwards here, from 0 for the last of a sub-block to 15.
  let from = 16 - i32(load<u8>(
    scanOffset(2, scanIdx) + ((lastY & 3) << 3) + (lastX & 3),
    INVERSE_SCANS,
  ));
  const kind = hasOneContext ? 3 : min(log2Size - 2, 2);
  const tables = (2 * scanIdx + isChroma << 2) + kind << 7;

  let entry = block + TB_SIZE;
  /** coded_sub_block_flag, at bit `8 * yS + xS`. */
  let coded: u64 = 0;
  /** sig_coeff_flag, at the bit of its place once all are shifted in. */
  let significant: u32 = 0x8000;
  let hadGreater = 0;
  do {
    const place = i32(load<u8>(scan + subBlock, SCANS));
    const around = u32(coded >> u64(place));
    const prevCsbf = i32(around >> 1 & 1 | around >> 7 & 2);
    if (!significant && subBlock) {
      refill();
      const ctxInc = i32(prevCsbf != 0) + 2 * isChroma;
      if (!decision(context(CODED_SUB_BLOCK_FLAG + ctxInc))) continue;
    }
    coded |= u64(1) << u64(place);
    const isInner = i32(subBlock != 0);

    if (from < 16) {
      let next: usize = tables + 64 * isInner + 16 * prevCsbf + from;
      for (; ~next & 15; next++) {
        significant = readSignificance(significant, next);
      }
      if (significant | isInner ^ 1) {
        significant = readSignificance(significant, next);
      } else significant = 0x8000;
      if (!significant) break;
    }

    // From here on, bit `31 - k` of a mask stands for the k-th level that is read.
    const count = i32(popcnt(significant));
    const contextSet = select(4, 2 * isInner, isChroma) + hadGreater;
    const greater = readGreaterFlags(
      context(COEFF_ABS_LEVEL_GREATER1_FLAG + 4 * contextSet),
      min(count, 8),
    );
    hadGreater = i32(greater != 0);
    const firstGreater = greater & FIRST >> clz(greater);
    let escapes = greater ^ firstGreater | ~(u32(-1) >> count) & 0xffffff;
    if (greater) {
      refill();
      const state = context(COEFF_ABS_LEVEL_GREATER2_FLAG + contextSet);
      escapes |= select<u32>(firstGreater, 0, evenDecision(state));
    }

    if (ranged && slice.cabacBypassAlignment && escapes && !alignBypass()) {
      ctx.error |= ERROR_CABAC_OFFSET;
    }
    const hidden = i32(hidesSigns) &
      i32(31 - clz(significant) - ctz(significant) > 3);
    refill();
    const signs = bypassBits(count - hidden) << 32 - (count - hidden);

    const positions = LEVEL_POSITIONS + (scan >> 2);
    const origin = ((place & 7) << log2Size << 2) + (place >> 3 << 2);
    const firstEntry = entry;
    let nextSigns = signs, nextGreater = greater, value = 0;
    do {
      const position = origin + i32(load<u8>(positions + ctz(significant)));
      significant &= significant - 1;
      value = (1 + i32(nextGreater >> 31)) * (nextSigns >> 31 | 1);
      if (isWide) store<i64>(entry, i64(value) << 32 | i64(position));
      else store<i32>(entry, value << 16 | position);
      entry += entrySize;
      nextSigns <<= 1;
      nextGreater <<= 1;
    } while (significant);

    let sum = count + i32(popcnt(greater));
    if (escapes) {
      const adapts = ranged && slice.persistentRiceAdaptation != 0;
      let statistic: usize = 0;
      let rice = 0;
      if (adapts) {
        statistic = context(CONTEXT_COUNT) + 2 * isChroma +
          i32(isUntransformed);
        rice = load<u8>(statistic) >> 2;
      }
      const limit = 1 << (ranged ? log2TransformRange(component) : 15);
      do {
        const k = i32(clz(escapes));
        escapes ^= FIRST >> k;
        const remainder = readRemainder(rice, component);
        if (ranged && statistic) adaptStatistic(statistic, remainder);
        statistic = 0;
        const excess = remainder + i32(firstGreater << k >> 31);
        const magnitude = 1 + i32(k < 8) + excess;
        sum += excess;
        rice += i32(magnitude > 3 << rice) & i32(adapts || rice < 4);
        const sign = signs << k >> 31;
        if (rarely(magnitude >= limit)) {
          const isNegative = sign | hidden & sum & i32(k == count - 1);
          if (magnitude > limit || !isNegative) ctx.error |= ERROR_LEVEL;
        }
        const level = (magnitude ^ sign) - sign;
        storeLevel(firstEntry + entrySize * k, level, isWide);
        value = select(level, value, k == count - 1);
      } while (escapes);
    }
    storeLevel(entry - entrySize, select(-value, value, hidden & sum), isWide);
    from = 0;
  } while (--subBlock >= 0);
  closeEngine();
  store<u16>(block, (entry - block - TB_SIZE) / entrySize, TB_LEVELS);
  ctx.cursor = entry;
}

/** Reads the levels of the transform block whose entry is at `block`. */
export function readPlainResidual(
  block: usize,
  log2Size: i32,
  component: i32,
  scanIdx: i32,
): void {
  readResidual(block, log2Size, component, scanIdx, false);
}

/** The same, with the tools of the range extensions. */
export function readRangedResidual(
  block: usize,
  log2Size: i32,
  component: i32,
  scanIdx: i32,
): void {
  readResidual(block, log2Size, component, scanIdx, true);
}
