/** Conceals a macroblock from the samples of its own picture. */
import { ctx, TEMP } from "../context.ts";
import { enterPlane, mbHeightC, mbWidthC, midGrey } from "../format.ts";
import { sampleAt } from "../kernels/samples.ts";
import { type Sample, SAMPLE_SIZE } from "../variant.ts";
import { distanceTo, LEFT, SIDES, SPARE } from "./anchors.ts";

/** f32[256]: the weighted sum for each sample, and the sum of its weights. */
const SUMS = SPARE;
const WEIGHTS = TEMP;
/** Samples from an edge at which its detail counts as much as its mean. */
const DETAIL_REACH: f32 = 12;

/** Adds the facing edge of an anchor, weighted by the inverse of the distance. */
function addEdge(block: usize, width: i32, height: i32, side: i32): void {
  const beside = side >= LEFT;
  const length = beside ? height : width, depth = beside ? width : height;
  const along = beside ? ctx.stride : SAMPLE_SIZE;
  const across = beside ? SAMPLE_SIZE : ctx.stride;
  // The edge's row or column, counted from the block's first.
  const place = side & 1
    ? distanceTo(side) * depth
    : (1 - distanceTo(side)) * depth - 1;
  const edge = block + place * across;
  let total = 0;
  for (let i = 0; i < length; i++) total += sampleAt(edge + i * along);
  const mean = f32(total) / f32(length);
  for (let j = 0; j < depth; j++) {
    const distance = f32(abs(place - j));
    const weight: f32 = 1 / distance;
    // Detail that was carried far would show as streaks.
    const detail = DETAIL_REACH / (DETAIL_REACH + distance);
    for (let i = 0; i < length; i++) {
      const value = mean + detail * (f32(sampleAt(edge + i * along)) - mean);
      const at = 4 * (beside ? 16 * i + j : 16 * j + i);
      store<f32>(SUMS + at, load<f32>(SUMS + at) + weight * value);
      store<f32>(WEIGHTS + at, load<f32>(WEIGHTS + at) + weight);
    }
  }
}

function interpolateBlock(block: usize, width: i32, height: i32): void {
  memory.fill(SUMS, 0, 4 * 16 * height);
  memory.fill(WEIGHTS, 0, 4 * 16 * height);
  for (let side = 0; side < SIDES; side++) {
    if (distanceTo(side)) addEdge(block, width, height, side);
  }
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = 4 * (16 * y + x);
      const weight = load<f32>(WEIGHTS + at);
      store<Sample>(
        block + y * ctx.stride + x * SAMPLE_SIZE,
        weight > 0 ? i32(load<f32>(SUMS + at) / weight + 0.5) : midGrey(),
      );
    }
  }
}

/** Interpolates between the anchors. Without any, the macroblock is mid-grey. */
export function interpolateMacroblock(): void {
  enterPlane(0);
  interpolateBlock(ctx.luma, 16, 16);
  if (!ctx.hasChroma) return;
  enterPlane(1);
  interpolateBlock(ctx.chroma, mbWidthC(), mbHeightC());
  interpolateBlock(ctx.chroma + ctx.crOffset, mbWidthC(), mbHeightC());
}
