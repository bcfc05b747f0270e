/** Turns the information of a finished frame into the arrays that users get. */
import { INFO_SIZE } from "../../../host/h264/layout.ts";
import {
  ARRAY_FIELDS,
  ARRAY_LISTS,
  ARRAY_QP,
  ARRAY_SUB_PARTITIONS,
  ARRAY_TYPES,
  LIST_BYTES,
  LIST_DISTANCES,
  LIST_REFERENCES,
  TYPE_CONCEALED,
  TYPE_SKIP,
} from "../../../host/side_data/layout.ts";
import { ctx } from "../context.ts";
import {
  INFO_DISTANCES,
  INFO_MV,
  INFO_NOTE,
  INFO_QP,
  INFO_REF_IDX,
  isField,
  mvMaskOf,
  mvOf,
} from "../macroblock_info.ts";
import { QP_BIAS } from "../tables.ts";

/** Repeats the first and third of four rows of `size` bytes. @inline */
function doubleRows(start: usize, size: usize): void {
  memory.copy(start + size, start, size);
  memory.copy(start + 3 * size, start + 2 * size, size);
}

/** The vectors of the blocks in row `y` of a macroblock. @inline */
function vectorsInRow(mb: usize, list: i32, y: i32): v128 {
  return i32x4(
    mvOf(mb, list, 4 * y),
    mvOf(mb, list, 4 * y + 1),
    mvOf(mb, list, 4 * y + 2),
    mvOf(mb, list, 4 * y + 3),
  );
}

/** Exports a list for a row of macroblocks, whose first block is `block`. */
function exportMotion(arrays: usize, mb: usize, list: i32, block: usize): void {
  const stride: usize = 4 * ctx.widthInMbs;
  const count: usize = ctx.widthInMbs * ctx.frameHeightInMbs;
  const start = arrays + count * (ARRAY_LISTS + list * LIST_BYTES);
  const references = start + count * LIST_REFERENCES + block;
  const distances = start + count * LIST_DISTANCES + block;
  let vectors = start + 4 * block;
  for (let x: usize = 0; x < stride; x += 4, vectors += 16, mb += INFO_SIZE) {
    // The vectors that concealment guessed are not the stream's.
    const inter = -i32(i32(load<u8>(mb, INFO_NOTE)) >= TYPE_SKIP);
    const own = mb + 4 * list;
    const quadrants = i32x4.replace_lane(
      i32x4.splat(load<i32>(own, INFO_REF_IDX) | ~inter),
      1,
      load<i32>(own, INFO_DISTANCES) & inter,
    );
    // deno-fmt-ignore
    const blocks = i8x16.shuffle(quadrants, quadrants, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    store<i32>(references + x, i32x4.extract_lane(blocks, 0));
    store<i32>(references + x + 2 * stride, i32x4.extract_lane(blocks, 1));
    store<i32>(distances + x, i32x4.extract_lane(blocks, 2));
    store<i32>(distances + x + 2 * stride, i32x4.extract_lane(blocks, 3));
    if (mvMaskOf(mb) & inter) {
      for (let y = 0; y < 4; y++) {
        v128.store(vectors + 4 * y * stride, vectorsInRow(mb, list, y));
      }
      continue;
    }
    const row = i32x4.splat(load<i32>(own, INFO_MV) & inter);
    v128.store(vectors, row);
    v128.store(vectors + 4 * stride, row);
    v128.store(vectors + 8 * stride, row);
    v128.store(vectors + 12 * stride, row);
  }
  doubleRows(references, stride);
  doubleRows(distances, stride);
}

/** Exports all but the motion of a row. Returns whether it uses list 1. */
function exportRow(arrays: usize, mb: usize, index: usize): bool {
  const count: usize = ctx.widthInMbs * ctx.frameHeightInMbs;
  const types = arrays + count * ARRAY_TYPES, qps = arrays + count * ARRAY_QP;
  const subPartitions = arrays + count * ARRAY_SUB_PARTITIONS;
  const fields = arrays + count * ARRAY_FIELDS;
  let listed = 0;
  for (const end = index + ctx.widthInMbs; index < end; index++) {
    const note = load<u32>(mb, INFO_NOTE), type = i32(note & 255);
    const qp = i32(load<u8>(mb, INFO_QP)) - QP_BIAS;
    store<u32>(arrays + 4 * index, note >> 16);
    store<u8>(types + index, type);
    store<u8>(subPartitions + index, note >> 8);
    store<bool>(fields + index, isField(mb));
    store<i8>(qps + index, select(0, qp, type == TYPE_CONCEALED));
    listed |= select(~load<i32>(mb, INFO_REF_IDX + 4), 0, type >= TYPE_SKIP);
    mb += INFO_SIZE;
  }
  return listed != 0;
}

/** Fills the arrays of `side_data_layout.ts`. Returns how many lists they have. */
export function exportSideData(arrays: usize, surface: usize): i32 {
  const info = surface + ctx.infoOffset, width = ctx.widthInMbs;
  const count = width * ctx.frameHeightInMbs;
  let lists = 1;
  for (let first = 0; first < count; first += width) {
    if (exportRow(arrays, info + first * INFO_SIZE, first)) lists = 2;
    exportMotion(arrays, info + first * INFO_SIZE, 0, 16 * first);
  }
  for (let first = 0; lists == 2 && first < count; first += width) {
    exportMotion(arrays, info + first * INFO_SIZE, 1, 16 * first);
  }
  return lists;
}

/** Adds the bits of a further colour plane. */
export function addBits(arrays: usize, surface: usize): void {
  const info = surface + ctx.infoOffset;
  for (let i = 0; i < ctx.widthInMbs * ctx.frameHeightInMbs; i++) {
    const bits = load<u32>(info + i * INFO_SIZE, INFO_NOTE) >> 16;
    store<u32>(arrays + 4 * i, load<u32>(arrays + 4 * i) + bits);
  }
}
