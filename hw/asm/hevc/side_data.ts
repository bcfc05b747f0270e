/**
 * Notes coding units on H.264's grid of 16x16 macroblocks, in the arrays that users
 * get. Each surface has its own.
 */
import {
  CU_END_BIT,
  CU_INTRA,
  CU_PART_MODE,
  CU_PCM,
  CU_SIZE,
  CU_SKIPPED,
  PART_2NX2N,
  PART_2NXN,
  PART_NLX2N,
  PART_NX2N,
  PART_NXN,
  PU_LISTS,
} from "../../../core/hevc/record.ts";
import { PICTURE_LISTS } from "../../host/hevc/layout.ts";
import {
  ARRAY_BITS,
  ARRAY_BYTES,
  ARRAY_LISTS,
  ARRAY_QP,
  ARRAY_SUB_PARTITIONS,
  ARRAY_TYPES,
  LIST_BYTES,
  LIST_DISTANCES,
  LIST_REFERENCES,
  TYPE_DIRECT,
  TYPE_INTER,
  TYPE_INTRA_16X16,
  TYPE_INTRA_4X4,
  TYPE_INTRA_8X8,
  TYPE_PCM,
  TYPE_SKIP,
} from "../../host/side_data/layout.ts";
import { clip3 } from "../simd.ts";
import { ctx } from "./context.ts";
import { distanceOf, entryOf, referencesOf } from "./inter/motion.ts";

/** @inline */
function columns(): i32 {
  return ctx.width + 15 >> 4;
}

/** The address of one of the arrays of a surface. */
function arrayOf(surface: usize, array: i32): usize {
  return surface + ctx.sideDataOffset +
    array * columns() * (ctx.height + 15 >> 4);
}

/** Makes every macroblock of a surface a concealed one. */
export function clearSideData(surface: usize): void {
  const start = arrayOf(surface, 0), count = arrayOf(surface, 1) - start;
  memory.fill(start, 0, count * ARRAY_BYTES);
  for (let list = 0; list < 2; list++) {
    const references = ARRAY_LISTS + list * LIST_BYTES + LIST_REFERENCES;
    memory.fill(arrayOf(surface, references), 255, 16 * count);
  }
  store<i32>(surface, 1, PICTURE_LISTS);
}

/** How a partition mode divides a square: 0 not, 1 across, 2 down, and 3 both. */
function divisionOf(partMode: i32): i32 {
  if (partMode <= PART_NXN) return partMode;
  return partMode < PART_NLX2N ? PART_2NXN : PART_NX2N;
}

/** The type of the macroblocks that the unit at `unit` of the record lies in. */
function typeOf(unit: usize): i32 {
  const flags = ctx.cuFlags, partMode = i32(load<u8>(unit, CU_PART_MODE));
  if (flags & CU_PCM) return TYPE_PCM;
  if (flags & CU_INTRA) {
    const log2Size = ctx.cuLog2Size - i32(partMode == PART_NXN);
    if (log2Size > 3) return TYPE_INTRA_16X16;
    return log2Size == 3 ? TYPE_INTRA_8X8 : TYPE_INTRA_4X4;
  }
  if (ctx.cuLog2Size == 3) return TYPE_INTER + PART_NXN;
  if (flags & CU_SKIPPED) return TYPE_SKIP;
  if (partMode == PART_2NX2N && !load<u8>(unit + CU_SIZE, PU_LISTS)) {
    return TYPE_DIRECT;
  }
  return TYPE_INTER + (ctx.cuLog2Size == 4 ? divisionOf(partMode) : 0);
}

/** Notes the current unit. Its bits are shared evenly among its macroblocks. */
export function noteUnit(unit: usize): void {
  const bits = load<i32>(unit, CU_END_BIT) - ctx.notedBits;
  ctx.notedBits += bits;
  const log2Side = max(ctx.cuLog2Size - 4, 0), count = 1 << 2 * log2Side;
  const quadrant = ctx.cuX >> 3 & 1 | ctx.cuY >> 2 & 2;
  const surface = ctx.surface, types = arrayOf(surface, ARRAY_TYPES);
  let type = typeOf(unit);
  for (let i = 0; i < count; i++) {
    const index = ((ctx.cuY >> 4) + (i >> log2Side)) * columns() +
      (ctx.cuX >> 4) + (i & (1 << log2Side) - 1);
    if (quadrant) {
      // Among four units of 8x8, inter goes before intra, and fine before coarse.
      const other = i32(load<u8>(types + index));
      type = max(type, other) >= TYPE_SKIP
        ? max(type, other)
        : min(type, other);
    } else store<i8>(arrayOf(surface, ARRAY_QP) + index, ctx.qp);
    store<u8>(types + index, type);
    const sum = arrayOf(surface, ARRAY_BITS) + 4 * index;
    store<i32>(sum, load<i32>(sum) + (bits + count - 1 - i >> 2 * log2Side));
    if (ctx.cuLog2Size == 3 && !(ctx.cuFlags & CU_INTRA)) {
      const at = arrayOf(surface, ARRAY_SUB_PARTITIONS) + index;
      const division = divisionOf(load<u8>(unit, CU_PART_MODE));
      store<u8>(at, i32(load<u8>(at)) | division << 2 * quadrant);
    }
  }
}

/** Notes the motion of a prediction block. */
export function noteMotion(
  motion: v128,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): void {
  for (let list = 0; list < 2; list++) {
    const reference = referencesOf(motion) >> 16 * list & 0xffff;
    if (!reference) continue;
    if (list) store<i32>(ctx.surface, 2, PICTURE_LISTS);
    const mv = i32(i64x2.extract_lane(motion, 0) >> 32 * list);
    const distance = clip3(-127, 127, -distanceOf(entryOf(list, reference)));
    const start = ARRAY_LISTS + list * LIST_BYTES;
    const vectors = arrayOf(ctx.surface, start);
    const references = arrayOf(ctx.surface, start + LIST_REFERENCES);
    const distances = arrayOf(ctx.surface, start + LIST_DISTANCES);
    for (let row = y >> 2; row < y + height >> 2; row++) {
      const first = 4 * columns() * row + (x >> 2);
      for (let block = first; block < first + (width >> 2); block++) {
        store<i32>(vectors + 4 * block, mv);
        store<i8>(references + block, reference);
        store<i8>(distances + block, distance);
      }
    }
  }
}
