/** Fills in the macroblocks of a picture that no slice delivered. */
import {
  CONCEAL_FRAME_COPY,
  CONCEAL_MOTION,
  INFO_SIZE,
  PICTURE_CONCEALMENT,
  PICTURE_REMAINING,
} from "../../../host/h264/layout.ts";
import { ctx } from "../context.ts";
import { INFO_QP } from "../macroblock_info.ts";
import { beginPicture, selectPicture } from "../picture.ts";
import { enterColumn, enterRow, isDecoded, markDecoded } from "../position.ts";
import {
  columnsTo,
  CONCEALED,
  findAnchors,
  nearestSide,
  rowsTo,
} from "./anchors.ts";
import { concealWithMotion } from "./motion.ts";
import { isSceneCut } from "./scene_cut.ts";
import { predictMoving, prepareSources, sourceOf } from "./sources.ts";
import { interpolateMacroblock } from "./spatial.ts";
import { blankInfo, UNFILTERED_HEAD } from "./surface.ts";

/** Lets the current macroblock be deblocked as its nearest anchor is. */
function inheritFilter(): void {
  const side = nearestSide();
  if (side < 0) return;
  const anchor = ctx.mb + rowsTo(side) * ctx.infoStride +
    columnsTo(side) * INFO_SIZE;
  blankInfo(
    ctx.mb,
    load<u32>(anchor) & ~0xff | ctx.infoHead & 0xff,
    load<u32>(anchor, INFO_QP) & 0xffffff,
  );
}

/**
 * Conceals as the surface's head says; its sources must be finished. Lost pairs
 * of an MBAFF frame become frame macroblocks. Deblocking finishes on the way,
 * since every row becomes complete.
 */
export function concealPicture(surface: usize): void {
  const mode = load<i32>(surface, PICTURE_CONCEALMENT);
  selectPicture(surface);
  let temporal = sourceOf(0) != 0;
  if (temporal && mode == CONCEAL_FRAME_COPY) beginPicture(surface);
  ctx.sliceId = CONCEALED;
  ctx.sliceHead = UNFILTERED_HEAD;
  enterRow(0, ctx.fieldPicture);
  prepareSources();
  if (temporal && mode == CONCEAL_MOTION) temporal = !isSceneCut();
  for (let mbY = 0; load<i32>(surface, PICTURE_REMAINING) > 0; mbY++) {
    enterRow(mbY, ctx.fieldPicture);
    for (let mbX = 0; mbX < ctx.widthInMbs; mbX++) {
      enterColumn(mbX);
      findAnchors();
      if (isDecoded()) continue;
      blankInfo(ctx.mb, ctx.infoHead, 0);
      if (!temporal) interpolateMacroblock();
      else if (mode != CONCEAL_MOTION) predictMoving(0, 0, false);
      else {
        inheritFilter();
        concealWithMotion();
      }
      if (!ctx.mbaff) markDecoded(1);
      else if (mbY & 1) markDecoded(2);
    }
  }
}
