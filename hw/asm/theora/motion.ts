/**
 * Derives each block's reference and vector from the record's lists (7.5.2).
 *
 * A block's motion word has x in its lowest byte, y in the next, and the
 * reference in the third.
 */
import {
  INTER_GOLDEN_MV,
  INTER_GOLDEN_NOMV,
  INTER_MV,
  INTER_MV_FOUR,
  INTER_MV_LAST,
  INTER_MV_LAST2,
  INTRA,
} from "../../../core/theora/syntax.ts";
import {
  chromaMotion,
  coded,
  FROM_GOLDEN,
  FROM_NOTHING,
  FROM_PREVIOUS,
  lumaMotion,
  mapStride,
  modes,
  vectors,
} from "./state.ts";
import { HILBERT } from "./tables.ts";

export const REFERENCE_SHIFT = 16;
const STILL = FROM_PREVIOUS << REFERENCE_SHIFT;
const GOLDEN = FROM_GOLDEN << REFERENCE_SHIFT;
const UNPREDICTED = FROM_NOTHING << REFERENCE_SHIFT;

let shiftX = 0;
let shiftY = 0;
let nextMode: usize = 0;
let nextVector: usize = 0;
/** LAST1 and LAST2, as motion words. */
let last1 = 0;
let last2 = 0;

/** @inline */
function takeVector(): i32 {
  nextVector += 2;
  return load<u16>(nextVector - 2);
}

/** The mean of `1 << shift` components, with halves rounded away from zero. @inline */
function mean(sum: i32, shift: i32): i32 {
  return sum + (1 << shift - 1) + (sum >> 31) >> shift & 255;
}

/** @inline */
function meanOfFour(a: i32, b: i32, c: i32, d: i32): i32 {
  const x = i32(i8(a)) + i32(i8(b)) + i32(i8(c)) + i32(i8(d));
  const y = i32(i8(a >> 8)) + i32(i8(b >> 8)) + i32(i8(c >> 8)) +
    i32(i8(d >> 8));
  return STILL | mean(y, 2) << 8 | mean(x, 2);
}

/** Stores the words of the macro block whose lower left block is at x, y. @inline */
function storeSquare(
  map: usize,
  x: i32,
  y: i32,
  a: i32,
  b: i32,
  c: i32,
  d: i32,
): void {
  const at = map + 4 * (y * mapStride + x);
  store<i32>(at, a);
  store<i32>(at, b, 4);
  store<i32>(at + 4 * mapStride, c);
  store<i32>(at + 4 * mapStride, d, 4);
}

/** Stores the words of the lower and the upper chroma block, where chroma is subsampled. @inline */
function storeChroma(x: i32, y: i32, lower: i32, upper: i32): void {
  const at = chromaMotion + 4 * ((y >> shiftY) * mapStride + (x >> 1));
  store<i32>(at, lower);
  if (shiftY == 0) store<i32>(at + 4 * mapStride, upper);
}

/** INTER_MV_FOUR. `mask` has the coded blocks of the super block, from bit `first` on. */
function deriveFour(x: i32, y: i32, mask: i32, first: i32): void {
  let raster = 0;
  for (let i = first; i < first + 4; i++) {
    const place = load<i32>(HILBERT + 4 * i);
    raster |= (mask >> i & 1) << (place & 1 | place >> 15 & 2);
  }
  last2 = last1;
  const a = raster & 1 ? (last1 = STILL | takeVector()) : STILL;
  const b = raster & 2 ? (last1 = STILL | takeVector()) : STILL;
  const c = raster & 4 ? (last1 = STILL | takeVector()) : STILL;
  const d = raster & 8 ? (last1 = STILL | takeVector()) : STILL;
  storeSquare(lumaMotion, x, y, a, b, c, d);
  if (shiftX == 0) storeSquare(chromaMotion, x, y, a, b, c, d);
  else if (shiftY == 0) {
    storeChroma(x, y, meanOfFour(a, b, a, b), meanOfFour(c, d, c, d));
  } else storeChroma(x, y, meanOfFour(a, b, c, d), 0);
}

/** The word of a mode that has one for the whole macro block. @inline */
function wordOf(mode: i32): i32 {
  if (mode == INTER_MV_LAST) return last1;
  if (mode == INTER_MV || mode == INTER_MV_LAST2) {
    const word = mode == INTER_MV ? STILL | takeVector() : last2;
    last2 = last1;
    return last1 = word;
  }
  if (mode == INTER_GOLDEN_MV) return GOLDEN | takeVector();
  return select(
    UNPREDICTED,
    select(GOLDEN, STILL, mode == INTER_GOLDEN_NOMV),
    mode == INTRA,
  );
}

function deriveRow(masks: usize, superBlocks: i32, bottom: i32): void {
  for (let sbi = 0; sbi < superBlocks; sbi++) {
    const mask = i32(load<u16>(masks + 2 * sbi));
    for (let rest = mask; rest != 0;) {
      const first = ctz(rest) & ~3;
      rest &= ~(15 << first);
      const place = load<i32>(HILBERT + 4 * first);
      const x = 4 * sbi + (place & 2);
      const y = bottom + (place >> 16 & 2);
      const mode = i32(load<u8>(nextMode++));
      if (mode == INTER_MV_FOUR) {
        deriveFour(x, y, mask, first);
        continue;
      }
      const word = wordOf(mode);
      storeSquare(lumaMotion, x, y, word, word, word, word);
      if (shiftX == 0) storeSquare(chromaMotion, x, y, word, word, word, word);
      else storeChroma(x, y, word, word);
    }
  }
}

function fillMap(map: usize, columns: i32, rows: i32, word: i32): void {
  const words = i32x4.splat(word);
  for (let y = 0; y < rows; y++, map += 4 * mapStride) {
    for (let x = 0; x < columns; x += 4) v128.store(map + 4 * x, words);
  }
}

/** Fills the motion maps, for a luma plane of `columns` by `rows` blocks. */
export function deriveMotion(
  intra: bool,
  columns: i32,
  rows: i32,
  chromaShiftX: i32,
  chromaShiftY: i32,
): void {
  shiftX = chromaShiftX;
  shiftY = chromaShiftY;
  // A macro block without a coded luma block has no mode, but may have coded chroma.
  fillMap(
    chromaMotion,
    columns >> shiftX,
    rows >> shiftY,
    intra ? UNPREDICTED : STILL,
  );
  if (intra) return fillMap(lumaMotion, columns, rows, UNPREDICTED);
  nextMode = modes;
  nextVector = vectors;
  last1 = last2 = STILL;
  const across = columns + 3 >> 2;
  for (let y = 0; y < rows; y += 4) {
    deriveRow(coded + 2 * across * (y >> 2), across, y);
  }
}
