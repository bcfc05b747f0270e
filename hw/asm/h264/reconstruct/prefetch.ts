/**
 * Brings into cache what a row of macroblocks is about to read and write.
 *
 * A macroblock touches 32 rows of samples in each picture, which is more streams
 * than a processor prefetches, and WebAssembly cannot ask it to. Reading the
 * whole row first is one stream. Where it can, the row even starts as a copy of
 * the first reference, so that a skipped macroblock with no motion needs no work.
 */
import { INFO_SIZE, PICTURE_ROW_COUNTS } from "../../../host/h264/layout.ts";
import { WITHOUT_SAMPLES } from "../../../host/side_data/layout.ts";
import { ctx, TEMP } from "../context.ts";
import { is444, mbHeightC } from "../format.ts";
import { reference } from "../references.ts";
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

/** Touches `rows` luma rows of a frame from `first` on, and their chroma. */
function touchRows(luma: usize, chroma: usize, first: i32, rows: i32): void {
  const start = first * ctx.stride;
  const size = min(rows, ctx.referenceHeight - first) * ctx.stride;
  touch(luma + start, size, CACHE_LINE);
  if (!ctx.hasChroma) return;
  const shift = usize(mbHeightC() == 8);
  touch(chroma + (start >> shift), size >> shift, CACHE_LINE);
  if (is444()) touch(chroma + ctx.crOffset + start, size, CACHE_LINE);
}

/** The same for the first reference of a list. @inline */
function touchReference(list: i32, first: i32, rows: i32): void {
  touchRows(reference(list, 0).luma, reference(list, 0).chroma, first, rows);
}

/** Starts the current row as a copy of the first reference. @inline */
function copyReference(): void {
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
  ctx.startsAsCopy = !ref.weighted;
}

/**
 * Prefetches for the current row, or with `rows` of 2 for the row of pairs, unless
 * another slice has decoded a part of it.
 */
export function prefetchRow(rows: i32): void {
  const counter = ctx.surface + 4 * (ctx.mbY >> rows - 1);
  // The rows of a field are not one stretch of memory.
  if (load<i32>(counter, PICTURE_ROW_COUNTS) || ctx.field) return;
  if (!THREADED && ctx.sideData == WITHOUT_SAMPLES) return;
  const height = 16 * rows, infoSize = rows * ctx.infoStride;
  touch(ctx.rowInfo, infoSize, INFO_SIZE);
  if (rows == 1 && ctx.sliceType != I_SLICE) {
    copyReference();
    // Vectors and filter taps reach into the rows below.
    touchReference(0, ctx.rowY + 16, 8);
  } else {
    touchRows(ctx.rowLuma, ctx.rowChroma, 0, height);
    if (ctx.sliceType == I_SLICE) return;
    touchReference(0, ctx.rowY + 8, height);
  }
  if (ctx.numRefIdxL1 == 0) return;
  touchReference(1, ctx.rowY + 8, height);
  touch(ctx.colInfo + ctx.mbY * ctx.infoStride, infoSize, INFO_SIZE);
}
