/** Fills whole surfaces and fields that no picture was decoded into. */
import {
  DISTANCES_SIZE,
  INFO_SIZE,
  PICTURE_DISTANCES,
  PICTURE_STRUCTURE,
} from "../../../host/h264/layout.ts";
import { ctx } from "../context.ts";
import { chromaRowsPerMb, enterPlane, midGrey } from "../format.ts";
import { splat } from "../kernels/samples.ts";
import {
  clearMotion,
  INFO_CODED_ROWS,
  INFO_QP,
  IS_AVAILABLE,
} from "../macroblock_info.ts";
import { FRAME } from "../picture.ts";

/** The head of a macroblock that has no samples of its own to deblock. */
export const UNFILTERED_HEAD = IS_AVAILABLE | 1 << 8;

/** Describes a macroblock that has neither motion nor coefficients. */
export function blankInfo(mb: usize, head: u32, qps: u32): void {
  store<u32>(mb, head);
  store<u32>(mb, qps, INFO_QP);
  // These 8 bytes also cover `INFO_CODED_COLUMNS` and `INFO_NOTE`.
  store<u64>(mb, 0, INFO_CODED_ROWS);
  clearMotion(mb);
}

/** Makes a plane mid-grey, which has `rows` rows for each macroblock. */
function fillGrey(start: usize, plane: i32, rows: i32): void {
  enterPlane(plane);
  const end = start + ctx.frameHeightInMbs * rows * ctx.frameStride;
  for (let at = start; at < end; at += 16) v128.store(at, splat(midGrey()));
}

/** Makes the chroma of a surface mid-grey. */
export function clearChroma(surface: usize): void {
  fillGrey(surface + ctx.chromaOffset, 1, chromaRowsPerMb());
}

/** Makes a surface a mid-grey frame without motion. */
export function clearSurface(surface: usize): void {
  store<i32>(surface, FRAME, PICTURE_STRUCTURE);
  for (let i = 0; i < ctx.widthInMbs * ctx.frameHeightInMbs; i++) {
    blankInfo(surface + ctx.infoOffset + i * INFO_SIZE, UNFILTERED_HEAD, 0);
  }
  fillGrey(surface + ctx.lumaOffset, 0, 16);
  if (ctx.hasChroma) clearChroma(surface);
}

/** Copies every second row of `size` bytes over the row of the other parity. */
function copyRows(plane: usize, size: usize, rows: i32, parity: i32): void {
  for (let row = parity; row < rows; row += 2) {
    memory.copy(plane + (row ^ 1) * size, plane + row * size, size);
  }
}

/** Makes a frame of an unpaired field, by doubling it. */
export function completeFrame(surface: usize, parity: i32): void {
  const rows = ctx.frameHeightInMbs;
  copyRows(surface + PICTURE_DISTANCES, DISTANCES_SIZE, 2, parity);
  copyRows(surface + ctx.infoOffset, ctx.widthInMbs * INFO_SIZE, rows, parity);
  copyRows(surface + ctx.lumaOffset, ctx.frameStride, 16 * rows, parity);
  if (!ctx.hasChroma) return;
  copyRows(
    surface + ctx.chromaOffset,
    ctx.frameStride,
    chromaRowsPerMb() * rows,
    parity,
  );
}
