/**
 * Reads the tokens of a transform block, as 6.4.24 and 9.3.2 say. The packed path
 * takes its tables from here, and is held to give the same levels.
 *
 * @module
 */
import type { BoolDecoder } from "../vpx/bool_decoder.ts";
import { ADST_DCT, DCT_ADST, TX_32X32 } from "./symbols.ts";
import { PARETO_TABLE } from "./tables/coefficient_probabilities.ts";
import * as scans from "./tables/scan.ts";
import {
  BAND_STARTS,
  CAT_PROBS,
  ENERGY_CLASS,
  TOKEN_TREE,
} from "./tables/syntax.ts";

const SCANS = [
  [scans.DEFAULT_SCAN_4X4, scans.ROW_SCAN_4X4, scans.COL_SCAN_4X4],
  [scans.DEFAULT_SCAN_8X8, scans.ROW_SCAN_8X8, scans.COL_SCAN_8X8],
  [scans.DEFAULT_SCAN_16X16, scans.ROW_SCAN_16X16, scans.COL_SCAN_16X16],
];

/** What the tokens of a block depend on. */
export interface TokenContext {
  readonly txSize: number;
  readonly txType: number;
  readonly bitDepth: number;
  /** How many of the blocks above and to the left have tokens. */
  readonly context: number;
  /** `coef_probs` of its size, plane and kind: by band, context and node. */
  readonly probabilities: ArrayLike<number>;
}

/** get_scan (6.4.25). */
export function scanOf(txSize: number, txType: number): readonly number[] {
  if (txSize === TX_32X32) return scans.DEFAULT_SCAN_32X32;
  return SCANS[txSize][txType % 3];
}

/** The band of the token at place `c` of the scan. */
function bandOf(txSize: number, c: number): number {
  return BAND_STARTS[Math.min(txSize, 1)].filter((start) => start <= c).length;
}

/** The two positions whose tokens make the context of any but the first. */
function neighboursOf(
  txSize: number,
  txType: number,
  position: number,
): [number, number] {
  const size = 4 << txSize;
  const above = position - size, left = position - 1;
  if (position % size === 0) return [above, above];
  if (above < 0 || txType === ADST_DCT) return [left, left];
  return [above, txType === DCT_ADST ? above : left];
}

/** The probabilities of the token tree's last eight nodes, from that of the one before. */
export function pareto(probability: number): number[] {
  const row = 8 * (probability - 1 >> 1), next = probability & 1 ? 0 : 8;
  return PARETO_TABLE.slice(row, row + 8)
    .map((value, node) => value + PARETO_TABLE[row + next + node] >> 1);
}

/** The probabilities of a token's extra bits, the most significant first. */
export function extraBitsOf(token: number, bitDepth: number): number[] {
  if (token < 5) return [];
  const high = Array(token === 10 ? bitDepth - 8 : 0).fill(255);
  return [...high, ...CAT_PROBS[token - 5]];
}

/** The least magnitude that a token stands for. */
export function baseOf(token: number): number {
  return token < 5 ? token : 3 + (2 << token - 5);
}

/** Which of the 36 bands and contexts is that of place `c` of the scan. */
export function contextAt(
  { txSize, txType, context }: TokenContext,
  c: number,
  energies: ArrayLike<number>,
): number {
  if (c === 0) return context;
  const [a, b] = neighboursOf(txSize, txType, scanOf(txSize, txType)[c]);
  return 6 * bandOf(txSize, c) + (1 + energies[a] + energies[b] >> 1);
}

/** The probabilities of `more_coefs` and of the token tree there. */
export function probabilitiesAt(
  block: TokenContext,
  c: number,
  energies: ArrayLike<number>,
): number[] {
  const at = 3 * contextAt(block, c, energies);
  const coded = [0, 1, 2].map((node) => block.probabilities[at + node]);
  return [...coded, ...pareto(coded[2])];
}

/** The block's levels in raster order, and how many tokens it has. */
export function readTokens(
  bools: BoolDecoder,
  block: TokenContext,
): { levels: Int32Array; count: number } {
  const scan = scanOf(block.txSize, block.txType);
  const levels = new Int32Array(scan.length);
  const energies = new Uint8Array(scan.length);
  let count = 0;
  for (let checkEob = true; count < scan.length; count++) {
    const [moreCoefs, ...nodes] = probabilitiesAt(block, count, energies);
    if (checkEob && !bools.bool(moreCoefs)) break;
    const token = bools.tree(TOKEN_TREE, nodes);
    energies[scan[count]] = ENERGY_CLASS[token];
    checkEob = token !== 0;
    if (token === 0) continue;
    const level = baseOf(token) + extraBitsOf(token, block.bitDepth)
      .reduce((bits, probability) => 2 * bits + bools.bool(probability), 0);
    levels[scan[count]] = bools.literal(1) ? -level : level;
  }
  return { levels, count };
}
