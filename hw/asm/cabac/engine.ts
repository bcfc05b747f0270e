/**
 * The arithmetic decoding engine of H.264 (9.3.3.2, whose clauses are cited)
 * and of HEVC.
 *
 * codIOffset is held left-aligned in 64 bits. Below its 9 bits lie the word
 * reader's unread bits, so renormalising is a shift, and reads nothing.
 *
 * A context variable is 8 bytes: its four values of rangeTabLPS, and where its
 * two successors lie in `TRANSITIONS`. They are ordered by bin value, so
 * finding the successor finds the bin.
 *
 * A function calls `openEngine` first and `closeEngine` last, and `refill` at
 * least every 23 bits: a decision takes up to 6, and a bypass bin 1.
 */
import { rarely } from "../hints.ts";
import { clip3 } from "../simd.ts";
import { Reader, toppedUp } from "../vld/word_reader.ts";
import { STATE_WORDS, TRANSITIONS } from "./tables.ts";

/** Bytes in a context variable. */
export const VARIABLE_SIZE = 8;

/** codIRange of a closed engine, whose codIOffset is `Reader.bits`. */
let savedRange: u32 = 0;
/** @register */
let range: u32;
/** @register */
let offset: u64;

/** The bits below the standard's 9. */
const SCALE: u64 = 55;

/**
 * Initialises `count` context variables at `states` (9.3.1.1). `values` has m and
 * n of each, as signed bytes.
 */
export function initVariables(
  states: usize,
  values: usize,
  count: i32,
  sliceQp: i32,
): void {
  const qp = clip3(0, 51, sliceQp);
  for (let i = 0; i < count; i++) {
    const m = i32(load<i8>(values + 2 * i));
    const n = i32(load<i8>(values + 2 * i, 1));
    const preCtxState = clip3(1, 126, (m * qp >> 4) + n);
    store<u64>(states + 8 * i, load<u64>(STATE_WORDS + 8 * preCtxState));
  }
}

/**
 * Starts the engine (9.3.1.2) where the suspended word reader stands. The reader's
 * position stays 9 bits behind that of the standard's engine.
 *
 * @returns Whether codIOffset is in range, as it must be.
 */
export function startEngine(): bool {
  savedRange = 510;
  Reader.bits = toppedUp(Reader.bits);
  return Reader.bits >> SCALE < 510;
}

/** @inline */
export function openEngine(): void {
  range = savedRange;
  offset = toppedUp(Reader.bits);
}

/** @inline */
export function closeEngine(): void {
  savedRange = range;
  Reader.bits = offset;
}

/** @inline */
export function refill(): void {
  offset = toppedUp(offset);
}

/** codIRange, aligned with the offset. @inline */
function scaled(): u64 {
  return u64(range) << SCALE;
}

/** Half of that. It stands for doubling the offset, whose top bit has no room. @inline */
function scaledForBypass(): u64 {
  return u64(range) << SCALE - 1;
}

/** RenormD where the range has lost at most one bit. @inline */
function renormaliseOnce(): void {
  offset = select(offset + offset, offset, range < 256);
  range = select(range + range, range, range < 256);
}

/**
 * DecodeDecision (9.3.3.2.1). Returns 8 for a bin of 1, to save a shift.
 *
 * Each bin waits for the range of the one before. Branching on the less probable
 * symbol keeps that chain short, and measures faster than selecting by masks.
 * @inline
 */
export function decision(state: usize): u32 {
  const word = load<u64>(state);
  const lps = u32(word) >> (range >> 3 & 24) & 255;
  let successor = u32(word >> 32);
  range -= lps;
  if (offset < scaled()) renormaliseOnce();
  else {
    const shift = clz(lps) - 23;
    offset = (offset - scaled()) << u64(shift);
    range = lps << shift;
    successor ^= 8;
  }
  store<u64>(state, load<u64>(successor, TRANSITIONS));
  return successor & 8;
}

/**
 * `decision` without a branch. It is the faster one for bins that are
 * hard to predict, and that the caller does not branch on either.
 * @inline
 */
export function evenDecision(state: usize): u32 {
  const word = load<u64>(state), likely = u32(word >> 32);
  // The next bin often has the same variable, so both successors are loaded early.
  const afterMps = load<u64>(likely, TRANSITIONS);
  const afterLps = load<u64>(likely ^ 8, TRANSITIONS);
  const lps = u32(word) >> (range >> 3 & 24) & 255;
  range -= lps;
  // The three comparisons are one. Spelled alike, V8 would keep it in a register.
  const bound = scaled(), rest = offset - bound;
  range = select(range, lps, u32(offset >> SCALE) < range);
  const next = select(afterLps, afterMps, offset >= bound);
  store<u64>(state, next);
  offset = select(rest, offset, rest < offset);
  const shift = clz(range) - 23;
  range <<= shift;
  offset <<= u64(shift);
  return (likely ^ select(0, 8, next == afterMps)) & 8;
}

/** DecodeBypass (9.3.3.2.3). @inline */
export function bypass(): i32 {
  const half = scaledForBypass();
  const bit = offset >= half;
  offset = select(offset - half, offset, bit) << 1;
  return i32(bit);
}

/** The next bypass bin, which stays unread. @inline */
export function peekBypass(): i32 {
  return i32(offset >= scaledForBypass());
}

/** The bypass bins that one division gives: all that `refill` makes sure of. */
export const BYPASS_RUN = 23;

/**
 * The next `BYPASS_RUN` bypass bins, the first one leftmost, which stay unread.
 * Decoding them one by one is a long division of the offset by the range.
 * @inline
 */
export function peekBypassRun(): i32 {
  return u32(offset >> 32) / range;
}

/** Reads the first `count` bins of `run`, and gives them. @inline */
export function skipBypassRun(run: i32, count: i32): i32 {
  const bins = run >> BYPASS_RUN - count;
  offset = (offset << u64(count)) - (u64(bins * range) << SCALE);
  return bins;
}

/** `count` bypass bins, the first one leftmost. They count towards `refill`. @inline */
export function bypassBits(count: i32): i32 {
  return skipBypassRun(peekBypassRun(), count);
}

/**
 * Makes ready for aligned bypass bins (HEVC, 9.3.4.3.6).
 *
 * @returns Whether the offset was below the new range, as it must be. It is now.
 * @inline
 */
export function alignBypass(): bool {
  const isValid = i64(offset) >= 0;
  offset = offset << 1 >> 1;
  range = 256;
  return isValid;
}

/** Reads a sign as a bypass bin, and gives it to `magnitude`. @inline */
export function signed(magnitude: i32): i32 {
  const half = scaledForBypass();
  const value = select(-magnitude, magnitude, offset >= half);
  offset = select(offset - half, offset, offset >= half) << 1;
  return value;
}

/** DecodeTerminate (9.3.3.2.4). After a 1 the engine has read its last bit. @inline */
export function terminate(): bool {
  range -= 2;
  if (rarely(offset >= scaled())) return true;
  renormaliseOnce();
  return false;
}

/** One bin, for syntax that is too rare to be worth its own copy of the engine. */
export function readDecision(state: usize): i32 {
  openEngine();
  const value = decision(state) >> 3;
  closeEngine();
  return value;
}

export function readTerminate(): bool {
  openEngine();
  const value = terminate();
  closeEngine();
  return value;
}

/**
 * The Exp-Golomb suffix of order k (9.3.2.3). No valid one reaches 2^bits, so a
 * longer prefix is cut off there, with a value that fails the caller's check.
 * `bits` is at most 23.
 */
export function readExpGolombSuffix(k: i32, bits: i32): i32 {
  openEngine();
  let value = 0;
  while (k < bits && bypass()) value += 1 << k++;
  refill();
  while (k--) value += bypass() << k;
  closeEngine();
  return value;
}
