/**
 * Fills the coding tree blocks that no slice segment has covered. Each lost
 * 16x16 block takes the vector that best predicts the decoded rows next to it:
 * the nearest picture's own, none, or that of the block above or below. No loop
 * filter crosses into it, and to later pictures it is intra.
 */
import {
  CONCEAL_FRAME_COPY,
  CONCEAL_MOTION,
  PICTURE_CONCEALMENT,
  PICTURE_SOURCE,
  PICTURE_SOURCE_DISTANCE,
  REFERENCE_SIZE,
  REFERENCE_SURFACE,
  REFERENCE_WEIGHTED,
  REFERENCE_WEIGHTS,
  SHORT_TERM,
} from "../../host/hevc/layout.ts";
import { loadSample } from "../samples.ts";
import { clip3, zeros } from "../simd.ts";
import { ctx, REFERENCE_LISTS, slice } from "./context.ts";
import { clearEdges } from "./edges.ts";
import { bitDepth } from "./format.ts";
import { compensate } from "./inter/compensation.ts";
import {
  motionOf,
  scaleVector,
  STORED_DISTANCES,
  STORED_TERMS,
  STORED_VECTORS,
  storedMotionAt,
} from "./inter/motion.ts";
import { ctbInfoAt } from "./maps.ts";
import { finishRows } from "./picture.ts";
import { awaitRows } from "./progress.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "./variant.ts";

/** Whether a segment has covered the luma sample at (x, y). */
function isDecoded(x: i32, y: i32): bool {
  return u32(x) < u32(ctx.width) && u32(y) < u32(ctx.height) &&
    ctbInfoAt(x >> ctx.log2CtbSize, y >> ctx.log2CtbSize).region != 0;
}

/** The vector that a surface keeps at (x, y), scaled to reach the source; or 0. */
function vectorAt(surface: usize, x: i32, y: i32): i32 {
  const stored = storedMotionAt(surface, x, y);
  for (let list = 0; list < 2; list++) {
    if (i32(load<u8>(stored + list, STORED_TERMS)) != SHORT_TERM) continue;
    return scaleVector(
      load<i32>(stored + 4 * list, STORED_VECTORS),
      load<i16>(stored + 2 * list, STORED_DISTANCES),
      load<i32>(ctx.surface, PICTURE_SOURCE_DISTANCE),
    );
  }
  return 0;
}

/** How badly `mv` predicts the decoded samples of four rows from (x, y) on. */
function mismatch(source: usize, mv: i32, x: i32, y: i32): i32 {
  if (!isDecoded(x, y)) return 0;
  const dx = i32(i16(mv)) + 2 >> 2, dy = (mv >> 16) + 2 >> 2;
  let sum = 0;
  for (let row = y; row < y + 4; row++) {
    const own = ctx.luma + row * ctx.stride;
    const other = source + ctx.lumaOffset +
      clip3(0, ctx.height - 1, row + dy) * ctx.stride;
    for (let column = x; column < min(x + 16, ctx.width); column++) {
      const moved = clip3(0, ctx.width - 1, column + dx);
      sum += abs(
        loadSample(own + column * SAMPLE_SIZE) -
          loadSample(other + moved * SAMPLE_SIZE),
      );
    }
  }
  return sum;
}

/**
 * Guesses the motion of the 16x16 block at (x, y). It goes on as it did in the
 * source, unless rest or a neighbour's motion better fits what is decoded above and
 * below the coding tree block.
 */
function guessVector(source: usize, x: i32, y: i32): i32 {
  const size = 1 << ctx.log2CtbSize;
  const above = (y & -size) - 4, below = (y & -size) + size;
  let best = 0, least = i32.MAX_VALUE;
  for (let i = 0; i < 4; i++) {
    const row = select(above, below, i == 2);
    if (i >= 2 && !isDecoded(x, row)) continue;
    const mv = i >= 2
      ? vectorAt(ctx.surface, x, row)
      : i == 0
      ? vectorAt(source, x, y)
      : 0;
    const cost = mismatch(source, mv, x, above) +
      mismatch(source, mv, x, below);
    if (cost < least) {
      least = cost;
      best = mv;
    }
  }
  return best;
}

/** Without a source, each column of the block repeats the sample above it. */
function extendDownward(x: i32, y: i32, width: i32, height: i32): void {
  for (let component = 0; component < ctx.components; component++) {
    const shiftX = component ? ctx.chromaShiftX : 0;
    const shiftY = component ? ctx.chromaShiftY : 0;
    const plane = component
      ? ctx.chroma + (component - 1) * ctx.crOffset
      : ctx.luma;
    const grey = 1 << bitDepth(component) - 1;
    for (let row = y >> shiftY; row < y + height >> shiftY; row++) {
      for (let column = x >> shiftX; column < x + width >> shiftX; column++) {
        const at = plane + row * ctx.stride + column * SAMPLE_SIZE;
        store<Sample>(at, row ? loadSample(at - ctx.stride) : grey);
      }
    }
  }
}

/** Makes `source` the first entry of list 0, with weights that change nothing. */
function referTo(source: usize): void {
  memory.fill(REFERENCE_LISTS, 0, REFERENCE_SIZE);
  store<u32>(REFERENCE_LISTS, source, REFERENCE_SURFACE);
  // Only the weighting kernels take every depth.
  store<bool>(REFERENCE_LISTS, DEEP, REFERENCE_WEIGHTED);
  slice.log2LumaDenominator = slice.log2ChromaDenominator = 0;
  for (let component = 0; component < 3; component++) {
    store<i32>(REFERENCE_LISTS + 8 * component, 1, REFERENCE_WEIGHTS);
  }
  awaitRows(REFERENCE_LISTS, ctx.height);
}

/** Conceals a 16x16 block, or what the picture has of it. */
function concealBlock(source: usize, mode: i32, x: i32, y: i32): void {
  if (!ctx.hasSamples) return;
  const width = min(16, ctx.width - x), height = min(16, ctx.height - y);
  if (!source) return extendDownward(x, y, width, height);
  const mv = mode == CONCEAL_MOTION ? guessVector(source, x, y) : 0;
  compensate(motionOf(mv, 0, 256), x, y, width, height);
}

/** Conceals what the current picture lacks, and finishes its loop filters. */
export function concealPicture(): void {
  const source = load<u32>(ctx.surface, PICTURE_SOURCE);
  const mode = load<i32>(ctx.surface, PICTURE_CONCEALMENT);
  const copiesAll = mode == CONCEAL_FRAME_COPY && source != 0;
  const size = 1 << ctx.log2CtbSize;
  if (source) referTo(source);
  for (let y = 0; y < ctx.height; y += 16) {
    for (let x = 0; x < ctx.width; x += 16) {
      const isLost = !isDecoded(x, y);
      if (isLost || copiesAll) concealBlock(source, mode, x, y);
      if (!isLost) continue;
      // To later pictures it is intra, and no filter crosses into it.
      v128.store(storedMotionAt(ctx.surface, x, y), zeros());
      if (!((x | y) & size - 1)) clearEdges(x, y, size);
    }
  }
  if (copiesAll) ctx.isFiltered = false;
  finishRows(ctx.heightInCtbs);
}
