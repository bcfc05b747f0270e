/**
 * Reconstructs a frame from its record (7.8 to 7.10), plane by plane. Each row of
 * super blocks goes through all steps while it is in the cache.
 */
import {
  END_OF_BLOCK,
  ESCAPE,
  LEVEL_SHIFT,
} from "../../../core/theora/syntax.ts";
import {
  BORDER,
  COLUMN_BYTES,
  QUANT_TABLE_BYTES,
  ROW_BYTES,
} from "../../host/theora/layout.ts";
import { rarely } from "../hints.ts";
import {
  addConstant,
  addResidual,
  predictInter,
  predictIntra,
  storeBlock,
} from "./block.ts";
import { beginDcPrediction, undoDcPrediction } from "./dc_prediction.ts";
import { filterRow } from "./loop_filter.ts";
import { REFERENCE_SHIFT } from "./motion.ts";
import {
  blockList,
  chromaMotion,
  coded,
  dcs,
  FROM_GOLDEN,
  FROM_NOTHING,
  FROM_PREVIOUS,
  lumaMotion,
  mapStride,
  qiis,
  references,
  starts,
  tokens,
} from "./state.ts";
import { HILBERT } from "./tables.ts";
import { COEFFICIENTS, inverseFull, inverseSparse } from "./transform.ts";

/** The address of the next word of each token index. */
const CURSORS = memory.data(4 * 64, 16);
/** The address of the quantisers of each of the frame's qi values. */
const QUANTISERS = memory.data(4 * 3, 16);
/** By reference: what to add to an address in the new frame to get there. */
const DISTANCES = memory.data(4 * 4, 16);
/** The bits of a quantiser's word that are set outside the first 4x4. */
const OUTSIDE_4X4 = (4 * COLUMN_BYTES | 4 * ROW_BYTES) << 16;

let nextMask: usize = 0;
let nextQii: usize = 0;
let filterLimit = 0;

// The current plane.
let origin: usize = 0;
let up = 0;
let motionMap: usize = 0;
let planeQuantisers: usize = 0;
let vectorShiftX = 0;
let vectorShiftY = 0;

/** The references are given as their distances from the new frame. */
export function beginFrame(
  previous: i32,
  golden: i32,
  limit: i32,
  quantisers0: usize,
  quantisers1: usize,
  quantisers2: usize,
): void {
  store<i32>(DISTANCES + 4 * FROM_PREVIOUS, previous);
  store<i32>(DISTANCES + 4 * FROM_GOLDEN, golden);
  store<usize>(QUANTISERS, quantisers0);
  store<usize>(QUANTISERS + 4, quantisers1);
  store<usize>(QUANTISERS + 8, quantisers2);
  filterLimit = limit;
  nextMask = coded;
  nextQii = qiis;
  for (let ti = 0; ti < 64; ti++) {
    store<usize>(CURSORS + 4 * ti, tokens + 2 * load<i32>(starts + 4 * ti));
  }
}

/**
 * Lists the coded blocks of a row of super blocks, and enters their references
 * and DC differences in the maps. Gives the end of the list.
 */
function listBlocks(bottom: i32, columns: i32): usize {
  let list = blockList;
  let words = load<usize>(CURSORS);
  for (let left = 0; left < columns; left += 4, nextMask += 2) {
    for (let rest = i32(load<u16>(nextMask)); rest != 0; rest &= rest - 1) {
      const place = load<i32>(HILBERT + 4 * ctz(rest)) + (bottom << 16 | left);
      const cell = (place >> 16) * mapStride + (place & 0xffff);
      const word = i32(load<i16>(words));
      store<i32>(list, place);
      store<u8>(
        references + cell,
        load<u8>(motionMap + 4 * cell, REFERENCE_SHIFT / 8),
      );
      store<i16>(dcs + 2 * cell, select(0, word >> LEVEL_SHIFT, word & ESCAPE));
      list += 4;
      words += 2;
    }
  }
  return list;
}

/**
 * Follows the next block's words through the token indices, and dequantises
 * them (7.9.2) into `COEFFICIENTS`.
 *
 * @returns 0 if NCOEFFS is below 2, or else the quantisers' words, ORed. @inline
 */
function gatherCoefficients(quantisers: usize): i32 {
  let spread = 1;
  let ncoeffs = 0;
  let ti = 0;
  do {
    ncoeffs = ti;
    const cursor = load<usize>(CURSORS + 4 * ti);
    const word = i32(load<i16>(cursor));
    store<usize>(CURSORS + 4 * ti, cursor + 2);
    if (word == END_OF_BLOCK) break;
    if (rarely((word & ESCAPE) == ESCAPE)) {
      ti += word >> LEVEL_SHIFT;
      continue;
    }
    ti += word & ESCAPE;
    const quantiser = load<i32>(quantisers + 4 * ti++);
    store<i16>(
      COEFFICIENTS + (quantiser >>> 16),
      (word >> LEVEL_SHIFT) * quantiser,
      2,
    );
    spread |= quantiser;
  } while (ti < 64);
  return select(0, spread, ncoeffs < 2);
}

function reconstructBlocks(end: usize): void {
  const step = up;
  for (let list = blockList; list < end; list += 4) {
    const place = load<i32>(list);
    const cell = (place >> 16) * mapStride + (place & 0xffff);
    const at = origin + 8 * ((place >> 16) * step + (place & 0xffff));
    const motion = load<i32>(motionMap + 4 * cell);
    const reference = motion >> REFERENCE_SHIFT;
    const table = planeQuantisers +
      select(0, QUANT_TABLE_BYTES, reference == FROM_NOTHING);
    const dc = i32(load<i16>(dcs + 2 * cell)) *
      load<u16>(load<usize>(QUANTISERS) + table);
    const spread = gatherCoefficients(
      load<usize>(QUANTISERS + 4 * usize(load<u8>(nextQii++))) + table,
    );
    if (spread != 0) {
      store<i16>(COEFFICIENTS + 2, dc);
      if (spread & OUTSIDE_4X4) inverseFull();
      else inverseSparse();
    }
    if (reference == FROM_NOTHING) predictIntra();
    else {predictInter(
        at + load<i32>(DISTANCES + 4 * reference),
        step,
        motion,
        vectorShiftX,
        vectorShiftY,
      );}
    if (spread != 0) addResidual();
    else addConstant(i16(dc + 15 >> 5));
    storeBlock(at, step);
  }
}

/** Repeats the first and last sample of the rows from `first` up to `end` into the border. */
function extendRows(first: i32, end: i32, width: i32): void {
  for (let row = origin + first * up; first < end; first++, row += up) {
    v128.store(row - BORDER, v128.load8_splat(row));
    v128.store(row + width, v128.load8_splat(row + width - 1));
  }
}

/** Repeats a row, with its border, `BORDER` times in the direction of `step`. */
function repeatRow(row: usize, step: i32, width: i32): void {
  for (let i = 1; i <= BORDER; i++) {
    memory.copy(row - BORDER + i * step, row - BORDER, width + 2 * BORDER);
  }
}

/** Reconstructs plane `pli`, whose lower left sample is at `corner`. They come in order. */
export function reconstructPlane(
  pli: i32,
  corner: usize,
  stride: i32,
  columns: i32,
  rows: i32,
  shiftX: i32,
  shiftY: i32,
): void {
  origin = corner;
  up = -stride;
  motionMap = pli == 0 ? lumaMotion : chromaMotion;
  planeQuantisers = 2 * pli * QUANT_TABLE_BYTES;
  vectorShiftX = 1 + shiftX;
  vectorShiftY = 1 + shiftY;
  memory.fill(references, 0, rows * mapStride);
  beginDcPrediction();
  const previous = load<i32>(DISTANCES + 4 * FROM_PREVIOUS);
  const width = 8 * columns;
  let filtered = 0;
  let extended = 0;
  for (let bottom = 0; bottom < rows; bottom += 4) {
    const top = min(bottom + 4, rows);
    const end = listBlocks(bottom, columns);
    if (i32(end - blockList) < 4 * columns * (top - bottom)) {
      // One copy serves all uncoded blocks, and brings both frames into the cache.
      const first = origin + (8 * top - 1) * up - BORDER;
      memory.copy(first, first + previous, 8 * (top - bottom) * stride);
    }
    for (let y = bottom; y < top; y++) undoDcPrediction(y, columns);
    reconstructBlocks(end);
    // Filtering a row of blocks reaches into the one above it.
    for (const ready = top - i32(top < rows); filtered < ready; filtered++) {
      if (filterLimit != 0) {
        filterRow(
          origin + 8 * filtered * up,
          up,
          filtered,
          columns,
          rows,
          filterLimit,
        );
      }
    }
    const settled = 8 * filtered - i32(top < rows);
    extendRows(extended, settled, width);
    extended = settled;
  }
  repeatRow(origin, stride, width);
  repeatRow(origin + (8 * rows - 1) * up, up, width);
}
