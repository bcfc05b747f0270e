/** Turns a NAL unit's payload into the form that the word reader takes. */
import { zeros } from "../simd.ts";
import { Reader, storeInWordOrder } from "../vld/word_reader.ts";

/**
 * Drops the emulation prevention bytes (H.264, 7.3.1), 16 bytes at a time. `dst` lies
 * 32 bytes before `src`, so that writing never reaches what is yet to be read.
 *
 * @returns The end of the RBSP.
 */
function unescape(dst: usize, src: usize, size: i32): usize {
  const end = src + size;
  const three = i8x16.splat(3);
  store<i16>(src - 2, -1);
  v128.store(end, i8x16.splat(-1));
  for (; src < end; src += 16) {
    const bytes = v128.load(src);
    const before = v128.or(v128.load(src - 2), v128.load(src - 1));
    const escapes = i8x16.bitmask(
      i8x16.eq(v128.or(before, v128.xor(bytes, three)), zeros()),
    );
    if (escapes == 0) {
      v128.store(dst, bytes);
      dst += 16;
      continue;
    }
    for (let i = 0; i < 16; i++) {
      store<u8>(dst, load<u8>(src + i));
      dst += ~escapes >> i & 1;
    }
  }
  return dst - (src - end);
}

/**
 * Writes the RBSP of a payload to `words` as 32-bit words, the earliest bit
 * leftmost, with words of zeros behind it. `words` lies 32 bytes before
 * `payload`, and 32 bytes behind the payload are overwritten.
 *
 * @returns Its size in bytes, without trailing zero bytes.
 */
export function storeRbsp(words: usize, payload: usize, size: i32): i32 {
  let end = unescape(words, payload, size);
  while (end > words && load<u8>(end - 1) == 0) end--;
  storeInWordOrder(words, i32(end - words));
  return i32(end - words);
}

/** Where rbsp_stop_one_bit is in the `size` bytes that are open; or -1. */
export function stopBitOf(size: i32): i32 {
  if (!size) return -1;
  // Word order reverses the bytes of each word.
  return 8 * size - 1 - ctz(i32(load<u8>(Reader.firstWord + ((size - 1) ^ 3))));
}
