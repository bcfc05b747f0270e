/** Dequantises a transform block from the list of levels, and adds it (8.6.2). */
import { DCT_DCT, TX_32X32, TX_4X4 } from "../../../../core/vp9/symbols.ts";
import { rarely } from "../../hints.ts";
import { COEFFICIENTS } from "../context.ts";
import { isLossless } from "../frame.ts";
import {
  addDc,
  addLossless,
  addNarrow,
  addNarrow4,
  addWide,
} from "../kernels/transform.ts";
import { COUNT_MASK, INDEX_MASK, LEVEL_SHIFT, TYPE_SHIFT } from "../record.ts";
import { DEEP } from "../variant.ts";

/**
 * No step of a transform weighs an input by more than the root of 2. So if the
 * magnitudes of deep coefficients add up to less than this, as they mostly do,
 * 16-bit lanes give the exact result.
 */
const NARROW_SUM = 20000;

/** `steps` has that of DC in its low half, and that of AC above. @inline */
function dequantise(entry: i32, steps: u32, halves: i32): i32 {
  const step = select(steps >> 16, steps & 0xffff, entry & INDEX_MASK);
  const product = (entry >> LEVEL_SHIFT) * i32(step);
  return product + (product >>> 31 & halves) >> halves;
}

/** The logarithm of the least of 4, 8, 16 and 32 that passes `bits`, less 2. @inline */
function extentOf(bits: i32): i32 {
  return 32 - clz(bits >> 2);
}

/** Takes the transform block at `list`, and gives the address of the next. */
export function addResidual(
  list: usize,
  dst: usize,
  stride: i32,
  txSize: i32,
  steps: u32,
): usize {
  const header = load<i32>(list), type = header >> TYPE_SHIFT;
  const end = list + 4 + 4 * (header & COUNT_MASK);
  const halves = i32(txSize == TX_32X32);
  // The last level is the first only if it is alone.
  const last = load<i32>(end - 4);
  if (!(last & INDEX_MASK | type - DCT_DCT | i32(isLossless))) {
    addDc(dst, stride, txSize, dequantise(last, steps, halves));
    return end;
  }
  let indices = 0, sum: u64 = 0, at = list + 4;
  do {
    const entry = load<i32>(at), value = dequantise(entry, steps, halves);
    store<i16>(COEFFICIENTS + 2 * (entry & INDEX_MASK), value);
    indices |= entry;
    if (DEEP) sum += u64(u32(abs(value)));
  } while ((at += 4) < end);
  const rows = extentOf(indices >> 5 & 24 | indices & 7);
  if (rarely(isLossless || DEEP && sum >= u64(NARROW_SUM))) {
    widen(list + 4, end, steps, halves);
    if (isLossless) addLossless(dst, stride);
    else if (DEEP) addWide(dst, stride, txSize, type, rows);
  } else if (txSize == TX_4X4) addNarrow4(dst, stride, type);
  else addNarrow(dst, stride, txSize, type, extentOf(indices >> 3 & 31), rows);
  return end;
}

/** Replaces the 16-bit coefficients by 32-bit ones. */
function widen(start: usize, end: usize, steps: u32, halves: i32): void {
  for (let at = start; at < end; at += 4) {
    store<i16>(COEFFICIENTS + 2 * (load<i32>(at) & INDEX_MASK), 0);
  }
  for (let at = start; at < end; at += 4) {
    const entry = load<i32>(at);
    store<i32>(
      COEFFICIENTS + 4 * (entry & INDEX_MASK),
      dequantise(entry, steps, halves),
    );
  }
}
