/** Tells whether the past picture is of any use for concealing this one. */
import { ctx } from "../context.ts";
import { flagsOf, IS_SI, SERVES_INTRA } from "../macroblock_info.ts";
import { enterColumn, enterRow, isDecoded } from "../position.ts";
import { differences, total } from "./matching.ts";
import { earlierMotion, NO_MOTION, predictMoving } from "./sources.ts";
import { blankInfo } from "./surface.ts";

/** A lost area is several macroblocks deep, so interpolation errs this much more there. */
const SPATIAL_FACTOR: f32 = 2;

/**
 * Whether the sources predict the decoded macroblocks worse than their own top
 * rows do. A macroblock that the encoder predicted from them counts as perfect.
 */
export function isSceneCut(): bool {
  // The first pass finds a lost macroblock for the trial predictions to go into.
  let mb: usize = 0, luma: usize = 0, chroma: usize = 0;
  let balance: f64 = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let mbY = 0; mbY < ctx.picHeightInMbs; mbY++) {
      enterRow(mbY, ctx.fieldPicture);
      // Any decoded macroblock tells much the same, so the second pass samples.
      for (let mbX = 0; mbX < ctx.widthInMbs; mbX += 1 + 2 * pass) {
        enterColumn(mbX);
        if (!isDecoded()) {
          mb = ctx.mb;
          luma = ctx.luma;
          chroma = ctx.chroma;
        } else if (pass) balance += weigh(mb, luma, chroma);
      }
    }
  }
  return balance > 0;
}

/** The temporal error of the current macroblock less the spatial one. */
function weigh(mb: usize, luma: usize, chroma: usize): f32 {
  const decoded = ctx.luma;
  const spatial = SPATIAL_FACTOR * total(differences(decoded, decoded, 0, 16));
  if (!(flagsOf(ctx.mb) & (SERVES_INTRA | IS_SI))) return -spatial;
  const mv = earlierMotion(0, 0);
  ctx.mb = mb;
  ctx.luma = luma;
  ctx.chroma = chroma;
  blankInfo(mb, ctx.infoHead, 0);
  predictMoving(select(0, mv, mv == NO_MOTION), 0, true);
  return total(differences(decoded, luma, ctx.stride, 16)) - spatial;
}
