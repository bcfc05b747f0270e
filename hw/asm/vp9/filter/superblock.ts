/**
 * The loop filter of a row of superblocks (8.8.2).
 *
 * Vertical edges are filtered as horizontal ones, in a transposed copy of 16 rows.
 * The squares of that copy begin 8 samples before each multiple of 16, so the
 * widest filters need one square each.
 */
import { zeros } from "../../simd.ts";
import { EDGE_COLUMNS, EDGE_LINES } from "../context.ts";
import { referenceOf, subX, subY } from "../frame.ts";
import { filterEdge } from "../kernels/edge_filter.ts";
import { transpose16, transpose8 } from "../kernels/transpose.ts";
import type { Block } from "../record.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { CHROMA_LINES, markSuperblock, SECOND_PASS } from "./strengths.ts";

const S = SAMPLE_SIZE;
/** The bytes of a transposed column. */
const COLUMN = 16 * S;
const EACH_LINE: u64 = 0x1111111111111111;

/** A bit for each 16 samples of a line that have an edge: 4 bits to the line. @inline */
function edgesOf(lines: usize): u64 {
  return u64(edgesOfFour(lines) | edgesOfFour(lines + 32) << 16) |
    u64(edgesOfFour(lines + 64) | edgesOfFour(lines + 96) << 16) << 32;
}

/** @inline */
function edgesOfFour(lines: usize): u32 {
  const pairs = i8x16.narrow_i16x8_s(v128.load(lines), v128.load(lines, 16));
  return u32(i8x16.bitmask(i8x16.eq(pairs, zeros()))) ^ 0xffff;
}

function filterRows(at: usize, stride: i32, strengths: i32): bool {
  return filterEdge(at, stride, strengths);
}

function filterColumns(at: usize, strengths: i32): bool {
  return filterEdge(at, COLUMN, strengths);
}

/** @inline */
function transposeSquare(
  to: usize,
  toStride: i32,
  from: usize,
  stride: i32,
): void {
  if (!DEEP) {
    transpose16(to, toStride, from, stride);
    return;
  }
  for (let i = 0; i < 4; i++) {
    const x = 8 * (i & 1), y = 4 * (i & 2);
    transpose8(
      to + x * toStride + y * S,
      toStride,
      from + y * stride + x * S,
      stride,
    );
  }
}

function loadSquare(columns: usize, rows: usize, stride: i32): void {
  transposeSquare(columns, COLUMN, rows, stride);
}

function storeSquare(columns: usize, rows: usize, stride: i32): void {
  transposeSquare(rows, stride, columns, COLUMN);
}

/** The vertical edges of 16 rows. `edges` has every fourth bit, one for each line. @inline */
function filterStrip(
  origin: usize,
  stride: i32,
  lines: usize,
  edges: u64,
): void {
  let loaded = 0, changed = 0;
  do {
    const line = i32(ctz(edges)) >> 2;
    // A line between two squares needs both.
    const squares = 1 << (line + 1 >> 2) | 1 << (line + 2 >> 2);
    for (let missing = squares & ~loaded; missing; missing &= missing - 1) {
      const x = 16 * ctz(missing);
      loadSquare(EDGE_COLUMNS + x * COLUMN, origin + (x - 8) * S, stride);
    }
    loaded |= squares;
    const at = EDGE_COLUMNS + (8 + 4 * line) * COLUMN;
    const strengths = i32(load<u16>(lines + 8 * line));
    if (!DEEP) changed |= squares & -i32(filterColumns(at, strengths));
    else {
      if (strengths & 255 && filterColumns(at, strengths)) changed |= squares;
      if (strengths >> 8 && filterColumns(at + 16, strengths >> 8)) {
        changed |= squares;
      }
    }
  } while ((edges &= edges - 1) != 0);
  for (; changed; changed &= changed - 1) {
    const x = 16 * ctz(changed);
    storeSquare(EDGE_COLUMNS + x * COLUMN, origin + (x - 8) * S, stride);
  }
}

function filterPlane(origin: usize, stride: i32, lines: usize): void {
  const vertical = edgesOf(lines);
  for (let strip = 0; strip < 4; strip++) {
    const edges = vertical >> u64(strip) & EACH_LINE;
    if (edges) {
      filterStrip(
        origin + 16 * strip * stride,
        stride,
        lines + 2 * strip,
        edges,
      );
    }
  }
  for (let edges = edgesOf(lines + SECOND_PASS); edges; edges &= edges - 1) {
    const place = i32(ctz(edges));
    const at = origin + (place & ~3) * stride + (place & 3) * 16 * S;
    const strengths = i32(load<u16>(lines + SECOND_PASS + 2 * place));
    if (!DEEP || strengths & 255) filterRows(at, stride, strengths);
    if (DEEP && strengths >> 8) filterRows(at + 16, stride, strengths >> 8);
  }
}

/** Filters the superblocks whose records lie from `start` to `end`. */
export function filterRow(start: usize, end: usize): void {
  const frame = referenceOf(0);
  for (let block = changetype<Block>(start); changetype<usize>(block) < end;) {
    const x = 8 * i32(block.column), y = 8 * i32(block.row);
    block = markSuperblock(block, end);
    filterPlane(frame.y + y * frame.stride + x * S, frame.stride, EDGE_LINES);
    const offset = (y >> subY) * frame.chromaStride + (x >> subX) * S;
    filterPlane(frame.u + offset, frame.chromaStride, CHROMA_LINES);
    filterPlane(frame.v + offset, frame.chromaStride, CHROMA_LINES);
  }
}
