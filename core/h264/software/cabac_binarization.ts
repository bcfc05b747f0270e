/**
 * The binarizations of CABAC (9.3.2), read backwards: from bins to values, with
 * the ctxIdx of each bin from Tables 9-39 and 9-41.
 *
 * @module
 */
import type { CabacDecoder } from "../../h26x/cabac_engine.ts";
import { CodeTree } from "../../code_tree.ts";

/**
 * Truncated unary (9.3.2.2). An element with the unary binarization passes the
 * first value that it cannot have as `cMax`, so that no input makes it spin.
 *
 * @param first The ctxIdx of bin 0.
 * @param second The ctxIdx of bin 1. Later bins count up from it to `last`.
 */
export function truncatedUnary(
  cabac: CabacDecoder,
  cMax: number,
  first: number,
  second: number,
  last: number,
): number {
  let value = 0;
  let ctxIdx = first;
  while (value < cMax && cabac.decodeDecision(ctxIdx) === 1) {
    ctxIdx = Math.min(second + value, last);
    value++;
  }
  return value;
}

/**
 * The k-th order Exp-Golomb suffix of UEGk (9.3.2.3). A prefix that is too long
 * is cut off, with a value that fails the caller's range check.
 *
 * @param bits The signed bits that the caller allows.
 */
export function expGolombSuffix(
  cabac: CabacDecoder,
  k: number,
  bits: number,
): number {
  let value = 0;
  while (k < bits && cabac.decodeBypass() === 1) {
    value += 1 << k++;
  }
  while (k-- > 0) value += cabac.decodeBypass() << k;
  return value;
}

/** Fixed length (9.3.2.4): `length` bins, the least significant first. */
export function fixedLength(
  cabac: CabacDecoder,
  length: number,
  ctxIdx: number,
): number {
  let value = 0;
  for (let i = 0; i < length; i++) value |= cabac.decodeDecision(ctxIdx) << i;
  return value;
}

/** The ctxIdx of the bins that tell the Intra_16x16 types apart. */
interface Intra16x16Contexts {
  readonly luma: number;
  readonly chroma: readonly [number, number];
  readonly predMode: readonly [number, number];
}

const IN_I: Intra16x16Contexts = { luma: 6, chroma: [7, 8], predMode: [9, 10] };
// deno-fmt-ignore
const IN_P: Intra16x16Contexts = { luma: 18, chroma: [19, 19], predMode: [20, 20] };
// deno-fmt-ignore
const IN_B: Intra16x16Contexts = { luma: 33, chroma: [34, 34], predMode: [35, 35] };

/** Table 9-36, whose bins spell out the columns of Table 7-11. */
function intraMbType(
  cabac: CabacDecoder,
  first: number,
  { luma, chroma, predMode }: Intra16x16Contexts,
): number {
  if (cabac.decodeDecision(first) === 0) return 0; // I_NxN
  if (cabac.decodeTerminate() === 1) return 25; // I_PCM
  const hasLuma = cabac.decodeDecision(luma);
  const cbpChroma = truncatedUnary(cabac, 2, chroma[0], chroma[1], chroma[1]);
  const high = cabac.decodeDecision(predMode[0]);
  const low = cabac.decodeDecision(predMode[1]);
  return 1 + 12 * hasLuma + 4 * cbpChroma + 2 * high + low;
}

/** Bin strings, with the ctxIdx of each bin but the first. */
interface BinStrings {
  readonly tree: CodeTree;
  readonly bin1: number;
  /** By the value of bin 1. */
  readonly bin2: readonly [number, number];
  /** For strings of more than three bins. */
  readonly rest: number;
}

/** Table 9-37. P_8x8ref0 has no bin string, and 5 is the prefix of intra. */
const P_MB_TYPE: BinStrings = {
  tree: CodeTree.of([["000", 0], ["011", 1], ["010", 2], ["001", 3], ["1", 5]]),
  bin1: 15,
  bin2: [16, 17],
  rest: 17,
};

/** Table 9-37. 23 is the prefix of intra. */
const B_MB_TYPE: BinStrings = {
  // deno-fmt-ignore
  tree: CodeTree.byValue([
    "0", "100", "101", "110000", "110001", "110010", "110011", "110100",
    "110101", "110110", "110111", "111110", "1110000", "1110001", "1110010",
    "1110011", "1110100", "1110101", "1110110", "1110111", "1111000", "1111001",
    "111111", "111101",
  ]),
  bin1: 30,
  bin2: [32, 31],
  rest: 32,
};

/** Table 9-38. */
const P_SUB_MB_TYPE: BinStrings = {
  tree: CodeTree.byValue(["1", "00", "011", "010"]),
  bin1: 22,
  bin2: [23, 23],
  rest: 23,
};

/** Table 9-38. */
const B_SUB_MB_TYPE: BinStrings = {
  // deno-fmt-ignore
  tree: CodeTree.byValue([
    "0", "100", "101", "11000", "11001", "11010", "11011", "111000", "111001",
    "111010", "111011", "11110", "11111",
  ]),
  bin1: 37,
  bin2: [39, 38],
  rest: 39,
};

/** Decodes bins until they match a bin string (9.3.3), as they always do. */
function matchBinString(
  cabac: CabacDecoder,
  first: number,
  { tree, bin1, bin2, rest }: BinStrings,
): number {
  let node = tree;
  let ctxIdx = first;
  for (let binIdx = 0; node.value < 0; binIdx++) {
    const binVal = cabac.decodeDecision(ctxIdx);
    node = node.next[binVal]!;
    ctxIdx = binIdx === 0 ? bin1 : binIdx === 1 ? bin2[binVal] : rest;
  }
  return node.value;
}

/** mb_type in an I slice (9.3.2.5). */
export function mbTypeI(cabac: CabacDecoder, ctxIdxInc: number): number {
  return intraMbType(cabac, 3 + ctxIdxInc, IN_I);
}

/** mb_type in a P slice (9.3.2.5). */
export function mbTypeP(cabac: CabacDecoder): number {
  const prefix = matchBinString(cabac, 14, P_MB_TYPE);
  return prefix < 5 ? prefix : prefix + intraMbType(cabac, 17, IN_P);
}

/** mb_type in a B slice (9.3.2.5). */
export function mbTypeB(cabac: CabacDecoder, ctxIdxInc: number): number {
  const prefix = matchBinString(cabac, 27 + ctxIdxInc, B_MB_TYPE);
  return prefix < 23 ? prefix : prefix + intraMbType(cabac, 32, IN_B);
}

/** sub_mb_type in a P slice (9.3.2.5). */
export function subMbTypeP(cabac: CabacDecoder): number {
  return matchBinString(cabac, 21, P_SUB_MB_TYPE);
}

/** sub_mb_type in a B slice (9.3.2.5). */
export function subMbTypeB(cabac: CabacDecoder): number {
  return matchBinString(cabac, 36, B_SUB_MB_TYPE);
}
