/**
 * Starts each row of macroblocks as a copy of the first reference picture.
 *
 * A skipped macroblock that stands still is then done already. The others gain
 * too: a macroblock touches 32 rows of samples in each picture, which is more
 * streams than a processor prefetches, and WebAssembly cannot ask it to. The
 * copy is one stream, and leaves both pictures' rows in cache.
 */
import { PICTURE_ROW_COUNTS } from "../../../host/h264/layout.ts";
import { ctx, TEMP } from "../context.ts";
import { reference } from "../references.ts";
import { I_SLICE } from "../slice.ts";
import { awaitRows } from "../threads/progress.ts";
import { MB_HEIGHT_C } from "../variant.ts";

/** Brings memory into cache. The sum only keeps the loads from being dropped. */
function touch(start: usize, size: usize): void {
  let sum = 0;
  for (let at = start; at < start + size; at += 64) sum += load<u8>(at);
  store<i32>(TEMP, sum);
}

/** Copies the current row, unless another slice has decoded a part of it. */
export function layBackground(): void {
  const begun = load<i32>(ctx.surface + 4 * ctx.mbY, PICTURE_ROW_COUNTS) != 0;
  // The rows of a field are not one stretch of memory.
  if (begun || ctx.field || ctx.sliceType == I_SLICE) return;
  const ref = reference(0, 0);
  awaitRows(ref, ctx.rowY + 16);
  const lumaSize = 16 * ctx.stride, chromaSize = MB_HEIGHT_C * ctx.stride;
  memory.copy(ctx.rowLuma, ref.luma + ctx.mbY * lumaSize, lumaSize);
  memory.copy(ctx.rowChroma, ref.chroma + ctx.mbY * chromaSize, chromaSize);
  ctx.hasBackground = !ref.weighted;
  // Vectors and filter taps reach into the rows below.
  if (ctx.mbY + 1 < ctx.picHeightInMbs) {
    touch(ref.luma + (ctx.mbY + 1) * lumaSize, lumaSize / 2);
  }
  if (ctx.numRefIdxL1 > 0) {
    touch(reference(1, 0).luma + ctx.mbY * lumaSize + lumaSize / 2, lumaSize);
  }
}
