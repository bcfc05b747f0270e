/**
 * The probabilities of a frame, with the counts that adapt them (8.4).
 *
 * A mode's probability shares 64 bits with the counts of its two branches, so one
 * load and one store serve a bool, and adaptation needs to know of no tree. A
 * context of the tokens has 32 bytes: its three probabilities, and seven counts.
 */
import {
  JOB_CONTEXT,
  JOB_REFRESHES_CONTEXT,
  JOB_RESETS,
  JOB_STREAM,
  JOB_UPDATE_FACTOR,
  MODE_PROBABILITIES,
  SAVED_CONTEXT_SIZE,
  TOKEN_CONTEXTS,
} from "../../../host/vp9/layout.ts";
import { byteAt } from "../../scalars.ts";
import { zeros } from "../../simd.ts";
import { bit, decide, refill } from "../../vpx/bool_decoder.ts";
import { MODE_PROBS, TOKEN_PROBS } from "../context.ts";
import { isIntraFrame, job } from "../frame.ts";
import { DEFAULT_CONTEXT } from "../tables.ts";

const ONE_ZERO: u64 = 1 << 8;
const ONE_ONE: u64 = 1 << 36;

/** The counts of a zero, a one and a greater token that followed `more_coefs`. */
export const COUNT_TOKENS = 4;
/** How much further those lie of tokens that followed a zero instead. */
export const AFTER_ZERO = 12;
export const COUNT_ENDS = 28;

/** @inline */
export function probsOf(index: i32): usize {
  return MODE_PROBS + (index << 3);
}

/** Reads and counts a bool that steers the code. It does not refill. @inline */
export function decideMode(index: i32): bool {
  const probs = load<u64>(probsOf(index));
  if (decide(u32(probs) & 255)) {
    store<u64>(probsOf(index), probs + ONE_ONE);
    return true;
  }
  store<u64>(probsOf(index), probs + ONE_ZERO);
  return false;
}

/** The same without a branch. @inline */
export function modeBit(index: i32): i32 {
  const probs = load<u64>(probsOf(index));
  const value = bit(u32(probs) & 255);
  store<u64>(probsOf(index), probs + select(ONE_ONE, ONE_ZERO, value));
  return value;
}

/** Counts a bool that was inferred. @inline */
export function countMode(index: i32, value: bool): void {
  const probs = probsOf(index);
  store<u64>(probs, load<u64>(probs) + select(ONE_ONE, ONE_ZERO, value));
}

/** A tree in which each 1 leads on, up to the leaf `last`, 3 at most. @inline */
export function readUnary(index: i32, last: i32): i32 {
  refill();
  let value = 0;
  while (decideMode(index + value) && ++value < last);
  return value;
}

/** Any tree, in the standard's form. @inline */
export function readModeTree(tree: usize, index: i32): i32 {
  let node = 0;
  do {
    refill();
    node = load<i8>(tree + node + modeBit(index + (node >> 1)));
  } while (node > 0);
  return -node;
}

/** @inline */
function savedContext(index: i32): usize {
  const stream = load<usize>(job, JOB_STREAM);
  return stream + index * SAVED_CONTEXT_SIZE;
}

/** Resets the sets that the header names, loads the frame's, and clears the counts. */
export function loadProbabilities(): void {
  for (let i = 0; i < 4; i++) {
    if (load<i32>(job, JOB_RESETS) >> i & 1) {
      memory.copy(savedContext(i), DEFAULT_CONTEXT, SAVED_CONTEXT_SIZE);
    }
  }
  const saved = savedContext(load<i32>(job, JOB_CONTEXT));
  for (let i = 0; i < MODE_PROBABILITIES; i++) {
    store<u64>(probsOf(i), u64(byteAt(saved + i)));
  }
  for (let i = 0; i < TOKEN_CONTEXTS; i++) {
    const probs = TOKEN_PROBS + 32 * i;
    v128.store(probs, v128.load32_zero(saved + 4 * i, MODE_PROBABILITIES));
    v128.store(probs, zeros(), 16);
  }
}

/** 8.4.1, on the probability at `address`. @inline */
function merge(address: usize, no: u32, yes: u32, full: u32, most: u32): void {
  const total = no + yes;
  if (total == 0) return;
  const seen = u32(((u64(no) << 8) + u64(total >> 1)) / u64(total));
  const factor = most * min(total, full) / full;
  const mixed = u32(byteAt(address)) * (256 - factor) +
    min<u32>(max<u32>(seen, 1), 255) * factor;
  store<u8>(address, mixed + 128 >> 8);
}

/** refresh_probs (6.1.2). Adaptation starts from the saved set, so it works in place. */
export function saveProbabilities(): void {
  if (!load<bool>(job, JOB_REFRESHES_CONTEXT)) return;
  const saved = savedContext(load<i32>(job, JOB_CONTEXT));
  const factor = load<u32>(job, JOB_UPDATE_FACTOR);
  for (let i = 0; i < MODE_PROBABILITIES; i++) {
    const probs = load<u64>(probsOf(i));
    if (factor == 0 || isIntraFrame) store<u8>(saved + i, u32(probs));
    else {merge(
        saved + i,
        u32(probs >> 8) & 0xfffffff,
        u32(probs >> 36),
        20,
        128,
      );}
  }
  for (let i = 0; i < TOKEN_CONTEXTS; i++) {
    const probs = TOKEN_PROBS + 32 * i, to = saved + MODE_PROBABILITIES + 4 * i;
    if (factor == 0) store<u32>(to, load<u32>(probs));
    else adaptTokens(to, probs, factor);
  }
}

/** @inline */
function adaptTokens(to: usize, probs: usize, factor: u32): void {
  const checked = v128.load(probs, COUNT_TOKENS);
  const all = i32x4.add(checked, v128.load(probs, COUNT_TOKENS + AFTER_ZERO));
  const more = i32x4.extract_lane(checked, 0) + i32x4.extract_lane(checked, 1) +
    i32x4.extract_lane(checked, 2);
  const ones = i32x4.extract_lane(all, 1), greater = i32x4.extract_lane(all, 2);
  merge(to, load<u32>(probs, COUNT_ENDS), more, 24, factor);
  merge(to + 1, i32x4.extract_lane(all, 0), ones + greater, 24, factor);
  merge(to + 2, ones, greater, 24, factor);
}
