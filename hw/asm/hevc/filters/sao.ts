/**
 * Sample adaptive offset (8.7.3), on a band of rows within a row of coding tree
 * blocks.
 *
 * Offsets depend on neighbours as they were deblocked. So a block goes to a buffer
 * first, and into the picture only when the block to its right is done; and the
 * last row of a band is saved for the next band.
 */
import { ctx, TEMP } from "../context.ts";
import {
  type CtbInfo,
  ctbInfoAt,
  QP_UNFILTERED,
  qpAt,
  saoOf,
} from "../maps.ts";
import { type Sample, SAMPLE_SIZE } from "../variant.ts";
import { BUFFER_STRIDE, offsetBands, offsetEdges } from "./sao_kernels.ts";

const BAND_OFFSET = 1;
const BUFFER_SIZE = 64 * BUFFER_STRIDE;

// The part of a coding tree block that is being filtered, in samples of its plane.
let buffer: usize = 0;
let source: usize = 0;
let width = 0;
let height = 0;

/** Takes the offsets back from a rectangle of the block. */
function restore(left: i32, top: i32, columns: i32, rows: i32): void {
  for (let y = top; y < top + rows; y++) {
    const to = buffer + y * BUFFER_STRIDE, from = source + y * ctx.stride;
    for (let x = left; x < left + columns; x++) {
      store<Sample>(to + x * SAMPLE_SIZE, load<Sample>(from + x * SAMPLE_SIZE));
    }
  }
}

/** Whether the samples of `ctb` may not be compared with those of `other`. @inline */
function isCutOff(ctb: CtbInfo, other: CtbInfo): bool {
  if (other.region == ctb.region) return false;
  const later = other.slice > ctb.slice ? other : ctb;
  return other.region == 0 ||
    other.slice != ctb.slice && !later.filtersAcrossSlices ||
    other.tile != ctb.tile && !ctb.filtersAcrossTiles;
}

/**
 * Restores the samples whose neighbour at (dx, dy) lies in a block that is cut off.
 * Beyond the band, that neighbour is in the row `nextRow` of blocks.
 */
function restoreBorder(
  column: i32,
  row: i32,
  dx: i32,
  dy: i32,
  nextRow: i32,
): void {
  const ctb = ctbInfoAt(column, row);
  const x = dx > 0 ? width - 1 : 0, y = dy > 0 ? height - 1 : 0;
  if (dx && isCutOff(ctb, ctbInfoAt(column + dx, row))) {
    restore(x, i32(dy < 0), 1, height - abs(dy));
  }
  if (!dy) return;
  if (isCutOff(ctb, ctbInfoAt(column, nextRow))) {
    restore(i32(dx < 0), y, width - abs(dx), 1);
  }
  if (dx && isCutOff(ctb, ctbInfoAt(column + dx, nextRow))) restore(x, y, 1, 1);
}

/** Restores the PCM and lossless units of the block at luma (left, top). */
function restoreUnfiltered(
  left: i32,
  top: i32,
  shiftX: i32,
  shiftY: i32,
): void {
  // Bands begin and end on multiples of 4.
  for (let y = 0; y < height << shiftY; y += 4) {
    for (let x = 0; x < width << shiftX; x += 8) {
      if (load<u8>(qpAt(left + x, top + y), 1) & QP_UNFILTERED) {
        restore(x >> shiftX, y >> shiftY, 8 >> shiftX, 4 >> shiftY);
      }
    }
  }
}

/** Copies a buffer into the picture. Past the picture's right edge there is room. */
function writeBack(to: usize, from: usize, size: usize): void {
  const stride = ctx.stride, end = from + height * BUFFER_STRIDE;
  for (; from < end; from += BUFFER_STRIDE, to += stride) {
    if (size <= 8) {
      store<u64>(to, load<u64>(from));
      continue;
    }
    v128.store(to, v128.load(from));
    if (size <= 16) continue;
    v128.store(to, v128.load(from, 16), 16);
    for (let x: usize = 32; x < size; x += 32) {
      v128.store(to + x, v128.load(from + x));
      v128.store(to + x, v128.load(from + x, 16), 16);
    }
  }
}

/** One of the two saved rows of a plane. @inline */
function savedRow(component: i32, parity: i32): usize {
  return ctx.filterScratch + 16 + (2 * component + parity) * ctx.stride;
}

function offsetPlane(component: i32, top: i32, bottom: i32, parity: i32): void {
  const shiftX = component ? ctx.chromaShiftX : 0;
  const shiftY = component ? ctx.chromaShiftY : 0;
  const log2Size = ctx.log2CtbSize, row = top >> log2Size, stride = ctx.stride;
  const ctbWidth = 1 << log2Size - shiftX, planeWidth = ctx.width >> shiftX;
  const plane = component
    ? ctx.chroma + (component - 1) * ctx.crOffset
    : ctx.luma;
  const start = plane + (top >> shiftY) * stride;
  const rowBelow = bottom == ctx.height ? row + 1 : bottom >> log2Size;
  height = bottom - top >> shiftY;
  memory.copy(
    savedRow(component, parity),
    start + (height - 1) * stride,
    planeWidth * SAMPLE_SIZE,
  );

  let waiting: usize = 0;
  for (let column = 0; column < ctx.widthInCtbs; column++) {
    const ctb = ctbInfoAt(column, row), sao = saoOf(ctb, component);
    const previous = waiting, left = column * ctbWidth;
    const here = start + left * SAMPLE_SIZE;
    waiting = 0;
    if (sao.type && sao.offsets) {
      buffer = waiting = TEMP + (column & 1) * BUFFER_SIZE;
      source = here;
      width = min(ctbWidth, planeWidth - left);
      const size = width * SAMPLE_SIZE, kind = i32(sao.kind);
      if (sao.type == BAND_OFFSET) {
        offsetBands(buffer, source, size, height, sao.offsets, kind, component);
      } else {
        // The second neighbour of Table 8-12. The first lies opposite.
        const dx = kind == 1 ? 0 : kind == 3 ? -1 : 1, dy = i32(kind > 0);
        const before = dy
          ? savedRow(component, parity ^ 1) + left * SAMPLE_SIZE
          : source;
        const reach = dy * stride + dx * SAMPLE_SIZE;
        offsetEdges(
          buffer,
          source,
          size,
          height,
          sao.offsets,
          reach,
          before - dx * SAMPLE_SIZE,
          component,
        );
        restoreBorder(column, row, -dx, -dy, top - 1 >> log2Size);
        restoreBorder(column, row, dx, dy, rowBelow);
      }
      if (ctb.hasUnfiltered) {
        restoreUnfiltered(column << log2Size, top, shiftX, shiftY);
      }
    }
    const size = ctbWidth * SAMPLE_SIZE;
    if (previous) writeBack(here - size, previous, size);
  }
  if (waiting) writeBack(source, waiting, width * SAMPLE_SIZE);
}

/** Filters luma rows `top` up to `bottom`, and their chroma. `parity` alternates. */
export function offsetRows(top: i32, bottom: i32, parity: i32): void {
  const components = ctx.chromaFormat ? 3 : 1;
  for (let component = 0; component < components; component++) {
    offsetPlane(component, top, bottom, parity);
  }
}
