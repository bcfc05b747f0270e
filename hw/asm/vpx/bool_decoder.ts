/**
 * The boolean decoder of VP8 (RFC 6386, 7) and VP9 (9.2).
 *
 * The value is held left-aligned in 64 bits. Below its 8 bits lie the unread
 * ones and a marker, as in the word reader, so normalising is a shift and reads
 * nothing. Behind the data lies a sentinel of zeros at which the decoder stays:
 * no read checks for the end, and callers ask `bitsPastEnd` now and then.
 *
 * A function that reads begins with `resume`, and calls `suspend` before it
 * returns or calls another that reads. After `resume` or `refill` it may read
 * four bools, as each takes up to 7 bits; `signed` takes exactly 1, so three
 * signs fit in besides. The functions named `read…` refill by themselves.
 *
 * Between functions the state lies in globals, of which each thread has its own.
 */
import { rarely } from "../hints.ts";

/** The bytes that `saveBools` writes. */
export const BOOL_STATE_SIZE = 24;

/** @register */
let value: u64 = 0;
/** The range less 1, which is the factor of the split. @register */
let range: u32 = 0;

let savedValue: u64 = 0;
let savedRange: u32 = 0;
let nextWord: usize = 0;
let sentinel: usize = 0;
/** Where the data ends, as if it were still in stream order. */
let dataEnd: usize = 0;

/** Starts, suspended, on `size` bytes that `storeInWordOrder` has prepared. */
export function openBools(words: usize, size: i32): void {
  nextWord = words;
  dataEnd = words + size;
  sentinel = words + ((size + 3) & ~3) + 12;
  savedValue = u64(1) << 63;
  savedRange = 254;
}

/** After `openBools`, goes on from a `BoolState` of the readable decoder, within the data. */
export function enterBools(position: i32, held: u32, width: u32): void {
  const word = nextWord + (position >> 5 << 2);
  nextWord = word + 4;
  const unread = (u64(load<u32>(word)) << 1 | 1) << u64(31 + (position & 31));
  savedValue = u64(held) << 56 | unread >> 8;
  savedRange = width - 1;
}

/** Puts a suspended decoder aside, so that another partition can be read. */
export function saveBools(state: usize): void {
  store<u64>(state, savedValue);
  store<u32>(state, savedRange, 8);
  store<usize>(state, nextWord, 12);
  store<usize>(state, sentinel, 16);
  store<usize>(state, dataEnd, 20);
}

/** Goes on, suspended, where `saveBools` left off. */
export function loadBools(state: usize): void {
  savedValue = load<u64>(state);
  savedRange = load<u32>(state, 8);
  nextWord = load<usize>(state, 12);
  sentinel = load<usize>(state, 16);
  dataEnd = load<usize>(state, 20);
}

/**
 * How many bits from behind the data have entered the value of a suspended
 * decoder; 0 or less if none has. It is exact up to 32, and stays above that.
 */
export function bitsPastEnd(): i32 {
  return i32(nextWord - dataEnd) * 8 + i32(ctz(savedValue)) - 55;
}

/** Makes sure of 32 bits, the value's 8 among them. @inline */
export function refill(): void {
  if (rarely(u32(value) == 0)) {
    const word = nextWord;
    nextWord = min(word + 4, sentinel);
    // The word takes the marker's place, and a new marker follows it.
    value += ((u64(load<u32>(word)) << 1 | 1) - (u64(1) << 32)) <<
      (ctz(value) - 32);
  }
}

/** @inline */
export function resume(): void {
  value = savedValue;
  range = savedRange;
  refill();
}

/** @inline */
export function suspend(): void {
  savedValue = value;
  savedRange = range;
}

/** Takes `width` as the range, and doubles it until it is 128 or more. @inline */
function normalise(width: u32): void {
  const shift = clz(width) - 24;
  range = (width << shift) - 1;
  value <<= u64(shift);
}

/** A bool that steers the code: use it as the condition of an `if`. @inline */
export function decide(probability: u32): bool {
  const below = range * probability >> 8;
  const split = u64(below + 1) << 56;
  if (value < split) {
    normalise(below + 1);
    return false;
  }
  value -= split;
  normalise(range - below);
  return true;
}

/** A bool that is mere data, as 0 or 1. It does not branch. @inline */
export function bit(probability: u32): i32 {
  const below = range * probability >> 8;
  const split = u64(below + 1) << 56;
  const one = value >= split;
  const width = select(range - below, below + 1, value >= split);
  value = select(value - split, value, value >= split);
  normalise(width);
  return i32(one);
}

/**
 * Reads a sign and gives it to `magnitude`. It must not be a partition's first
 * bool: after that the range is below 255, and half of it needs a shift of 1.
 * @inline
 */
export function signed(magnitude: i32): i32 {
  const split = u64((range >> 1) + 1) << 56;
  const mask = -i32(value >= split);
  range = range + mask | 1;
  value = (value - (split & u64(i64(mask)))) << 1;
  return (magnitude ^ mask) - mask;
}

/** `decide`, with a refill before it. @inline */
export function readBool(probability: u32): bool {
  refill();
  return decide(probability);
}

/** `bit`, with a refill before it. @inline */
export function readBit(probability: u32): i32 {
  refill();
  return bit(probability);
}

/** L(n): `count` bools of even odds, the most significant first. @inline */
export function readLiteral(count: i32): i32 {
  let literal = 0;
  for (let i = 0; i < count; i++) literal = literal << 1 | readBit(128);
  return literal;
}

/**
 * Walks a tree of signed bytes in the standards' form: a node is a pair, and an
 * entry is the index of the next node or, if not above 0, a negated leaf.
 * @inline
 */
export function readTree(tree: usize, probabilities: usize): i32 {
  let node = 0;
  do {
    const side = readBit(load<u8>(probabilities + (node >> 1)));
    node = load<i8>(tree + node + side);
  } while (node > 0);
  return -node;
}
