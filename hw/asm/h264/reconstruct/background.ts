/**
 * Starts each row of macroblocks as a copy of the first reference picture.
 *
 * A skipped macroblock that stands still is then done already. The others gain
 * too: a macroblock touches 32 rows of samples in each picture, which is more
 * streams than a processor prefetches, and WebAssembly cannot ask it to. The
 * copy is one stream, and leaves both pictures' rows in cache.
 */
import { INFO_SIZE, PICTURE_ROW_COUNTS } from "../../../host/h264/layout.ts";
import { WITHOUT_SAMPLES } from "../../../host/side_data/layout.ts";
import { ctx, TEMP } from "../context.ts";
import { is444, mbHeightC } from "../format.ts";
import { type Reference, reference } from "../references.ts";
import { I_SLICE } from "../slice.ts";
import { awaitRows } from "../threads/progress.ts";
import { THREADED } from "../variant.ts";

const CACHE_LINE = 64;

/** Brings memory into cache. The sum only keeps the loads from being dropped. */
function touch(start: usize, size: usize, step: usize): void {
  let sum = 0;
  for (let at = start; at < start + size; at += step) sum += load<u8>(at);
  store<i32>(TEMP, sum);
}

/** Touches `rows` luma rows of a reference from `first` on, and their chroma. */
function touchRows(ref: Reference, first: i32, rows: i32): void {
  const start = first * ctx.stride;
  const size = min(rows, ctx.referenceHeight - first) * ctx.stride;
  touch(ref.luma + start, size, CACHE_LINE);
  if (!ctx.hasChroma) return;
  const shift = usize(mbHeightC() == 8);
  touch(ref.chroma + (start >> shift), size >> shift, CACHE_LINE);
  if (is444()) touch(ref.chroma + ctx.crOffset + start, size, CACHE_LINE);
}

/** Copies the current row, unless another slice has decoded a part of it. */
export function layBackground(): void {
  const begun = load<i32>(ctx.surface + 4 * ctx.mbY, PICTURE_ROW_COUNTS) != 0;
  // The rows of a field are not one stretch of memory.
  if (begun || ctx.field || ctx.sliceType == I_SLICE) return;
  if (!THREADED && ctx.sideData == WITHOUT_SAMPLES) return;
  const ref = reference(0, 0);
  awaitRows(ref, ctx.rowY + 16);
  const lumaSize = 16 * ctx.stride, chromaSize = mbHeightC() * ctx.stride;
  memory.copy(ctx.rowLuma, ref.luma + ctx.mbY * lumaSize, lumaSize);
  const chroma = ref.chroma + ctx.mbY * chromaSize;
  if (ctx.hasChroma) memory.copy(ctx.rowChroma, chroma, chromaSize);
  if (is444()) {
    memory.copy(
      ctx.rowChroma + ctx.crOffset,
      chroma + ctx.crOffset,
      chromaSize,
    );
  }
  ctx.hasBackground = !ref.weighted;
  // Vectors and filter taps reach into the rows below.
  touchRows(ref, ctx.rowY + 16, 8);
  const rowSize = ctx.widthInMbs * INFO_SIZE;
  touch(ctx.rowInfo, rowSize, INFO_SIZE);
  if (ctx.numRefIdxL1 == 0) return;
  touchRows(reference(1, 0), ctx.rowY + 8, 16);
  touch(ctx.colInfo + ctx.mbY * rowSize, rowSize, INFO_SIZE);
}
