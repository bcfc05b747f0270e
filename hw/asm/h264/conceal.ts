/** Fills in what the stream did not deliver. */
import {
  INFO_SIZE,
  PICTURE_REMAINING,
  PICTURE_STRUCTURE,
} from "../../host/h264/layout.ts";
import { ctx } from "./context.ts";
import { copyHalves, copyWide } from "./kernels/blend.ts";
import {
  clearMotion,
  INFO_CODED_ROWS,
  INFO_QP,
  IS_AVAILABLE,
} from "./macroblock_info.ts";
import { FRAME, selectPicture } from "./picture.ts";
import { enterColumn, enterRow, isDecoded, markDecoded } from "./position.ts";
import { MB_HEIGHT_C } from "./variant.ts";

/** The head of a macroblock that has no samples of its own to deblock. */
const UNFILTERED_HEAD = IS_AVAILABLE | 1 << 8;

/** @inline */
function forget(mb: usize, head: u32): void {
  store<u32>(mb, head);
  store<u32>(mb, 0, INFO_QP);
  store<u32>(mb, 0, INFO_CODED_ROWS);
  clearMotion(mb);
}

/** Makes the chroma of a surface mid-grey. */
export function clearChroma(surface: usize): void {
  memory.fill(
    surface + ctx.chromaOffset,
    128,
    ctx.frameHeightInMbs * MB_HEIGHT_C * ctx.frameStride,
  );
}

/** Makes a surface a mid-grey frame without motion. */
export function clearSurface(surface: usize): void {
  store<i32>(surface, FRAME, PICTURE_STRUCTURE);
  for (let i = 0; i < ctx.widthInMbs * ctx.frameHeightInMbs; i++) {
    forget(surface + ctx.infoOffset + i * INFO_SIZE, UNFILTERED_HEAD);
  }
  memory.fill(
    surface + ctx.lumaOffset,
    128,
    ctx.frameHeightInMbs * 16 * ctx.frameStride,
  );
  clearChroma(surface);
}

function concealMacroblock(source: usize): void {
  forget(ctx.mb, ctx.infoHead);
  const away = source - ctx.surface;
  copyWide(ctx.luma, ctx.luma + away, ctx.stride, 16);
  copyHalves(
    ctx.chroma,
    ctx.chroma + away,
    ctx.stride,
    ctx.crOffset,
    8,
    MB_HEIGHT_C,
  );
}

/**
 * Copies each macroblock that no slice covered from the same place of another
 * surface. Deblocking then finishes, since every row is complete.
 */
export function concealPicture(surface: usize, source: usize): void {
  selectPicture(surface);
  ctx.sliceId = u32.MAX_VALUE;
  ctx.sliceHead = UNFILTERED_HEAD;
  for (let mbY = 0; load<i32>(surface, PICTURE_REMAINING) > 0; mbY++) {
    enterRow(mbY, ctx.fieldPicture);
    for (let mbX = 0; mbX < ctx.widthInMbs; mbX++) {
      enterColumn(mbX);
      if (isDecoded()) continue;
      concealMacroblock(source);
      if (!ctx.mbaff) markDecoded(1);
      else if (mbY & 1) markDecoded(2);
    }
  }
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
  copyRows(surface + ctx.infoOffset, ctx.widthInMbs * INFO_SIZE, rows, parity);
  copyRows(surface + ctx.lumaOffset, ctx.frameStride, 16 * rows, parity);
  copyRows(
    surface + ctx.chromaOffset,
    ctx.frameStride,
    MB_HEIGHT_C * rows,
    parity,
  );
}
