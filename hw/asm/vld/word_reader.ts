/**
 * The word reader of the JPEG, H.263 and Theora modules.
 *
 * Unread bits wait left-aligned in 64 bits, with a single 1 behind them. That
 * marker moves up as bits are shifted out, so no counter is needed: when the low
 * half is 0, there is room for another word. Behind the data lies a sentinel of
 * zeros at which the reader stays, so no read checks for the end: callers ask
 * `isOverrun` now and then.
 *
 * The unread bits live in a register. A function that reads begins with
 * `resume`, and calls `suspend` before it returns or calls another that reads.
 */
import { rarely } from "../hints.ts";
import { zeros } from "../simd.ts";

// The rest of the state is seldom needed, and constant addresses are not checked.
const STATE = memory.data(32, 16);
const SAVED_BITS = STATE;
const NEXT_WORD = STATE + 8;
const SENTINEL = STATE + 12;
const FIRST_WORD = STATE + 16;
const BIT_COUNT = STATE + 20;

// deno-fmt-ignore
const SWAP_WORDS = memory.data<u8>([3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12], 16);

/** @register */
let bits: u64 = 0;

/**
 * Turns `size` bytes, in place, into 32-bit words with the earliest bit leftmost,
 * and puts the sentinel behind them, which takes `SENTINEL_SIZE` bytes.
 */
export function storeInWordOrder(words: usize, size: i32): void {
  const end = words + size;
  v128.store(end, zeros());
  v128.store(end, zeros(), 16);
  const swap = v128.load(SWAP_WORDS);
  for (let at = words; at < end; at += 16) {
    v128.store(at, i8x16.swizzle(v128.load(at), swap));
  }
}

/**
 * Starts, suspended, at the first of `size` bytes in word order, which are fewer
 * than 2^28. The sentinel lies far enough behind them that a reader which has
 * reached it is certainly past the end.
 */
export function openWords(words: usize, size: i32): void {
  store<usize>(FIRST_WORD, words);
  store<usize>(SENTINEL, words + ((size + 3) & ~3) + 12);
  store<u32>(BIT_COUNT, size * 8);
  seek(0);
}

/** Moves a suspended reader to a bit. */
export function seek(bit: u32): void {
  const sentinel = load<usize>(SENTINEL);
  const word = min(load<usize>(FIRST_WORD) + (bit >> 5) * 4, sentinel);
  store<usize>(NEXT_WORD, min(word + 4, sentinel));
  bits = (u64(load<u32>(word)) << 32 | u64(1) << 31) << u64(bit & 31);
  suspend();
}

/** @inline */
export function resume(): void {
  bits = load<u64>(SAVED_BITS);
}

/** @inline */
export function suspend(): void {
  store<u64>(SAVED_BITS, bits);
}

/** Makes sure of 32 bits for `peek`, `skip` and `take`. @inline */
export function topUp(): void {
  if (rarely(u32(bits) == 0)) {
    const word = load<usize>(NEXT_WORD);
    store<usize>(NEXT_WORD, min(word + 4, load<usize>(SENTINEL)));
    // The word takes the marker's place, and a new marker follows it.
    bits += ((u64(load<u32>(word)) << 1 | 1) - (u64(1) << 32)) <<
      (ctz(bits) - 32);
  }
}

/** The next 1 to 32 bits. Beyond what `topUp` made sure of, they are junk. @inline */
export function peek(count: i32): u32 {
  return u32(bits >> u64(64 - count));
}

/** Drops 0 to 32 bits. @inline */
export function skip(count: i32): void {
  bits <<= u64(count);
}

/** Reads 0 to 32 bits that `topUp` has made sure of. @inline */
export function take(count: i32): u32 {
  const value = u32(bits >> 1 >> u64(63 - count));
  skip(count);
  return value;
}

/** Reads 0 to 32 bits. @inline */
export function readBits(count: i32): u32 {
  topUp();
  return take(count);
}

/** The number of bits that have been read. Past the end it is not exact. @inline */
export function position(): u32 {
  const loaded = u32(load<usize>(NEXT_WORD) - load<usize>(FIRST_WORD)) * 8;
  return loaded + u32(ctz(bits)) - 63;
}

/** Whether more bits have been read than there are. @inline */
export function isOverrun(): bool {
  return position() > load<u32>(BIT_COUNT);
}
