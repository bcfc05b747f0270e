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
} from "../../../host/h264/side_data_layout.ts";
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

/** Stores a byte for each quadrant in each of its blocks. @inline */
function spread(at: usize, stride: usize, quadrants: u32): void {
  const bytes = i32x4.splat(quadrants);
  // deno-fmt-ignore
  const rows = i8x16.shuffle(bytes, bytes, 0, 0, 1, 1, 2, 2, 3, 3, 0, 0, 1, 1, 2, 2, 3, 3);
  const upper = i32x4.extract_lane(rows, 0),
    lower = i32x4.extract_lane(rows, 1);
  store<u32>(at, upper);
  store<u32>(at + stride, upper);
  store<u32>(at + 2 * stride, lower);
  store<u32>(at + 3 * stride, lower);
}

/** Exports a list for a row of macroblocks, whose first block is `block`. */
function exportMotion(arrays: usize, mb: usize, list: i32, block: usize): void {
  const stride: usize = 4 * ctx.widthInMbs;
  const count: usize = ctx.widthInMbs * ctx.frameHeightInMbs;
  const start = arrays + count * (ARRAY_LISTS + list * LIST_BYTES);
  const references = start + count * LIST_REFERENCES;
  const distances = start + count * LIST_DISTANCES;
  for (const end = block + stride; block < end; block += 4, mb += INFO_SIZE) {
    // The vectors that concealment guessed are not the stream's.
    const inter = -i32(i32(load<u8>(mb, INFO_NOTE)) >= TYPE_SKIP);
    const own = mb + 4 * list, vectors = start + 4 * block;
    spread(references + block, stride, load<u32>(own, INFO_REF_IDX) | ~inter);
    spread(distances + block, stride, load<u32>(own, INFO_DISTANCES) & inter);
    if (mvMaskOf(mb) & inter) {
      for (let i = 0; i < 16; i++) {
        const at = vectors + 4 * ((i >> 2) * stride + (i & 3));
        store<i32>(at, mvOf(mb, list, i));
      }
      continue;
    }
    const row = i32x4.splat(load<i32>(own, INFO_MV) & inter);
    v128.store(vectors, row);
    v128.store(vectors + 4 * stride, row);
    v128.store(vectors + 8 * stride, row);
    v128.store(vectors + 12 * stride, row);
  }
}

/** Exports all but the motion of a row. Returns whether it uses list 1. */
function exportRow(arrays: usize, mb: usize, index: usize): bool {
  const count: usize = ctx.widthInMbs * ctx.frameHeightInMbs;
  let listed = false;
  for (const end = index + ctx.widthInMbs; index < end; index++) {
    const note = load<u32>(mb, INFO_NOTE), type = i32(note & 255);
    const qp = i32(load<u8>(mb, INFO_QP)) - QP_BIAS, at = arrays + index;
    store<u32>(arrays + 4 * index, note >> 16);
    store<u8>(at + count * ARRAY_TYPES, type);
    store<u8>(at + count * ARRAY_SUB_PARTITIONS, note >> 8);
    store<bool>(at + count * ARRAY_FIELDS, isField(mb));
    store<i8>(at + count * ARRAY_QP, select(0, qp, type == TYPE_CONCEALED));
    if (load<i32>(mb, INFO_REF_IDX + 4) != -1 && type >= TYPE_SKIP) {
      listed = true;
    }
    mb += INFO_SIZE;
  }
  return listed;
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
