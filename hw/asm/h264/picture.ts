/**
 * The picture in a surface, and its map of decoded macroblocks.
 *
 * The slice map holds the id of the slice that decoded each macroblock, or 0.
 * It has two empty rows above and an empty column between rows, so a neighbour
 * is available exactly when its entry equals the current slice's id.
 */
import {
  INFO_SIZE,
  PICTURE_FILTERED_ROWS,
  PICTURE_MBAFF,
  PICTURE_REMAINING,
  PICTURE_ROW_COUNTS,
  PICTURE_SLICES,
  PICTURE_STRUCTURE,
} from "../../host/h264/layout.ts";
import { ctx } from "./context.ts";
import { DEEP } from "./variant.ts";

export const TOP_FIELD = 1;
export const BOTTOM_FIELD = 2;
export const FRAME = 3;

/** Takes the shape of the surfaces from the host's memory plan. */
export function configure(
  widthInMbs: i32,
  heightInMbs: i32,
  chromaArrayType: i32,
  bitDepthY: i32,
  bitDepthC: i32,
  transformBypass: bool,
  stride: usize,
  crOffset: usize,
  mapOffset: usize,
  infoOffset: usize,
  lumaOffset: usize,
  chromaOffset: usize,
  columns: usize,
  scratch: usize,
): void {
  ctx.widthInMbs = widthInMbs;
  ctx.frameHeightInMbs = heightInMbs;
  ctx.hasChroma = chromaArrayType != 0;
  if (DEEP) {
    ctx.chromaArrayType = u8(chromaArrayType);
    ctx.bitDepthY = u8(bitDepthY);
    ctx.bitDepthC = u8(bitDepthC);
    ctx.transformBypass = transformBypass;
  }
  ctx.frameStride = stride;
  ctx.crOffset = crOffset;
  ctx.mapStride = (widthInMbs + 1) * 4;
  ctx.mapOffset = mapOffset;
  ctx.infoOffset = infoOffset;
  ctx.lumaOffset = lumaOffset;
  ctx.chromaOffset = chromaOffset;
  ctx.columns = columns;
  ctx.scratch = scratch;
  ctx.scalingId = 0;
}

/** Makes the picture that the surface's head describes the current one. */
export function selectPicture(surface: usize): void {
  const structure = load<i32>(surface, PICTURE_STRUCTURE);
  const fieldPicture = structure != FRAME;
  ctx.surface = surface;
  ctx.fieldPicture = fieldPicture;
  ctx.parity = i32(structure == BOTTOM_FIELD);
  ctx.mbaff = load<i32>(surface, PICTURE_MBAFF) != 0;
  ctx.picHeightInMbs = ctx.frameHeightInMbs >> i32(fieldPicture);
  ctx.infoStride = (ctx.widthInMbs * INFO_SIZE) << i32(fieldPicture);
}

/** Starts the picture that the host has described in the surface's head. */
export function beginPicture(surface: usize): void {
  selectPicture(surface);
  store<i32>(surface, 0, PICTURE_SLICES);
  store<i32>(surface, ctx.widthInMbs * ctx.picHeightInMbs, PICTURE_REMAINING);
  store<i32>(surface, 0, PICTURE_FILTERED_ROWS);
  // The row counts and the slice map.
  memory.fill(
    surface + PICTURE_ROW_COUNTS,
    0,
    ctx.infoOffset - PICTURE_ROW_COUNTS,
  );
}

/** The slice map's entry for the first macroblock of a row. @inline */
export function mapRow(mbY: i32): usize {
  return ctx.surface + ctx.mapOffset + (mbY + 2) * ctx.mapStride + 4;
}

/** The row of the frame's information that holds a row of the picture. @inline */
export function frameRow(mbY: i32): i32 {
  return (mbY << i32(ctx.fieldPicture)) + ctx.parity;
}

/** The information of the first macroblock of a row. @inline */
export function infoRow(mbY: i32): usize {
  return ctx.surface + ctx.infoOffset +
    frameRow(mbY) * ctx.widthInMbs * INFO_SIZE;
}

/**
 * Bytes from the top of a plane to the top of a row of macroblocks that are
 * `height` samples high.
 * @inline
 */
export function rowOffset(mbY: i32, field: bool, height: i32): usize {
  const row = frameRow(mbY);
  return select((row & ~1) * height + (row & 1), row * height, field) *
    ctx.frameStride;
}
