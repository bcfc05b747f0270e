/**
 * The symbol decoder (8.2), on the words of the word reader.
 *
 * SymbolValue lies in the top 16 bits of a 64-bit window, and the bits that come
 * next lie below it, inverted. So renormalising is a shift. `hw/build/av1/cdfs.ts`
 * has the form of a CDF.
 *
 * The functions named `read` stand alone. Those named `take` are inlined between
 * `resume` and `suspend`, and keep the state in registers.
 */
import { rarely } from "../../hints.ts";
import { floorLog2, wordAt } from "../../scalars.ts";
import { openWords, Reader, storeInWordOrder } from "../../vld/word_reader.ts";
import { frame } from "../jobs.ts";
import { span, words } from "../lanes.ts";
import { INTERVALS } from "../scratch.ts";
import { SYMBOL_FLOORS } from "../tables.ts";

/** @register */
let bits: u64 = 0;
/** SymbolRange. @register */
let range: u32 = 0;
/** How many bits below the top 16 are valid. @register */
let spare: i32 = 0;

let savedRange: u32 = 0;
let savedSpare: i32 = 0;

const EC_MIN_PROB = 4;
/** A 1 in each of three words. */
const ONES: u64 = 0x0001_0001_0001;

/** @inline */
export function resume(): void {
  bits = Reader.bits;
  range = savedRange;
  spare = savedSpare;
}

/** @inline */
export function suspend(): void {
  Reader.bits = bits;
  savedRange = range;
  savedSpare = spare;
}

/** @inline */
function refill(): void {
  const word = load<u32>(min(Reader.nextWord, Reader.sentinel));
  Reader.nextWord += 4;
  bits |= u64(~word) << u64(16 - spare);
  spare += 32;
}

/** init_symbol (8.2.2). It changes the order of the bytes. */
export function initSymbols(data: usize, size: i32): void {
  storeInWordOrder(data, size);
  openWords(data, size);
  Reader.nextWord = data;
  bits = 0;
  range = 1 << 15;
  spare = -15;
  refill();
  suspend();
}

/** The position of the bit that would have to be the trailing one. */
function position(): i32 {
  return 8 * i32(Reader.nextWord - Reader.firstWord) - savedSpare - 15;
}

/** Whether SymbolMaxBits has fallen below -14. */
export function isOverrun(): bool {
  return position() >= Reader.limit;
}

/** Whether a one and then only zeros are left, as exit_symbol (8.2.4) requires. */
export function hasTrailingBits(): bool {
  const bit = position();
  if (bit >= Reader.limit) return false;
  let word = Reader.firstWord + 4 * (bit >> 5);
  if (load<u32>(word) << (bit & 31) != 0x8000_0000) return false;
  for (word += 4; word < Reader.sentinel; word += 4) {
    if (load<u32>(word)) return false;
  }
  return true;
}

/** Takes the interval of `width` from `low` up, and renormalises. @inline */
function narrow(low: u32, width: u32): void {
  const shift = clz(width) - 16;
  range = width << shift;
  bits = bits - (u64(low) << 48) << u64(shift);
  spare -= i32(shift);
  if (rarely(spare < 0)) refill();
}

/** Decides between the values from `split` up, which are 0, and the rest. @inline */
function takeSplit(split: u32): i32 {
  const bit = u32(bits >> 48) < split;
  narrow(select<u32>(0, split, bit), select<u32>(split, range - split, bit));
  return i32(bit);
}

/** read_bool (8.2.3). @inline */
export function takeBit(): i32 {
  return takeSplit((range >> 8 << 7) + EC_MIN_PROB);
}

/** A symbol of two values, of which 1 has this probability in 32768. @inline */
function takeWeighted(probability: u32): i32 {
  return takeSplit(((range >> 8) * (probability >> 6) >> 1) + EC_MIN_PROB);
}

/** A symbol of two values. @inline */
export function takeFlag(cdf: usize): i32 {
  const packed = load<u32>(cdf);
  const probability = packed & 0xffff;
  const bit = takeWeighted(probability);
  if (!frame.disableCdfUpdate) {
    const rate = 4 + (packed >> 20);
    const step = select<u32>(
      32768 - probability >> rate,
      -(probability >> rate),
      bit,
    );
    store<u32>(cdf, packed + step + (~packed >> 5 & 0x10000));
  }
  return bit;
}

/**
 * A symbol of 3 or 4 values. Its CDF is handled as the words of one integer,
 * which has half the latency of a vector.
 * @inline
 */
export function takeSmall(cdf: usize, count: i32): i32 {
  const packed = load<u64>(cdf);
  // The product of 8 and 9 bits is halved in two parts, so that no word overflows.
  const floors: u64 = count == 4 ? 0x0004_0008_000c : 0x0004_0008;
  const bounds = (packed >> 7 & 0xff * ONES) * u64(range >> 8) +
    (packed >> 6 & ONES) * u64(range >> 9) + floors;
  const value = u32(bits >> 48);
  let symbol = i32(value < (u32(bounds) & 0xffff)) +
    i32(value < u32(bounds) >> 16);
  if (count == 4) symbol += i32(value < u32(bounds >> 32));
  const shift = u64(16 * symbol);
  const low = u32(bounds >> shift) & 0xffff;
  narrow(low, (u32((bounds << 16 | u64(range)) >> shift) & 0xffff) - low);
  if (!frame.disableCdfUpdate) {
    const rate = (packed >> 52) + u64(count + 1);
    const falling = u64(-1) << shift;
    const distances = packed & falling | 0x8000 * ONES - packed & ~falling;
    const steps = distances >> rate & (u64(0xffff) >> rate) * ONES;
    const counted = packed + (~packed >> 5 & u64(1) << 48);
    store<u64>(cdf, counted + steps - 2 * (steps & falling));
  }
  return symbol;
}

/** The lower ends of 8 intervals. The average has the 17 bits that the product needs. @inline */
function boundsOf(cdf: v128, floors: v128, excess: v128): v128 {
  const coarse = i16x8.shr_u(cdf, 6);
  return i16x8.avgr_u(
    i16x8.add(i16x8.shl(coarse, 7), floors),
    i16x8.mul(coarse, excess),
  );
}

/** Moves 8 values of a CDF. `falling` marks the symbol and those after it. @inline */
function adapted(cdf: v128, falling: v128, rate: i32): v128 {
  const target = i16x8.avgr_u(falling, i16x8.eq(cdf, cdf));
  const step = i16x8.shr_s(i16x8.sub(target, cdf), rate);
  return i16x8.add(i16x8.sub(cdf, falling), step);
}

/** Counts a symbol in the last word. @inline */
function counted(cdf: v128): v128 {
  return i16x8.sub(cdf, v128.and(i16x8.gt_s(words(32), cdf), span(14, 2)));
}

/** Takes the interval of a symbol, from the bounds that were stored. @inline */
function takeInterval(symbol: i32): void {
  store<u16>(INTERVALS + 14, range);
  const at = INTERVALS + 14 + 2 * symbol;
  const low = u32(load<u16>(at, 2));
  narrow(low, u32(load<u16>(at)) - low);
}

/** A symbol of 5 to 8 values. */
export function readMedium(cdf: usize, count: i32): i32 {
  resume();
  const values = v128.load(cdf);
  const excess = i16x8.splat(i16(range >> 8 & 127));
  const floors = v128.load(SYMBOL_FLOORS + 32 * count);
  const bounds = boundsOf(values, floors, excess);
  v128.store(INTERVALS + 16, bounds);
  const falling = i16x8.ge_u(i16x8.splat(i16(bits >> 48)), bounds);
  const symbol = ctz(i8x16.bitmask(falling)) >> 1;
  if (!frame.disableCdfUpdate) {
    const rate = 5 + (i32(i16x8.extract_lane_u(values, 7)) >> 4);
    v128.store(cdf, counted(adapted(values, falling, rate)));
  }
  takeInterval(symbol);
  suspend();
  return symbol;
}

/** A symbol of 9 to 16 values. */
export function readLarge(cdf: usize, count: i32): i32 {
  resume();
  const second = v128.load(cdf, 16), first = v128.load(cdf);
  const excess = i16x8.splat(i16(range >> 8 & 127));
  const floors = SYMBOL_FLOORS + 32 * count;
  const firstBounds = boundsOf(first, v128.load(floors), excess);
  const secondBounds = boundsOf(second, v128.load(floors, 16), excess);
  v128.store(INTERVALS + 16, firstBounds);
  v128.store(INTERVALS + 32, secondBounds);
  const value = i16x8.splat(i16(bits >> 48));
  const firstFalling = i16x8.ge_u(value, firstBounds);
  const secondFalling = i16x8.ge_u(value, secondBounds);
  const symbol = ctz(
    i8x16.bitmask(i8x16.narrow_i16x8_s(firstFalling, secondFalling)),
  );
  if (!frame.disableCdfUpdate) {
    const rate = 5 + (i32(i16x8.extract_lane_u(second, 7)) >> 4);
    v128.store(cdf, counted(adapted(second, secondFalling, rate)), 16);
    v128.store(cdf, adapted(first, firstFalling, rate));
  }
  takeInterval(symbol);
  suspend();
  return symbol;
}

export function readFlag(cdf: usize): i32 {
  resume();
  const bit = takeFlag(cdf);
  suspend();
  return bit;
}

export function readOneOf3(cdf: usize): i32 {
  resume();
  const symbol = takeSmall(cdf, 3);
  suspend();
  return symbol;
}

export function readOneOf4(cdf: usize): i32 {
  resume();
  const symbol = takeSmall(cdf, 4);
  suspend();
  return symbol;
}

/** The bytes of a CDF for `count` values. @inline */
function cdfSize(count: i32): i32 {
  return 4 << floorLog2(count - 1);
}

/** A symbol of any `count` of values, with the CDF `context` of an array. */
export function readSymbol(cdfs: usize, context: i32, count: i32): i32 {
  const cdf = cdfs + context * cdfSize(count);
  if (count > 8) return readLarge(cdf, count);
  if (count > 4) return readMedium(cdf, count);
  if (count == 4) return readOneOf4(cdf);
  return count == 3 ? readOneOf3(cdf) : readFlag(cdf);
}

/** A flag whose probability is that of the symbols in `mask`, in a CDF that stays as it is. */
export function readAnyOf(cdf: usize, count: i32, mask: i32): i32 {
  let probability = 0;
  for (; mask; mask &= mask - 1) {
    const symbol = ctz(mask);
    probability += wordAt(cdf + 2 * symbol - 2);
    if (symbol < count - 1) probability -= wordAt(cdf + 2 * symbol);
  }
  resume();
  const bit = takeWeighted(probability);
  suspend();
  return bit;
}

/** L(n) (4.10.8). */
export function readLiteral(count: i32): i32 {
  resume();
  let value = 0;
  for (; count > 0; count--) value = 2 * value + takeBit();
  suspend();
  return value;
}

/** NS(n) (4.10.10). */
export function readUniform(count: i32): i32 {
  const width = floorLog2(count) + 1;
  const short = (1 << width) - count;
  const value = readLiteral(width - 1);
  return value < short ? value : 2 * value - short + readLiteral(1);
}
