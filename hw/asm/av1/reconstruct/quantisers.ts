/** The quantiser's steps and matrices (7.12.2 and 7.12.3). */
import { SEG_LVL_ALT_Q, SEG_LVL_MAX } from "../../../../core/av1/constants.ts";
import { byteAt, signedByteAt, wordAt } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { frame } from "../jobs.ts";
import { MATRICES, MATRIX_SIZE, QUANTISERS } from "../scratch.ts";
import { Block, hasFeature, Tile } from "../state.ts";
import {
  AC_QLOOKUP,
  DC_QLOOKUP,
  MATRIX_STEPS,
  QM_OFFSET,
  TX_HEIGHT_LOG2,
  TX_WIDTH_LOG2,
} from "../tables.ts";

/** The sizes that are stored, which are square or tall: see `hw/build/av1/tables.ts`. */
const STORED_SIZES = memory.data<u8>([0, 1, 2, 3, 5, 7, 9, 13, 15]);
const STORED_WEIGHTS = 1702;
export const NO_MATRIX = 15;

function loadSteps(qIndex: i32): void {
  Tile.quantisedFor = qIndex;
  for (let i = 0; i < 6; i++) {
    const table = (i & 1 ? AC_QLOOKUP : DC_QLOOKUP) + 256 * (bitDepth() - 8);
    const step = wordAt(table + 2 * clip3(0, 255, qIndex + frame.deltaQ(i)));
    store<i32>(QUANTISERS + 4 * i, step);
  }
}

/** Makes `QUANTISERS` those of the block. @inline */
export function updateQuantisers(): void {
  let qIndex = Tile.currentQIndex;
  if (hasFeature(SEG_LVL_ALT_Q)) {
    const change = frame.featureData(SEG_LVL_MAX * Block.segmentId);
    qIndex = clip3(0, 255, qIndex + change);
  }
  if (qIndex != Tile.quantisedFor) loadSteps(qIndex);
}

/** @inline */
export function matrixOf(plane: i32, txSize: i32): usize {
  return MATRICES + MATRIX_SIZE * plane + wordAt(QM_OFFSET + 2 * txSize);
}

/** Unpacks the matrices of every size for the frame's levels. */
export function loadMatrices(): void {
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    const level = frame.qmLevel(plane);
    if (level == NO_MATRIX) continue;
    let steps = MATRIX_STEPS + STORED_WEIGHTS * (2 * level + i32(plane > 0));
    for (let i = 0; i < 9; i++) {
      const txSize = byteAt(STORED_SIZES + i);
      const width = 1 << byteAt(TX_WIDTH_LOG2 + txSize);
      const height = 1 << byteAt(TX_HEIGHT_LOG2 + txSize);
      const matrix = matrixOf(plane, txSize);
      const mirror = matrixOf(plane, txSize + i32(width != height));
      for (let col = 0; col < width; col++) {
        let weight = 0;
        for (let row = width == height ? col : 0; row < height; row++) {
          weight += signedByteAt(steps++);
          store<u8>(matrix + row * width + col, weight);
          store<u8>(mirror + col * height + row, weight);
        }
      }
    }
  }
}
