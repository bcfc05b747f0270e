/**
 * One block of transform coefficient levels in CABAC (7.3.5.3.3, 9.3.3.1.3).
 *
 * @module
 */
import {
  BLOCK_CONTEXTS,
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../tables/cabac.ts";
import { BlockCat } from "./block_category.ts";
import { expGolombSuffix, truncatedUnary } from "./cabac_binarization.ts";
import type { CabacDecoder } from "../../h26x/cabac_engine.ts";
import { checkLevel, levelBits, type Levels } from "./levels.ts";
import type { Trace } from "./trace.ts";

/** What selects the contexts of a block. */
export interface CabacBlock {
  /** From 0 to 13 (Table 9-42). */
  readonly ctxBlockCat: number;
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
 * @throws {DecodeError} If a level is out of range.
 */
export function residualBlockCabac(
  cabac: CabacDecoder,
  coeffLevel: Levels,
  block: CabacBlock,
  trace?: Trace,
): number {
  const { ctxBlockCat, codedBlockFlagInc } = block;
  coeffLevel.fill(0);
  if (codedBlockFlagInc !== undefined) {
    const ctxIdx = BLOCK_CONTEXTS.codedBlockFlag[ctxBlockCat] +
      codedBlockFlagInc;
    const codedBlockFlag = cabac.decodeDecision(ctxIdx);
    trace?.element("coded_block_flag", codedBlockFlag);
    if (codedBlockFlag === 0) return 0;
  }
  const significant = significanceMap(cabac, coeffLevel.length, block, trace);

  const bits = levelBits(coeffLevel);
  let numEq1 = 0;
  let numGt1 = 0;
  for (let i = significant.length - 1; i >= 0; i--) {
    // UEG0 with uCoff = 14.
    let absMinus1 = absLevelPrefix(cabac, ctxBlockCat, numEq1, numGt1);
    if (absMinus1 === 14) absMinus1 += expGolombSuffix(cabac, 0, bits);
    trace?.at(significant[i]).element("coeff_abs_level_minus1", absMinus1);
    const sign = cabac.decodeBypass();
    trace?.at(significant[i]).element("coeff_sign_flag", sign);
    const level = (absMinus1 + 1) * (1 - 2 * sign);
    trace?.derived("level", level);
    coeffLevel[significant[i]] = checkLevel(level, bits);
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
    BLOCK_CONTEXTS.significant[Number(field)][ctxBlockCat];
  const lastBase = BLOCK_CONTEXTS.last[Number(field)][ctxBlockCat];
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
    trace?.at(i).element("significant_coeff_flag", flag);
    if (flag === 0) continue;
    significant.push(i);
    const last = cabac.decodeDecision(lastBase + lastInc);
    trace?.at(i).element("last_significant_coeff_flag", last);
    if (last === 1) return significant;
  }
  // No level was the last, so the final place has one.
  significant.push(maxNumCoeff - 1);
  return significant;
}

/** The prefix of coeff_abs_level_minus1, in the contexts of 9-23 and 9-24. */
function absLevelPrefix(
  cabac: CabacDecoder,
  ctxBlockCat: number,
  numDecodAbsLevelEq1: number,
  numDecodAbsLevelGt1: number,
): number {
  const base = BLOCK_CONTEXTS.absLevel[ctxBlockCat];
  const first = base +
    (numDecodAbsLevelGt1 !== 0 ? 0 : Math.min(4, 1 + numDecodAbsLevelEq1));
  const rest = base + 5 +
    Math.min(ctxBlockCat === BlockCat.ChromaDc ? 3 : 4, numDecodAbsLevelGt1);
  return truncatedUnary(cabac, 14, first, rest, rest);
}
