/**
 * residual_coding() (7.3.8.11), fused with the inverse scan.
 *
 * It is compiled twice: `ranged` is a constant, so a stream without the tools of
 * the range extensions meets no test for them.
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
  SIG_COEFF_FLAG,
  SIGNIFICANCE_PATTERNS,
  TRANSFORM_SKIP_FLAG,
} from "../tables.ts";
import { context, readBin, readBypassBits } from "./bins.ts";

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

/**
 * Reads sig_coeff_flag from place `from` down to 1, and shifts the flags into
 * `significant`. `pattern` has a sigCtx in four bits for each place.
 * @inline
 */
function readSignificance(
  significant: u32,
  from: i32,
  contexts: usize,
  pattern: u64,
): u32 {
  pattern <<= u64(60 - 4 * from);
  for (; from > 0; from--) {
    refill();
    const flag = evenDecision(contexts + (usize(pattern >> 60) << 3));
    significant = 2 * significant + flag;
    pattern <<= 4;
  }
  return significant;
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
  let from = i32(load<u8>(
    scanOffset(2, scanIdx) + ((lastY & 3) << 3) + (lastX & 3),
    INVERSE_SCANS,
  )) - 1;
  // 9.3.4.2.5, but for what depends on the sub-block.
  const firstContext = context(SIG_COEFF_FLAG + 27 * isChroma);
  const sizeContexts = firstContext + 8 * select(
        0,
        select(
          select(9, 15, isChroma | i32(scanIdx == 0)),
          21 - 9 * isChroma,
          log2Size == 3,
        ),
        log2Size == 2,
      );
  const patterns: usize = 64 * scanIdx + select(32, 0, log2Size == 2);

  let entry = block + TB_SIZE;
  /** coded_sub_block_flag, at bit `8 * yS + xS`. */
  let coded: u64 = 0;
  let significant: u32 = 1;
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
    const isInnerLuma = i32(subBlock != 0) & ~isChroma;

    if (from >= 0) {
      let contexts = sizeContexts + 24 * isInnerLuma;
      let pattern = load<u64>(patterns + 8 * prevCsbf, SIGNIFICANCE_PATTERNS);
      let dcContext = select(
        contexts + 8 * (usize(pattern) & 15),
        firstContext,
        subBlock,
      );
      if (hasOneContext) {
        contexts = dcContext = context(SIG_COEFF_FLAG + 42 + isChroma);
        pattern = 0;
      }
      significant = readSignificance(significant, from, contexts, pattern);
      refill();
      if (significant | u32(subBlock == 0)) {
        significant = 2 * significant + evenDecision(dcContext);
      } else significant = 1;
      if (!significant) break;
    }

    // From here on, bit k of a mask stands for the k-th level that is read.
    const count = i32(popcnt(significant)), flagged = min(count, 8);
    const contextSet = 2 * isInnerLuma + hadGreater + 4 * isChroma;
    const greaterContexts = context(COEFF_ABS_LEVEL_GREATER1_FLAG) +
      32 * contextSet;
    let greater: u32 = 0;
    let k = 0;
    do {
      refill();
      const ctxInc = select(0, min(k + 1, 3), greater);
      greater |= evenDecision(greaterContexts + 8 * ctxInc) << k;
    } while (++k < flagged);
    hadGreater = i32(greater != 0);
    const firstGreater = greater & -greater;
    let escapes = greater ^ firstGreater | u32((1 << count) - 1) & ~255;
    if (greater) {
      refill();
      const state = context(COEFF_ABS_LEVEL_GREATER2_FLAG + contextSet);
      escapes |= firstGreater & -evenDecision(state);
    }

    if (ranged && slice.cabacBypassAlignment && escapes && !alignBypass()) {
      ctx.error |= ERROR_CABAC_OFFSET;
    }
    const hidden = i32(hidesSigns) &
      i32(31 - clz(significant) - ctz(significant) > 3);
    refill();
    // The sign of level k is bit `31 - k`.
    const signs = bypassBits(count - hidden) << 32 - (count - hidden);

    const positions = LEVEL_POSITIONS + (scan >> 2);
    const origin = ((place & 7) << log2Size << 2) + (place >> 3 << 2);
    const firstEntry = entry;
    let nextSigns = signs, nextGreater = greater, value = 0;
    do {
      const index = 31 - clz(significant);
      significant ^= 1 << index;
      const position = origin + i32(load<u8>(positions + index));
      const sign = nextSigns >> 31;
      value = (1 + i32(nextGreater & 1) ^ sign) - sign;
      if (isWide) store<i64>(entry, i64(value) << 32 | i64(position));
      else store<i32>(entry, value << 16 | position);
      entry += entrySize;
      nextSigns <<= 1;
      nextGreater >>= 1;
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
        k = ctz(escapes);
        escapes &= escapes - 1;
        const remainder = readRemainder(rice, component);
        if (ranged && statistic) adaptStatistic(statistic, remainder);
        statistic = 0;
        const excess = remainder + i32(firstGreater >> k & 1);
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
    from = 15;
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
