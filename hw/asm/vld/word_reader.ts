/**
 * The word reader, under every packed entropy path.
 *
 * Unread bits wait left-aligned in 64 bits, with a single 1 behind them. That
 * marker moves up as bits are shifted out, so no counter is needed: when the low
 * half is 0, there is room for another word. Behind the data lies a sentinel of
 * zeros at which the reader stays, so no read checks for the end: callers ask
 * `isOverrun` now and then.
 *
 * The unread bits live in a register. A function that reads begins with
 * `resume`, and calls `suspend` before it returns or calls another that reads.
 * One that keeps the bits itself takes `Reader.bits`, and uses `toppedUp`.
 */
import { rarely } from "../hints.ts";
import { zeros } from "../simd.ts";

/** The state of a suspended reader. It is in globals, which each thread has its own of. */
export class Reader {
  /** The unread bits and the marker. */
  static bits: u64 = 0;
  static firstWord: usize = 0;
  static nextWord: usize = 0;
  /** The word of zeros at which the reader stays. */
  static sentinel: usize = 0;
  /** The bits that may be read. */
  static limit: i32 = 0;
}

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
  Reader.firstWord = words;
  Reader.sentinel = words + ((size + 3) & ~3) + 12;
  Reader.limit = size * 8;
  seek(0);
}

/** Moves a suspended reader to a bit. */
export function seek(bit: u32): void {
  const word = min(Reader.firstWord + (bit >> 5) * 4, Reader.sentinel);
  Reader.nextWord = min(word + 4, Reader.sentinel);
  Reader.bits = toppedUp(
    (u64(load<u32>(word)) << 32 | u64(1) << 31) << u64(bit & 31),
  );
}

/** @inline */
export function resume(): void {
  bits = Reader.bits;
}

/** @inline */
export function suspend(): void {
  Reader.bits = bits;
}

/** Gives `unread` with at least 32 unread bits. @inline */
export function toppedUp(unread: u64): u64 {
  if (rarely(u32(unread) == 0)) {
    const word = Reader.nextWord;
    Reader.nextWord = min(word + 4, Reader.sentinel);
    // The word takes the marker's place, and a new marker follows it.
    unread += ((u64(load<u32>(word)) << 1 | 1) - (u64(1) << 32)) <<
      (ctz(unread) - 32);
  }
  return unread;
}

/** Makes sure of 32 bits for `peek`, `skip` and `take`. @inline */
export function topUp(): void {
  bits = toppedUp(bits);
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

/** Reads 1 to 32 bits from a suspended reader. @inline */
export function readSuspended(count: i32): u32 {
  const unread = toppedUp(Reader.bits);
  Reader.bits = unread << u64(count);
  return u32(unread >> u64(64 - count));
}

/** @inline */
function positionOf(unread: u64): u32 {
  return u32(Reader.nextWord - Reader.firstWord) * 8 + u32(ctz(unread)) - 63;
}

/** The number of bits that have been read. Past the end it is not exact. @inline */
export function position(): u32 {
  return positionOf(bits);
}

/** `position`, of a suspended reader. @inline */
export function suspendedPosition(): u32 {
  return positionOf(Reader.bits);
}

/** Whether more bits have been read than there are. @inline */
export function isOverrun(): bool {
  return position() > u32(Reader.limit);
}
