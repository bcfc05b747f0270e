/**
 * The pictures that lost macroblocks are predicted from: the *past* one, and for
 * a B picture also the *future* one. They are entry 0 of lists 0 and 1.
 *
 * All motion here is one vector that points into the past picture. Objects are
 * taken to move steadily, so other vectors are scaled to that distance.
 */
import {
  ENTRY_SIZE,
  ENTRY_STRUCTURE,
  ENTRY_SURFACE,
  INFO_SIZE,
  PICTURE_SOURCES,
  PICTURE_STRUCTURE,
  WEIGHTS_DEFAULT,
} from "../../../host/h264/layout.ts";
import { clip3 } from "../../simd.ts";
import { ctx } from "../context.ts";
import {
  INFO_REF_IDS,
  INFO_REF_IDX,
  isField,
  mvOf,
  packMv,
  quadrantAt,
  refIdxOf,
  storeMv,
} from "../macroblock_info.ts";
import { frameRow } from "../picture.ts";
import { predictWhole } from "../reconstruct/inter.ts";
import {
  currentPoc,
  distancesOf,
  noteDistance,
  reference,
  resolve,
} from "../references.ts";
import { awaitRows } from "../threads/progress.ts";

/** Stands for the motion of a macroblock that has none. */
export const NO_MOTION = i32.MIN_VALUE;
/** A 4x4 block next to the middle of a macroblock. */
export const MIDDLE_BLOCK = 5;
/** Leaves room in 16 bits to add the offset of an anchor. */
const MV_LIMIT = 2047;
/** PicOrderCnt from one frame to the next, in nearly all streams. */
const FRAME_DISTANCE = 2;

/** The surface of a list's source, or 0. @inline */
export function sourceOf(list: i32): usize {
  return load<usize>(
    ctx.surface + list * ENTRY_SIZE,
    PICTURE_SOURCES + ENTRY_SURFACE,
  );
}

/** Loads the sources that the surface's head names into the reference set. */
export function prepareSources(): void {
  const structure = load<i32>(ctx.surface, PICTURE_STRUCTURE);
  const poc = currentPoc(structure);
  // Another thread may have had the picture's slices.
  ctx.weights = WEIGHTS_DEFAULT;
  ctx.lumaFractions = 3;
  ctx.chromaFractions = 7;
  for (let list = 0; list < 2 && sourceOf(list); list++) {
    const ref = reference(list, 0);
    const entry = ctx.surface + PICTURE_SOURCES + list * ENTRY_SIZE;
    resolve(ref, entry, load<i32>(entry, ENTRY_STRUCTURE), structure);
    // The count starts again at an IDR picture.
    if (list == 0 && poc - ref.poc <= 0) ref.poc = poc - FRAME_DISTANCE;
    noteDistance(ref, structure);
    // Concealment may read its samples and motion in any row.
    awaitRows(ref, ctx.referenceHeight);
  }
}

/** @inline */
function distanceOf(list: i32): i32 {
  return load<i8>(distancesOf(ctx.surface, ctx.parity) + reference(list, 0).id);
}

function scale(value: i32, to: i32, from: i32): i32 {
  const scaled = i32(nearest(f32(value * to) / f32(from)));
  return clip3(-MV_LIMIT, MV_LIMIT, scaled);
}

/**
 * The motion of a 4x4 block, in the macroblock of `surface` that lies some
 * columns and rows from the current one.
 */
export function motionAt(
  surface: usize,
  columns: i32,
  rows: i32,
  block: i32,
): i32 {
  const row = frameRow(ctx.mbY + rows);
  const mb = surface + ctx.infoOffset +
    (row * ctx.widthInMbs + ctx.mbX + columns) * INFO_SIZE;
  const quadrant = quadrantAt(block & 3, block >> 2);
  const list = i32(refIdxOf(mb, 0, quadrant) < 0);
  if (refIdxOf(mb, list, quadrant) < 0) return NO_MOTION;
  const field = i32(isField(mb));
  const id = load<u8>(mb + 4 * list + quadrant, INFO_REF_IDS);
  const from = i32(load<i8>(distancesOf(surface, row & field) + id));
  if (from == 0) return NO_MOTION;
  const mv = mvOf(mb, list, block), to = distanceOf(0);
  return packMv(
    scale(i16(mv), to, from),
    scale(mv >> 16, to << field, from << i32(ctx.field)),
  );
}

/** How an earlier picture moved, some columns and rows from the macroblock. */
export function earlierMotion(columns: i32, rows: i32): i32 {
  // A first field keeps its motion in the rows of the other parity.
  if (sourceOf(0) == ctx.surface) return NO_MOTION;
  // The vectors of the future picture pass through the current one.
  for (let list = i32(sourceOf(1) != 0); list >= 0; list--) {
    const mv = motionAt(sourceOf(list), columns, rows, MIDDLE_BLOCK);
    if (mv != NO_MOTION) return mv;
  }
  return NO_MOTION;
}

/** The sum of two vectors. @inline */
export function addMv(a: i32, b: i32): i32 {
  return packMv(a + b, (a >> 16) + (b >> 16));
}

/** Gives the current macroblock a vector into the source of a list. */
function setMotion(list: i32, mv: i32): void {
  const mb = ctx.mb;

  store<u32>(mb + 4 * list, 0, INFO_REF_IDX);
  store<u32>(
    mb + 4 * list,
    u32(reference(list, 0).id) * 0x01010101,
    INFO_REF_IDS,
  );
  storeMv(mb, list, 0, mv);
}

/**
 * Predicts the block at the offset `shift` from the current macroblock by `mv`, and
 * stores it in that macroblock. With `both`, a B picture predicts from both sources.
 */
export function predictMoving(mv: i32, shift: i32, both: bool): void {
  setMotion(0, addMv(mv, shift));
  if (both && sourceOf(1)) {
    const to = distanceOf(1), from = distanceOf(0) | i32(!distanceOf(0));
    const onward = packMv(scale(i16(mv), to, from), scale(mv >> 16, to, from));
    setMotion(1, addMv(onward, shift));
  }
  predictWhole();
}
