/**
 * Holds the samples of a macroblock in registers, as lines that run along the
 * edges to be filtered: first as columns, and then as rows.
 *
 * Transposing is one step, repeated. Interleaving the first half of some vectors
 * with the second half turns the bits of each byte's index left by one place.
 *
 * Where a vector has two halves, they lie `gap` apart, and `step` leads to the
 * next vector: U and V of one row, or two rows of luma.
 */
import { zip8High, zip8Low } from "../simd.ts";

// The lines of the macroblock. Chroma has the first eight.
/** @register */
export let l0: v128;
/** @register */
export let l1: v128;
/** @register */
export let l2: v128;
/** @register */
export let l3: v128;
/** @register */
export let l4: v128;
/** @register */
export let l5: v128;
/** @register */
export let l6: v128;
/** @register */
export let l7: v128;
/** @register */
export let l8: v128;
/** @register */
export let l9: v128;
/** @register */
export let l10: v128;
/** @register */
export let l11: v128;
/** @register */
export let l12: v128;
/** @register */
export let l13: v128;
/** @register */
export let l14: v128;
/** @register */
export let l15: v128;

// The four lines before it.
/** @register */
export let b0: v128;
/** @register */
export let b1: v128;
/** @register */
export let b2: v128;
/** @register */
export let b3: v128;

/** @register */
let cursor: usize;

/** @inline */
export function setFirst(a: v128, b: v128, c: v128): void {
  l0 = a, l1 = b, l2 = c;
}

/** @inline */
export function setBefore(a: v128, b: v128, c: v128): void {
  b1 = a, b2 = b, b3 = c;
}

/** Sets the two lines on either side of line `edge`: 4, 8 or 12. @inline */
export function setAround(edge: i32, a: v128, b: v128, c: v128, d: v128): void {
  if (edge == 4) l2 = a, l3 = b, l4 = c, l5 = d;
  else if (edge == 8) l6 = a, l7 = b, l8 = c, l9 = d;
  else l10 = a, l11 = b, l12 = c, l13 = d;
}

/** @inline */
function turn4(): void {
  const a0 = zip8Low(b0, b2), a1 = zip8High(b0, b2);
  const a2 = zip8Low(b1, b3), a3 = zip8High(b1, b3);
  b0 = a0, b1 = a1, b2 = a2, b3 = a3;
}

/** @inline */
function turn8(): void {
  const a0 = zip8Low(l0, l4), a1 = zip8High(l0, l4);
  const a2 = zip8Low(l1, l5), a3 = zip8High(l1, l5);
  const a4 = zip8Low(l2, l6), a5 = zip8High(l2, l6);
  const a6 = zip8Low(l3, l7), a7 = zip8High(l3, l7);
  l0 = a0, l1 = a1, l2 = a2, l3 = a3;
  l4 = a4, l5 = a5, l6 = a6, l7 = a7;
}

/** @inline */
function turn16(): void {
  const a0 = zip8Low(l0, l8), a1 = zip8High(l0, l8);
  const a2 = zip8Low(l1, l9), a3 = zip8High(l1, l9);
  const a4 = zip8Low(l2, l10), a5 = zip8High(l2, l10);
  const a6 = zip8Low(l3, l11), a7 = zip8High(l3, l11);
  const a8 = zip8Low(l4, l12), a9 = zip8High(l4, l12);
  const a10 = zip8Low(l5, l13), a11 = zip8High(l5, l13);
  const a12 = zip8Low(l6, l14), a13 = zip8High(l6, l14);
  const a14 = zip8Low(l7, l15), a15 = zip8High(l7, l15);
  l0 = a0, l1 = a1, l2 = a2, l3 = a3;
  l4 = a4, l5 = a5, l6 = a6, l7 = a7;
  l8 = a8, l9 = a9, l10 = a10, l11 = a11;
  l12 = a12, l13 = a13, l14 = a14, l15 = a15;
}

/** Turns the rows into columns, or back. A macroblock has `size` lines. @inline */
export function transpose(size: i32, toColumns: bool): void {
  if (size == 16) turn16(), turn16(), turn16(), turn16();
  else {
    turn8(), turn8(), turn8();
    if (toColumns) turn8();
  }
}

/** The row at the cursor, which moves on. @inline */
function nextRow(step: usize, gap: usize, halves: bool): v128 {
  const row = halves
    ? v128.load64_lane(cursor + gap, v128.load64_zero(cursor), 1)
    : v128.load(cursor);
  cursor += step;
  return row;
}

/** @inline */
function putRow(row: v128, step: usize, gap: usize, halves: bool): void {
  if (halves) {
    v128.store64_lane(cursor, row, 0);
    v128.store64_lane(cursor + gap, row, 1);
  } else v128.store(cursor, row);
  cursor += step;
}

/** Loads `count` rows: 4, 8 or 16. @inline */
export function loadRows(
  at: usize,
  step: usize,
  gap: usize,
  halves: bool,
  count: i32,
): void {
  cursor = at;
  l0 = nextRow(step, gap, halves);
  l1 = nextRow(step, gap, halves);
  l2 = nextRow(step, gap, halves);
  l3 = nextRow(step, gap, halves);
  if (count == 4) return;
  l4 = nextRow(step, gap, halves);
  l5 = nextRow(step, gap, halves);
  l6 = nextRow(step, gap, halves);
  l7 = nextRow(step, gap, halves);
  if (count == 8) return;
  l8 = nextRow(step, gap, halves);
  l9 = nextRow(step, gap, halves);
  l10 = nextRow(step, gap, halves);
  l11 = nextRow(step, gap, halves);
  l12 = nextRow(step, gap, halves);
  l13 = nextRow(step, gap, halves);
  l14 = nextRow(step, gap, halves);
  l15 = nextRow(step, gap, halves);
}

/** Stores `count` rows: 3, 8 or 16. @inline */
export function storeRows(
  at: usize,
  step: usize,
  gap: usize,
  halves: bool,
  count: i32,
): void {
  cursor = at;
  putRow(l0, step, gap, halves);
  putRow(l1, step, gap, halves);
  putRow(l2, step, gap, halves);
  if (count == 3) return;
  putRow(l3, step, gap, halves);
  putRow(l4, step, gap, halves);
  putRow(l5, step, gap, halves);
  putRow(l6, step, gap, halves);
  putRow(l7, step, gap, halves);
  if (count == 8) return;
  putRow(l8, step, gap, halves);
  putRow(l9, step, gap, halves);
  putRow(l10, step, gap, halves);
  putRow(l11, step, gap, halves);
  putRow(l12, step, gap, halves);
  putRow(l13, step, gap, halves);
  putRow(l14, step, gap, halves);
  putRow(l15, step, gap, halves);
}

/** @inline */
export function loadRowsAbove(
  at: usize,
  step: usize,
  gap: usize,
  halves: bool,
): void {
  cursor = at - 4 * step;
  b0 = nextRow(step, gap, halves);
  b1 = nextRow(step, gap, halves);
  b2 = nextRow(step, gap, halves);
  b3 = nextRow(step, gap, halves);
}

/** @inline */
export function storeRowsAbove(
  at: usize,
  step: usize,
  gap: usize,
  halves: bool,
): void {
  cursor = at - 3 * step;
  putRow(b1, step, gap, halves);
  putRow(b2, step, gap, halves);
  putRow(b3, step, gap, halves);
}

/** Four samples from each of four rows. @inline */
function nextFours(step: usize, gap: usize): v128 {
  let fours = v128.load32_lane(cursor + gap, v128.load32_zero(cursor), 1);
  fours = v128.load32_lane(cursor += step, fours, 2);
  fours = v128.load32_lane(cursor + gap, fours, 3);
  cursor += step;
  return fours;
}

/** @inline */
function putFours(fours: v128, step: usize, gap: usize): void {
  v128.store32_lane(cursor, fours, 0);
  v128.store32_lane(cursor + gap, fours, 1);
  v128.store32_lane(cursor += step, fours, 2);
  v128.store32_lane(cursor + gap, fours, 3);
  cursor += step;
}

/** @inline */
export function loadColumnsBefore(at: usize, step: usize, gap: usize): void {
  cursor = at - 4;
  b0 = nextFours(step, gap);
  b1 = nextFours(step, gap);
  b2 = nextFours(step, gap);
  b3 = nextFours(step, gap);
  turn4(), turn4(), turn4(), turn4();
}

/** @inline */
export function storeColumnsBefore(at: usize, step: usize, gap: usize): void {
  turn4(), turn4();
  cursor = at - 4;
  putFours(b0, step, gap);
  putFours(b1, step, gap);
  putFours(b2, step, gap);
  putFours(b3, step, gap);
}

/** Sets the six lines around line 4, for a macroblock edge that lies there. @inline */
export function setMiddle(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
): void {
  l1 = a, l2 = b, l3 = c, l4 = d, l5 = e, l6 = f;
}
