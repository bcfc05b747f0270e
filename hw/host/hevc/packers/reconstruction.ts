/** Packs the tables of intra prediction and residuals, when the module is built. @module */
import {
  INTRA_PRED_ANGLE,
  INV_ANGLE_FROM_11,
} from "../../../../core/hevc/tables/prediction.ts";
import {
  chromaQpOf,
  LEVEL_SCALE,
} from "../../../../core/hevc/tables/quantisation.ts";
import {
  DCT_MATRIX,
  DST_MATRIX,
} from "../../../../core/hevc/tables/transform.ts";
import type { Tables } from "../../../build/tables.ts";

type Matrix = readonly (readonly number[])[];

/**
 * For each four inputs and each four of the first `outputs`: the pairs of weights
 * of the two even inputs, and then those of the two odd ones.
 */
function packMatrix(matrix: Matrix, outputs: number): Int16Array {
  const weights: number[] = [];
  for (let j = 0; j < matrix.length; j += 4) {
    for (let first = 0; first < outputs; first += 4) {
      for (const row of [j, j + 1]) {
        for (let i = first; i < first + 4; i++) {
          weights.push(matrix[row][i], matrix[row + 2][i]);
        }
      }
    }
  }
  return Int16Array.from(weights);
}

function dctOf(size: number): Matrix {
  return DCT_MATRIX.filter((_, j) => j % (32 / size) === 0);
}

export function packReconstructionTables(): Tables {
  return {
    BYTE_INDICES: Array.from({ length: 48 }, (_, i) => i),
    INTRA_ANGLES: INTRA_PRED_ANGLE,
    INVERSE_ANGLES: Int16Array.from(INV_ANGLE_FROM_11),
    LEVEL_SCALES: Int32Array.from(
      { length: 100 },
      (_, qP) => LEVEL_SCALE[qP % 6] << qP / 6,
    ),
    CHROMA_QPS: Array.from({ length: 58 }, (_, qPi) => chromaQpOf(qPi, 1)),
    // Vectors of i32, by the shift that they round for, and one of i16 for a shift by 5.
    // V8 would build a literal anew at each use.
    ROUNDINGS: Int32Array.from(
      { length: 4 * 13 },
      (_, i) => 1 << (i >> 2) >> 1,
    ),
    ANGULAR_ROUNDING: new Int16Array(8).fill(16),
    DST_4: packMatrix(DST_MATRIX, 4),
    DCT_4: packMatrix(dctOf(4), 4),
    DCT_8: packMatrix(dctOf(8), 4),
    DCT_16: packMatrix(dctOf(16), 8),
    DCT_32: packMatrix(dctOf(32), 16),
    DST_ROWS: Int16Array.from(DST_MATRIX.flat()),
    DCT_ROWS: Int16Array.from(DCT_MATRIX.flat()),
  };
}
