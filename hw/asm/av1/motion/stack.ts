/** find_mv_stack (7.10.2). */
import {
  IDENTITY,
  INTRA_FRAME,
  TRANSLATION,
  WARPEDMODEL_PREC_BITS,
} from "../../../../core/av1/constants.ts";
import { round2Signed } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import { frame } from "../jobs.ts";
import { hasAboveRight } from "../reconstruct/block_decoded.ts";
import { EXTRA_MVS, MV_STACK } from "../scratch.ts";
import { Block, colOf, type Info, infoAt, packMv, rowOf } from "../state.ts";
import {
  addCandidate,
  bothOf,
  ENTRY_SIZE,
  ENTRY_WEIGHT,
  entryAt,
  scanCol,
  scanPoint,
  scanRow,
  Stack,
} from "./candidates.ts";
import { lowerPrecision, scanTemporal } from "./field.ts";

const MV_BORDER = 128;

/** numNearest: the entries whose weights the standard raises by REF_CAT_LEVEL. */
let nearestCount = 0;
/** For each list, in a byte each: RefIdCount, and above it RefDiffCount. */
let extraCounts = 0;

/** Setup global MV (7.10.2.1), for a type other than IDENTITY. */
function globalMv(ref: i32): u32 {
  const at = 6 * ref, one = 1 << WARPEDMODEL_PREC_BITS;
  const shift = WARPEDMODEL_PREC_BITS - 3;
  let row = frame.gmParams(at) >> shift, col = frame.gmParams(at + 1) >> shift;
  if (frame.gmType(ref) > TRANSLATION) {
    const x = 4 * Block.col + 2 * Block.width - 1;
    const y = 4 * Block.row + 2 * Block.height - 1;
    const xc = (frame.gmParams(at + 2) - one) * x + frame.gmParams(at + 3) * y +
      frame.gmParams(at);
    const yc = frame.gmParams(at + 4) * x + (frame.gmParams(at + 5) - one) * y +
      frame.gmParams(at + 1);
    const coarse = 1 - frame.allowHighPrecisionMv;
    row = round2Signed(yc, shift + coarse) << coarse;
    col = round2Signed(xc, shift + coarse) << coarse;
  }
  return packMv(lowerPrecision(row), lowerPrecision(col));
}

/** A stable sort by falling weight (7.10.2.11). @inline */
function sortEntries(start: i32, end: i32): void {
  const first = entryAt(start);
  for (let i = start + 1; i < end; i++) {
    let at = entryAt(i);
    const mvs = load<u64>(at), weight = load<i32>(at, ENTRY_WEIGHT);
    for (; at > first; at -= ENTRY_SIZE) {
      const before = load<i32>(at - ENTRY_SIZE, ENTRY_WEIGHT);
      if (before >= weight) break;
      store<i32>(at, before, ENTRY_WEIGHT);
      store<u64>(at, load<u64>(at - ENTRY_SIZE));
    }
    store<i32>(at, weight, ENTRY_WEIGHT);
    store<u64>(at, mvs);
  }
}

/** The vector, turned round if its reference lies on the other side in time. @inline */
function signAdjusted(mv: u32, ref: i32, wanted: i32): u32 {
  return (frame.refLead(ref) > 0) != (frame.refLead(wanted) > 0)
    ? packMv(-rowOf(mv), -colOf(mv))
    : mv;
}

/** Notes a vector among the two of the same reference, or the two of others, for a list. @inline */
function noteExtra(list: i32, wanted: i32, ref: i32, mv: u32): void {
  const same = extraCounts >> 16 * list & 3;
  const other = extraCounts >> 16 * list + 8 & 3;
  if (ref == wanted && same < 2) {
    store<u32>(EXTRA_MVS + 16 * list + 4 * same, mv);
    extraCounts += 1 << 16 * list;
  } else if (other < 2) {
    store<u32>(
      EXTRA_MVS + 16 * list + 4 * other,
      signAdjusted(mv, ref, wanted),
      8,
    );
    extraCounts += 256 << 16 * list;
  }
}

/** Add extra MV candidate (7.10.2.13). */
function addExtra(info: Info): void {
  for (let list = 0; list < 2; list++) {
    const ref = i32(list ? info.ref1 : info.ref0);
    if (ref <= INTRA_FRAME) return;
    const mv = list ? info.mv1 : info.mv0;
    if (Block.ref1 > INTRA_FRAME) {
      noteExtra(0, Block.ref0, ref, mv);
      noteExtra(1, Block.ref1, ref, mv);
    } else addCandidate(signAdjusted(mv, ref, Block.ref0), 0);
  }
}

/** combinedMvs[index][list]. @inline */
function combinedMv(index: i32, list: i32, global: u32): u32 {
  const same = extraCounts >> 16 * list & 3;
  const other = extraCounts >> 16 * list + 8 & 3;
  const at = EXTRA_MVS + 16 * list;
  if (index < same) return load<u32>(at + 4 * index);
  return index - same < other ? load<u32>(at + 4 * (index - same), 8) : global;
}

/** Extra search (7.10.2.12). Nothing reads the weights any more. */
function searchExtra(): void {
  const row = Block.row, col = Block.col;
  const length = min(
    min(min(Block.width, Block.height), 16),
    min(frame.miCols - col, frame.miRows - row),
  );
  extraCounts = 0;
  for (let i = 0; Block.availU && i < length && Stack.count < 2;) {
    const info = infoAt(row - 1, col + i);
    addExtra(info);
    i += i32(info.width);
  }
  for (let i = 0; Block.availL && i < length && Stack.count < 2;) {
    const info = infoAt(row + i, col - 1);
    addExtra(info);
    i += i32(info.height);
  }
  if (Block.ref1 <= INTRA_FRAME) return;
  const global0 = Stack.globalMv0, global1 = Stack.globalMv1;
  const first = bothOf(combinedMv(0, 0, global0), combinedMv(0, 1, global1));
  const second = bothOf(combinedMv(1, 0, global0), combinedMv(1, 1, global1));
  if (Stack.count == 0) store<u64>(MV_STACK, first);
  const isRepeated = load<u64>(MV_STACK) == first;
  store<u64>(MV_STACK + ENTRY_SIZE, isRepeated ? second : first);
  Stack.count = 2;
}

/** Fills the stack for the block's references, and finds the contexts of its mode. */
export function findMvStack(): void {
  const type0 = frame.gmType(Block.ref0);
  const type1 = frame.gmType(max(Block.ref1, INTRA_FRAME));
  Stack.globalMv0 = type0 == IDENTITY ? 0 : globalMv(Block.ref0);
  Stack.globalMv1 = type1 == IDENTITY ? 0 : globalMv(Block.ref1);
  Stack.isWarped = max(type0, type1) > TRANSLATION;
  Stack.count = 0;
  Stack.hasNewMv = 0;
  Stack.zeroMvContext = 0;

  let above = scanRow(-1), left = scanCol(-1);
  if (hasAboveRight()) above |= scanPoint(Block.col + Block.width);
  const close = above + left, hasNewMv = Stack.hasNewMv;
  nearestCount = Stack.count;
  if (frame.useRefFrameMvs) scanTemporal();
  if (Block.availU && Block.availL) above |= scanPoint(Block.col - 1);
  above |= scanRow(-3);
  left |= scanCol(-3);
  if (Block.height > 1) above |= scanRow(-5);
  if (Block.width > 1) left |= scanCol(-5);

  const total = above + left;
  Stack.newMvContext = close ? 2 * close + 1 - hasNewMv : min(total, 1);
  Stack.refMvContext = min(2 * close + total, 5);
  if (Stack.count < 2) return searchExtra();
  sortEntries(0, nearestCount);
  sortEntries(nearestCount, Stack.count);
}

/** DrlCtxStack[idx], where another entry follows. @inline */
export function drlContext(idx: i32): i32 {
  return i32(idx >= nearestCount) + i32(idx + 1 >= nearestCount);
}

/** RefStackMv[idx][list], clamped (7.10.2.14). Past the last entry it is the global vector. */
export function stackMv(idx: i32, list: i32): u32 {
  if (idx >= Stack.count) return Stack.globalMv0;
  const mv = load<u32>(entryAt(idx) + 4 * list);
  const row = clip3(
    -32 * (Block.row + Block.height) - MV_BORDER,
    32 * (frame.miRows - Block.row) + MV_BORDER,
    rowOf(mv),
  );
  const col = clip3(
    -32 * (Block.col + Block.width) - MV_BORDER,
    32 * (frame.miCols - Block.col) + MV_BORDER,
    colOf(mv),
  );
  return packMv(row, col);
}
