/**
 * Intra prediction (8.5.1). In every directional mode, the rows are windows on one
 * or two lines that are made from the edge, so all modes end in one copying loop.
 *
 * Rows are at least a vector wide. What lies to the right of a block is
 * reconstructed after it, so nothing is lost.
 */
import {
  D117_PRED,
  D135_PRED,
  D153_PRED,
  D207_PRED,
  D45_PRED,
  D63_PRED,
  H_PRED,
  TM_PRED,
  V_PRED,
} from "../../../../core/vp9/symbols.ts";
import {
  loadSample,
  loadWords,
  splatSample,
  zipHigh,
  zipLow,
} from "../../samples.ts";
import { INTRA_EDGE, INTRA_ROWS } from "../context.ts";
import { bitDepth } from "../frame.ts";
import { FIRST_LANES } from "../tables.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";
import {
  clipWords,
  copyTo,
  fillTo,
  loadSplat,
  maxSampleWords,
  mean,
  storeEight,
} from "./samples.ts";

const S = SAMPLE_SIZE;

/**
 * aboveRow[0]. Before it lies aboveRow[-1], and before that leftCol, backwards.
 * D207_PRED has leftCol here instead.
 */
export const ABOVE = INTRA_EDGE + 80;
export const LEFT = ABOVE - 2 * S;
/** At each place of the edge: its mean with the next, and with both neighbours. */
const MEAN2 = INTRA_ROWS + 80;
const MEAN3 = MEAN2 + 256;
const ZIPPED = INTRA_ROWS + 512;

/** Fills `MEAN2` and `MEAN3`, from place `first` up to `end`. @inline */
function smooth(first: i32, end: i32): void {
  const one = splatSample(1);
  for (let at = first * S; at < end * S; at += 16) {
    const a = v128.load(ABOVE - S + at), b = v128.load(ABOVE + at);
    const c = v128.load(ABOVE + S + at);
    // The mean of the outer two must round down.
    const outer = i16x8.sub(mean(a, c), v128.and(v128.xor(a, c), one));
    v128.store(MEAN2 + at, mean(b, c));
    v128.store(MEAN3 + at, mean(outer, b));
  }
}

/** Alternates `count` of `MEAN2` from place `first` on with `MEAN3` one place further. @inline */
function alternate(first: i32, count: i32): void {
  for (let at = 0; at < count * S; at += 16) {
    const a = v128.load(MEAN2 + first * S + at);
    const b = v128.load(MEAN3 + first * S + S + at);
    v128.store(ZIPPED + 2 * at, zipLow(a, b));
    v128.store(ZIPPED + 2 * at, zipHigh(a, b), 16);
  }
}

/** @inline */
function sumOf(at: usize, size: i32): i32 {
  let sums = v128.and(
    loadWords(at),
    v128.load(FIRST_LANES + 16 * i32(size > 4)),
  );
  for (let i = 8; i < size; i += 8) {
    sums = i16x8.add(sums, loadWords(at + i * S));
  }
  sums = i32x4.extadd_pairwise_i16x8_u(sums);
  sums = i32x4.add(sums, v128.shuffle<u32>(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
}

/** @inline */
function meanOfEdges(size: i32, haveLeft: bool, haveAbove: bool): i32 {
  const count = size * (i32(haveLeft) + i32(haveAbove));
  if (count == 0) return 1 << bitDepth() - 1;
  const sum = (haveAbove ? sumOf(ABOVE, size) : 0) +
    (haveLeft ? sumOf(LEFT + S - size * S, size) : 0);
  return sum + (count >> 1) >> ctz(count);
}

/** @inline */
function predictTrueMotion(dst: usize, stride: i32, size: i32): void {
  const corner = i16x8.splat(i16(loadSample(ABOVE - S))),
    maxSample = maxSampleWords();
  for (let x = 0; x < size * S; x += 16) {
    const low = i16x8.sub(loadWords(ABOVE + x), corner);
    const high = i16x8.sub(loadWords(ABOVE + x + 8), corner);
    for (let y = 0, at = dst + x; y < size; y++, at += stride) {
      const left = i16x8.splat(i16(loadSample(LEFT - y * S)));
      if (DEEP) storeEight(at, clipWords(i16x8.add(low, left), maxSample));
      else {v128.store(
          at,
          i8x16.narrow_i16x8_u(i16x8.add(low, left), i16x8.add(high, left)),
        );}
    }
  }
}

/**
 * Predicts a block from the edge, of which the modes that look up and to the right
 * need twice its size. Only DC_PRED asks which sides there really are.
 */
export function predictIntra(
  dst: usize,
  stride: i32,
  size: i32,
  mode: i32,
  haveLeft: bool,
  haveAbove: bool,
): void {
  // The first two rows, and how many samples further the next two begin.
  let even = ABOVE, odd = ABOVE, step = 0;
  if (mode >= D45_PRED && mode <= D63_PRED) {
    const looksBack = mode >= D135_PRED && mode <= D153_PRED;
    smooth(select(-size - 1, 0, looksBack), select(size, 2 * size, looksBack));
  }
  switch (mode) {
    case V_PRED:
      break;
    case H_PRED:
      for (let y = 0; y < size; y++, dst += stride) {
        fillTo(dst, dst + size * S, loadSplat(LEFT - y * S));
      }
      return;
    case TM_PRED:
      predictTrueMotion(dst, stride, size);
      return;
    case D45_PRED:
      store<Sample>(
        MEAN3 + (2 * size - 1) * S,
        loadSample(ABOVE + (2 * size - 1) * S),
      );
      even = MEAN3 + S;
      odd = even + S;
      step = 2;
      break;
    case D63_PRED:
      even = MEAN2;
      odd = MEAN3 + S;
      step = 1;
      break;
    case D135_PRED:
      even = MEAN3 - S;
      odd = even - S;
      step = -2;
      break;
    case D117_PRED:
      even = MEAN2 - S;
      odd = MEAN3 - S;
      step = -1;
      for (let i = S; i < size * S >> 1; i += S) {
        store<Sample>(even - i, loadSample(MEAN3 - 2 * i));
        store<Sample>(odd - i, loadSample(odd - 2 * i));
      }
      break;
    case D153_PRED:
      alternate(-size - 1, size);
      copyTo(ZIPPED + 2 * size * S, ZIPPED + 3 * size * S, MEAN3);
      even = ZIPPED + (2 * size - 2) * S;
      odd = even - 2 * S;
      step = -4;
      break;
    case D207_PRED:
      alternate(0, size + (size >> 1));
      even = ZIPPED;
      odd = even + 2 * S;
      step = 4;
      break;
    default:
      even = odd = ZIPPED;
      fillTo(
        even,
        even + size * S,
        splatSample(meanOfEdges(size, haveLeft, haveAbove)),
      );
  }
  for (let x = 0; x < size * S; x += 16) {
    for (let y = 0, at = dst + x, from = x; y < size; y += 2) {
      v128.store(at, v128.load(even + from));
      v128.store(at + stride, v128.load(odd + from));
      at += 2 * stride;
      from += step * S;
    }
  }
}
