/**
 * Runs the loop filters down a frame. A band of 64 rows is deblocked once the row
 * of superblocks below it is decoded, which needs it unfiltered. That makes the
 * stripe that ends within it ready for the other filters.
 */
import { ALL_ROWS } from "../../../host/av1/layout.ts";
import { replaceIfDamaged } from "../conceal.ts";
import { sampleAt, strideOf } from "../format.ts";
import { awaitDecoded, publishFinal } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { setSharpness } from "../kernels/deblock.ts";
import { copyVectors } from "../lanes.ts";
import { applyCdef } from "./cdef.ts";
import { deblockBand } from "./deblock.ts";
import { finishStripe } from "./restoration.ts";
import { linesAbove, lineStride, stripeTop } from "./stripe.ts";

let nextBand = 0;

export function beginFilters(): void {
  nextBand = 0;
  setSharpness(frame.loopFilterSharpness);
}

/** Saves the last two rows of a stripe for the next, before they are filtered. */
function saveLines(stripe: i32): void {
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    const stride = strideOf(plane), lines = linesAbove(stripe + 1, plane);
    const src = sampleAt(plane, 0, stripeTop(stripe + 1, plane) - 2);
    copyVectors(lines, src, stride);
    copyVectors(lines + lineStride(), src + stride, stride);
  }
}

function filterStripe(stripe: i32): void {
  const hasNext = stripeTop(stripe + 1, 0) < 4 * frame.miRows;
  if (hasNext && frame.appliesCdef | frame.appliesLr) saveLines(stripe);
  if (frame.appliesCdef) applyCdef(stripe);
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    finishStripe(stripe, plane);
  }
  if (!hasNext) {
    if (frame.replacement) replaceIfDamaged();
    publishFinal(ALL_ROWS);
  } else if (!frame.replacement) publishFinal(stripeTop(stripe + 1, 0));
}

/** Filters all that `decoded` rows of luma allow. With threads it waits for them. */
export function filterRows(decoded: i32): void {
  const height = 4 * frame.miRows;
  for (; stripeTop(nextBand, 0) < height; nextBand++) {
    const needed = 64 * (nextBand + 1) + 1;
    if (decoded < needed) return;
    awaitDecoded(frame.surface, needed);
    if (64 * nextBand < height) deblockBand(nextBand);
    filterStripe(nextBand);
  }
}
