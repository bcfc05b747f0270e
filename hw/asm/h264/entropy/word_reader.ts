/**
 * The word reader that CAVLC and the CABAC engine share.
 *
 * Unread bits wait left-aligned in 64 bits, with a single 1 behind them. That
 * marker moves up as bits are shifted out, so no counter is needed: when the low
 * half is 0, there is room for another word. Behind the data lies a sentinel of
 * zeros at which the reader stays, so no read checks for the end. Whether it was
 * passed is asked once per macroblock.
 */
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";

/** Returns `bits` with at least 32 unread bits. @inline */
export function topUp(bits: u64): u64 {
  if (rarely(u32(bits) == 0)) {
    const word = ctx.word;
    ctx.word = min(word + 4, ctx.sentinel);
    // The word takes the marker's place, and a new marker follows it.
    bits += ((u64(load<u32>(word)) << 1 | 1) - (u64(1) << 32)) <<
      (ctz(bits) - 32);
  }
  return bits;
}

/** Moves the reader to a bit of the slice. */
export function seek(position: u32): void {
  const word = min(ctx.words + (position >> 5) * 4, ctx.sentinel);
  ctx.word = min(word + 4, ctx.sentinel);
  ctx.bits = topUp(
    (u64(load<u32>(word)) << 32 | u64(1) << 31) << u64(position & 31),
  );
}

/** The number of bits that have been shifted out. @inline */
export function position(): u32 {
  return u32(ctx.word - ctx.words) * 8 + u32(ctz(ctx.bits)) - 63;
}

/**
 * Starts on `size` bytes in word order. The sentinel lies far enough behind
 * them that a reader which has reached it is certainly past the end.
 */
export function openWords(words: usize, size: i32): void {
  ctx.words = words;
  ctx.sentinel = words + ((size + 3) & ~3) + 12;
}

/** Where rbsp_stop_one_bit is in the `size` bytes that are open; or -1. */
export function stopBitOf(size: i32): i32 {
  if (!size) return -1;
  // Word order reverses the bytes of each word.
  return 8 * size - 1 - ctz(i32(load<u8>(ctx.words + ((size - 1) ^ 3))));
}

/** u(n), for n from 1 to 32. @inline */
export function readBits(count: i32): u32 {
  const bits = topUp(ctx.bits);
  ctx.bits = bits << u64(count);
  return u32(bits >> u64(64 - count));
}
