/** The macroblocks of SP and SI slices (8.6). */
import {
  DC_LEVELS,
  LEVELS_PER_PLANE,
  MB_I_NXN,
  MB_SI,
  RECORD_CBP,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import { ctx, LEVELS, RECORD, TEMP } from "../context.ts";
import {
  requantiseBlock,
  requantiseChroma,
  SWITCHING,
} from "../kernels/switching.ts";
import { clearMotion, IS_INTRA_NXN, IS_SI } from "../macroblock_info.ts";
import { qpsOf } from "../slice.ts";
import { reconstructIntra } from "./intra.ts";
import {
  reconstructCoded,
  reconstructSkipped,
  startInfo,
} from "./macroblock.ts";
import { blockAt } from "./residual.ts";

/** Finishes a predicted luma block, by luma4x4BlkIdx. */
export function requantiseLuma(index: i32): void {
  const qp = ctx.switchingPicture ? SWITCHING : ctx.qp;
  const levels = LEVELS + 32 * index;
  requantiseBlock(blockAt(index), ctx.stride, levels, qp, ctx.qs, 0);
}

/** Predicts an SI macroblock, and finishes its luma block by block. */
function predictSi(): void {
  const intraNeighbour = ctx.intraNeighbour;
  startInfo(IS_SI | IS_INTRA_NXN, ctx.qps);
  clearMotion(ctx.mb);
  // Constrained intra prediction lets SI macroblocks serve each other (8.3.1.2).
  // The flag also sends each luma block to `requantiseLuma`.
  ctx.intraNeighbour |= IS_SI;
  reconstructIntra(MB_I_NXN, 0xffff);
  ctx.intraNeighbour = intraNeighbour;
}

/** Reconstructs any macroblock of an SP or SI slice, and clears its levels. */
export function reconstructSwitching(skipped: bool): void {
  const type = i32(load<u8>(RECORD, RECORD_TYPE));
  if (!skipped && type < MB_SI) return reconstructCoded();
  // With a coded_block_pattern of 0, the calls below only predict.
  store<u8>(RECORD, 0, RECORD_CBP);
  if (!skipped && type == MB_SI) predictSi();
  else {
    if (skipped) reconstructSkipped();
    else reconstructCoded();
    for (let index = 0; index < 16; index++) requantiseLuma(index);
  }
  for (let plane = 1; plane <= 2; plane++) {
    requantiseChroma(
      ctx.chroma + (plane - 1) * ctx.crOffset,
      ctx.stride,
      LEVELS + 2 * plane * LEVELS_PER_PLANE,
      LEVELS + 2 * (DC_LEVELS + 16 * plane),
      ctx.switchingPicture ? SWITCHING : ctx.qps >> 8 * plane & 255,
      qpsOf(ctx.qs) >> 8 * plane & 255,
      TEMP,
    );
  }
}
