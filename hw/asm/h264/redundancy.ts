/**
 * Redundant slices (7.4.3). Their borders need not be those of the primary
 * slices, and their macroblocks are predicted from each other. So a redundant
 * picture is decoded into a spare surface, and what the primary picture lacks
 * is copied from there.
 */
import {
  JOB_BEGINS_SPARE,
  JOB_FIRST_MB_ADDR,
  JOB_SPARE,
  JOB_SURFACE,
  PICTURE_FILTERED_ROWS,
  PICTURE_SLICES,
} from "../../host/h264/layout.ts";
import { ctx } from "./context.ts";
import { INFO_NEXT, isField } from "./macroblock_info.ts";
import { beginPicture, selectPicture } from "./picture.ts";
import { enterColumn, enterRow, isDecoded, markDecoded } from "./position.ts";
import { columnOf, nextAddress, topRowOf } from "./slice_groups.ts";

/** Turns the current slice, which is redundant, to its job's spare surface. */
export function enterSpare(job: usize): void {
  const spare = load<usize>(job, JOB_SPARE);
  if (load<bool>(job, JOB_BEGINS_SPARE)) {
    memory.copy(spare, ctx.surface, PICTURE_SLICES);
    beginPicture(spare);
    // Deblocking is left to the primary picture.
    store<i32>(
      spare,
      ctx.picHeightInMbs >> i32(ctx.mbaff),
      PICTURE_FILTERED_ROWS,
    );
  }
  selectPicture(spare);
}

/** Copies the current macroblock from the surface that is `offset` further on. */
function copyMacroblock(offset: usize): void {
  memory.copy(ctx.mb, ctx.mb + offset, INFO_NEXT);
  for (let y = 0; y < 16; y++) {
    const luma = ctx.luma + y * ctx.stride;
    const chroma = ctx.chroma + (y >> 1) * ctx.stride + (y & 1) * ctx.crOffset;
    v128.store(luma, v128.load(luma + offset));
    store<u64>(chroma, load<u64>(chroma + offset));
  }
}

/** Fills the holes of the primary picture from the slice that has just ended. */
export function leaveSpare(job: usize): void {
  const spare = ctx.surface, primary = load<usize>(job, JOB_SURFACE);
  const pairs = i32(ctx.mbaff), lastRow = ctx.mbY;
  let mbAddr = load<i32>(job, JOB_FIRST_MB_ADDR);
  while (mbAddr < ctx.widthInMbs * ctx.picHeightInMbs) {
    const mbX = columnOf(mbAddr), top = topRowOf(mbAddr);
    ctx.surface = spare;
    enterRow(top, false);
    enterColumn(mbX);
    if (load<u32>(ctx.rowMap + 4 * mbX) != ctx.sliceId) break;
    const field = isField(ctx.mb);
    mbAddr = nextAddress(mbAddr);
    ctx.surface = primary;
    for (let mbY = top; mbY <= top + pairs; mbY++) {
      enterRow(mbY, field);
      enterColumn(mbX);
      if (isDecoded()) break;
      copyMacroblock(spare - primary);
      if (mbY == top + pairs) markDecoded(1 + pairs);
    }
  }
  // `distrustSlice` goes on from here.
  ctx.surface = primary;
  ctx.mbY = lastRow;
}
