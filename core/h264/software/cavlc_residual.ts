/**
 * One block of transform coefficient levels in CAVLC (7.3.5.3.2 and 9.2).
 *
 * @module
 */
import { inRange } from "../../errors.ts";
import {
  COEFF_TOKEN,
  RUN_BEFORE,
  TOTAL_ZEROS_2X2,
  TOTAL_ZEROS_2X4,
  TOTAL_ZEROS_4X4,
} from "../tables/cavlc.ts";
import { CodeTree, readCodeword } from "../../code_tree.ts";
import { checkLevel, levelBits, type Levels } from "./levels.ts";
import type { RbspReader } from "../../h26x/rbsp_reader.ts";
import type { Trace } from "./trace.ts";

const COEFF_TOKEN_TREES = COEFF_TOKEN.map((column) =>
  CodeTree.of(column.map(([ones, total, code]) => [code, 4 * total + ones]))
);
const TOTAL_ZEROS_2X2_TREES = TOTAL_ZEROS_2X2.map(CodeTree.byValue);
const TOTAL_ZEROS_2X4_TREES = TOTAL_ZEROS_2X4.map(CodeTree.byValue);
const TOTAL_ZEROS_4X4_TREES = TOTAL_ZEROS_4X4.map(CodeTree.byValue);
const RUN_BEFORE_TREES = RUN_BEFORE.map(CodeTree.byValue);

/** coeff_token (9.2.1), as 4 * TotalCoeff + TrailingOnes. */
export function readCoeffToken(bits: RbspReader, nC: number): number {
  const column = nC < 0 ? 3 - nC : nC < 2 ? 0 : nC < 4 ? 1 : nC < 8 ? 2 : 3;
  return readCodeword(bits, "coeff_token", COEFF_TOKEN_TREES[column]);
}

/** total_zeros (9.2.3), for `totalCoeff` in 1..maxNumCoeff - 1. */
export function readTotalZeros(
  bits: RbspReader,
  totalCoeff: number,
  maxNumCoeff: number,
): number {
  const trees = maxNumCoeff === 4
    ? TOTAL_ZEROS_2X2_TREES
    : maxNumCoeff === 8
    ? TOTAL_ZEROS_2X4_TREES
    : TOTAL_ZEROS_4X4_TREES;
  return readCodeword(bits, "total_zeros", trees[totalCoeff - 1]);
}

/** run_before (9.2.3), for `zerosLeft` above 0. */
export function readRunBefore(bits: RbspReader, zerosLeft: number): number {
  const tree = RUN_BEFORE_TREES[Math.min(zerosLeft, 7) - 1];
  return readCodeword(bits, "run_before", tree);
}

/**
 * residual_block_cavlc() (7.3.5.3.2).
 *
 * @param coeffLevel Takes the levels in scan order. Its length is maxNumCoeff.
 * @param nC Selects the code of coeff_token (9.2.1).
 * @returns TotalCoeff.
 * @throws {DecodeError} If a codeword is invalid or a value out of range.
 */
export function residualBlockCavlc(
  bits: RbspReader,
  coeffLevel: Levels,
  nC: number,
  trace?: Trace,
): number {
  const maxNumCoeff = coeffLevel.length;
  coeffLevel.fill(0);
  const coeffToken = readCoeffToken(bits, nC);
  trace?.element("coeff_token", coeffToken);
  const totalCoeff = inRange("TotalCoeff", coeffToken >> 2, 0, maxNumCoeff);
  if (totalCoeff === 0) return 0;

  const range = levelBits(coeffLevel);
  const levelVal = readLevels(bits, totalCoeff, coeffToken & 3, range, trace);

  let zerosLeft = 0;
  if (totalCoeff < maxNumCoeff) {
    zerosLeft = readTotalZeros(bits, totalCoeff, maxNumCoeff);
    trace?.element("total_zeros", zerosLeft);
    inRange("total_zeros", zerosLeft, 0, maxNumCoeff - totalCoeff);
  }
  // Levels come last first, so each lies behind all zeros and levels to come.
  for (let i = 0; i < totalCoeff; i++) {
    const levelsLeft = totalCoeff - 1 - i;
    coeffLevel[zerosLeft + levelsLeft] = levelVal[i];
    if (levelsLeft > 0 && zerosLeft > 0) {
      const runBefore = readRunBefore(bits, zerosLeft);
      trace?.element("run_before", runBefore);
      zerosLeft -= inRange("run_before", runBefore, 0, zerosLeft);
    }
  }
  return totalCoeff;
}

/** levelVal (9.2.2), of up to `range` signed bits each. */
function readLevels(
  bits: RbspReader,
  totalCoeff: number,
  trailingOnes: number,
  range: number,
  trace: Trace | undefined,
): number[] {
  const levelVal: number[] = [];
  for (let i = 0; i < trailingOnes; i++) {
    const sign = bits.bit();
    trace?.element("trailing_ones_sign_flag", sign);
    trace?.derived("level", 1 - 2 * sign);
    levelVal.push(1 - 2 * sign);
  }
  let suffixLength = totalCoeff > 10 && trailingOnes < 3 ? 1 : 0;
  for (let i = trailingOnes; i < totalCoeff; i++) {
    // With a longer prefix, every level lies outside the range.
    let levelCode = readLevelCode(bits, suffixLength, range + 3, trace);
    // This level cannot be 1 or -1, or it would have been a trailing one.
    if (i === trailingOnes && trailingOnes < 3) levelCode += 2;
    const level = levelCode % 2 === 0
      ? (levelCode + 2) >> 1
      : (-levelCode - 1) >> 1;
    trace?.derived("level", level);
    levelVal.push(checkLevel(level, range));
    if (suffixLength === 0) suffixLength = 1;
    if (Math.abs(level) > 3 << (suffixLength - 1) && suffixLength < 6) {
      suffixLength++;
    }
  }
  return levelVal;
}

/** levelCode, from level_prefix and level_suffix (9.2.2, steps 1 to 6). */
function readLevelCode(
  bits: RbspReader,
  suffixLength: number,
  maxPrefix: number,
  trace: Trace | undefined,
): number {
  const levelPrefix = bits.leadingZeroBits("level_prefix", maxPrefix);
  trace?.element("level_prefix", levelPrefix);
  let levelSuffixSize = suffixLength;
  if (levelPrefix === 14 && suffixLength === 0) levelSuffixSize = 4;
  if (levelPrefix >= 15) levelSuffixSize = levelPrefix - 3;

  let levelCode = Math.min(15, levelPrefix) << suffixLength;
  if (levelSuffixSize > 0) {
    const levelSuffix = bits.u(levelSuffixSize);
    trace?.element("level_suffix", levelSuffix);
    levelCode += levelSuffix;
  }
  if (levelPrefix >= 15 && suffixLength === 0) levelCode += 15;
  if (levelPrefix >= 16) levelCode += (1 << (levelPrefix - 3)) - 4096;
  return levelCode;
}
