/**
 * One block of transform coefficient levels in CABAC (7.3.5.3.3, 9.3.3.1.3).
 *
 * @module
 */
import { inRange } from "../bit_reader.ts";
import {
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../tables/cabac.ts";
import { BlockCat } from "./block_category.ts";
import { expGolombSuffix, truncatedUnary } from "./cabac_binarization.ts";
import type { CabacDecoder } from "./cabac_engine.ts";
import { INT16_MAX, INT16_MIN } from "./range.ts";
import type { Trace } from "./trace.ts";

// ctxIdxOffset (Table 9-34) + ctxIdxBlockCatOffset (Table 9-40), by ctxBlockCat.
const CODED_BLOCK_FLAG = [85, 89, 93, 97, 101];
const SIGNIFICANT_FRAME = [105, 120, 134, 149, 152, 402];
const SIGNIFICANT_FIELD = [277, 292, 306, 321, 324, 436];
const LAST_FRAME = [166, 181, 195, 210, 213, 417];
const LAST_FIELD = [338, 353, 367, 382, 385, 451];
const ABS_LEVEL = [227, 237, 247, 257, 266, 426];

/** What selects the contexts of a block. */
export interface CabacBlock {
  readonly ctxBlockCat: BlockCat;
  /** Whether it lies in a field or in a field macroblock. */
  readonly field: boolean;
  /**
   * ctxIdxInc of coded_block_flag (9.3.3.1.1.9). Absent if the block has no
   * such flag, as 8x8 blocks outside 4:4:4 have none: they are always coded.
   */
  readonly codedBlockFlagInc?: number;
}

/**
 * residual_block_cabac() (7.3.5.3.3).
 *
 * @param coeffLevel Takes the levels in scan order. Its length is maxNumCoeff.
 * @returns The number of non-zero levels.
 * @throws {DecodeError} If a level lies outside 16 bits.
 */
export function residualBlockCabac(
  cabac: CabacDecoder,
  coeffLevel: Int16Array,
  block: CabacBlock,
  trace?: Trace,
): number {
  const { ctxBlockCat, codedBlockFlagInc } = block;
  coeffLevel.fill(0);
  if (codedBlockFlagInc !== undefined) {
    const ctxIdx = CODED_BLOCK_FLAG[ctxBlockCat] + codedBlockFlagInc;
    const codedBlockFlag = cabac.decodeDecision(ctxIdx);
    trace?.("coded_block_flag", codedBlockFlag);
    if (codedBlockFlag === 0) return 0;
  }
  const significant = significanceMap(cabac, coeffLevel.length, block, trace);

  let numEq1 = 0;
  let numGt1 = 0;
  for (let i = significant.length - 1; i >= 0; i--) {
    const absMinus1 = coeffAbsLevelMinus1(cabac, ctxBlockCat, numEq1, numGt1);
    trace?.("coeff_abs_level_minus1", absMinus1);
    const sign = cabac.decodeBypass();
    trace?.("coeff_sign_flag", sign);
    const level = (absMinus1 + 1) * (1 - 2 * sign);
    inRange("a level", level, INT16_MIN, INT16_MAX);
    coeffLevel[significant[i]] = level;
    if (absMinus1 === 0) numEq1++;
    else numGt1++;
  }
  return significant.length;
}

/** Reads the two significance flags, and lists where the levels stand. */
function significanceMap(
  cabac: CabacDecoder,
  maxNumCoeff: number,
  { ctxBlockCat, field }: CabacBlock,
  trace: Trace | undefined,
): number[] {
  const significantBase =
    (field ? SIGNIFICANT_FIELD : SIGNIFICANT_FRAME)[ctxBlockCat];
  const lastBase = (field ? LAST_FIELD : LAST_FRAME)[ctxBlockCat];
  const significant8x8 = field ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME;
  const significant: number[] = [];
  for (let i = 0; i < maxNumCoeff - 1; i++) {
    let significantInc = i;
    let lastInc = i;
    if (ctxBlockCat === BlockCat.ChromaDc) {
      const numC8x8 = maxNumCoeff / 4;
      significantInc = lastInc = Math.min(Math.floor(i / numC8x8), 2);
    } else if (maxNumCoeff === 64) {
      significantInc = significant8x8[i];
      lastInc = LAST_SIGNIFICANT_8X8[i];
    }
    const flag = cabac.decodeDecision(significantBase + significantInc);
    trace?.("significant_coeff_flag", flag);
    if (flag === 0) continue;
    significant.push(i);
    const last = cabac.decodeDecision(lastBase + lastInc);
    trace?.("last_significant_coeff_flag", last);
    if (last === 1) return significant;
  }
  // No level was the last, so the final place has one.
  significant.push(maxNumCoeff - 1);
  return significant;
}

/** UEG0 with uCoff = 14, in the contexts of equations 9-23 and 9-24. */
function coeffAbsLevelMinus1(
  cabac: CabacDecoder,
  ctxBlockCat: BlockCat,
  numDecodAbsLevelEq1: number,
  numDecodAbsLevelGt1: number,
): number {
  const base = ABS_LEVEL[ctxBlockCat];
  const first = base +
    (numDecodAbsLevelGt1 !== 0 ? 0 : Math.min(4, 1 + numDecodAbsLevelEq1));
  const rest = base + 5 +
    Math.min(ctxBlockCat === BlockCat.ChromaDc ? 3 : 4, numDecodAbsLevelGt1);
  const prefix = truncatedUnary(cabac, 14, first, rest, rest);
  if (prefix < 14) return prefix;
  return prefix + expGolombSuffix(cabac, 0);
}
