/** Loads a slice job into the context. */
import {
  MB_B_DIRECT,
  MB_P_16X16,
  MB_SI,
  RECORD_SIZE,
  WIDE_RECORD_SIZE,
} from "../../../core/h264/record.ts";
import {
  JOB_CHROMA_LOG2_DENOM,
  JOB_CHROMA_QP_OFFSETS,
  JOB_CONSTRAINED_INTRA_PRED,
  JOB_DEBLOCK_IDC,
  JOB_DIRECT_8X8_INFERENCE,
  JOB_DIRECT_SPATIAL,
  JOB_FILTER_OFFSET_A,
  JOB_FILTER_OFFSET_B,
  JOB_HAS_SLICE_GROUPS,
  JOB_LUMA_LOG2_DENOM,
  JOB_NUM_REF_IDX_ACTIVE,
  JOB_OLD_X264,
  JOB_PLAIN_BYPASS,
  JOB_SCALING,
  JOB_SCALING_ID,
  JOB_SLICE_GROUP_MAP,
  JOB_SLICE_QS,
  JOB_SLICE_TYPE,
  JOB_SPARE,
  JOB_SURFACE,
  JOB_SWITCHING_PICTURE,
  JOB_WEIGHTS,
  JOB_WHOLE_SAMPLES,
  PICTURE_SLICES,
} from "../../host/h264/layout.ts";
import { ctx, RECORD } from "./context.ts";
import { qpBdOffset } from "./format.ts";
import { IS_AVAILABLE, IS_INTRA, SERVES_INTRA } from "./macroblock_info.ts";
import { selectPicture } from "./picture.ts";
import { prepareScales } from "./reconstruct/scaling.ts";
import { enterSpare, leaveSpare } from "./redundancy.ts";
import { prepareReferences } from "./references.ts";
import { linkSliceGroups } from "./slice_groups.ts";
import { CHROMA_QPS, QP_BIAS } from "./tables.ts";
import { DEEP } from "./variant.ts";

export const P_SLICE = 0;
export const B_SLICE = 1;
export const I_SLICE = 2;
const SP_SLICE = 3;
const SI_SLICE = 4;

/** Sets QPY, and with it the QP of Cb and Cr (8.5.8). @inline */
export function setQp(qp: i32): void {
  ctx.qp = qp;
  ctx.qps = qpsOf(qp);
}

/** QPC plus `QP_BIAS`, from the table for Cb or Cr. @inline */
function chromaQp(table: usize, biased: i32): i32 {
  const qp = i32(load<u8>(table + biased));
  return DEEP ? max(qp, QP_BIAS - qpBdOffset(1)) : qp;
}

/** The QP of Y, Cb and Cr plus `QP_BIAS`, a byte each. @inline */
export function qpsOf(qp: i32): u32 {
  const biased = qp + QP_BIAS;
  return biased | chromaQp(ctx.cbQps, biased) << 8 |
    chromaQp(ctx.crQps, biased) << 16;
}

function loadSliceType(job: usize): void {
  const type = load<i32>(job, JOB_SLICE_TYPE);
  ctx.sliceType = type == SP_SLICE ? P_SLICE : min(type, I_SLICE);
  ctx.requantises = type >= SP_SLICE;
  ctx.qs = load<i32>(job, JOB_SLICE_QS);
  ctx.switchingPicture = load<bool>(job, JOB_SWITCHING_PICTURE);
  // Tables 7-12 to 7-14.
  if (ctx.sliceType == I_SLICE) {
    ctx.ownTypes = i32(type == SI_SLICE);
    ctx.firstOwnType = MB_SI;
  } else {
    ctx.ownTypes = type == B_SLICE ? 23 : 5;
    ctx.firstOwnType = type == B_SLICE ? MB_B_DIRECT : MB_P_16X16;
  }
}

/** Readies reconstruction for the macroblocks of a job, from either path. */
export function beginSlice(job: usize): void {
  const surface = load<usize>(job, JOB_SURFACE);
  selectPicture(surface);
  ctx.sliceId = load<u32>(surface, PICTURE_SLICES) + 1;
  store<u32>(surface, ctx.sliceId, PICTURE_SLICES);

  loadSliceType(job);
  ctx.sliceHead = IS_AVAILABLE | select(IS_INTRA, 0, ctx.requantises) |
    load<u32>(job, JOB_DEBLOCK_IDC) << 8 |
    (load<u32>(job, JOB_FILTER_OFFSET_A) & 255) << 16 |
    load<u32>(job, JOB_FILTER_OFFSET_B) << 24;
  ctx.direct8x8Inference = load<bool>(job, JOB_DIRECT_8X8_INFERENCE);
  ctx.directSpatial = load<bool>(job, JOB_DIRECT_SPATIAL);
  ctx.chromaFractions = select(0, 7, load<i32>(job, JOB_WHOLE_SAMPLES));
  ctx.lumaFractions = ctx.chromaFractions & 3;
  ctx.intraNeighbour = load<bool>(job, JOB_CONSTRAINED_INTRA_PRED)
    ? SERVES_INTRA
    : IS_AVAILABLE;
  ctx.numRefIdxL0 = load<i32>(job, JOB_NUM_REF_IDX_ACTIVE);
  ctx.numRefIdxL1 = load<i32>(job, JOB_NUM_REF_IDX_ACTIVE + 4);
  ctx.weights = load<i32>(job, JOB_WEIGHTS);
  ctx.lumaLog2Denom = load<i32>(job, JOB_LUMA_LOG2_DENOM);
  ctx.chromaLog2Denom = load<i32>(job, JOB_CHROMA_LOG2_DENOM);
  // The table starts 12 below the least QPY, before clipping.
  ctx.cbQps = CHROMA_QPS + 12 + load<i32>(job, JOB_CHROMA_QP_OFFSETS);
  ctx.crQps = CHROMA_QPS + 12 + load<i32>(job, JOB_CHROMA_QP_OFFSETS + 4);

  if (ctx.scalingId != load<u32>(job, JOB_SCALING_ID)) {
    ctx.scalingId = load<u32>(job, JOB_SCALING_ID);
    prepareScales(job + JOB_SCALING);
  }
  if (ctx.sliceType != I_SLICE) prepareReferences(job);
  // The transforms clear the levels that they use, but an error leaves some.
  memory.fill(RECORD, 0, DEEP ? WIDE_RECORD_SIZE : RECORD_SIZE);
  ctx.error = 0;
  if (DEEP) {
    ctx.oldX264 = load<bool>(job, JOB_OLD_X264);
    ctx.plainBypass = load<bool>(job, JOB_PLAIN_BYPASS);
  }
  // No profile has these tools and deep samples.
  if (DEEP) return;
  ctx.redundantJob = load<usize>(job, JOB_SPARE) ? job : 0;
  if (ctx.redundantJob) enterSpare(job);
  ctx.hasSliceGroups = load<bool>(job, JOB_HAS_SLICE_GROUPS);
  const map = load<usize>(job, JOB_SLICE_GROUP_MAP);
  if (map) linkSliceGroups(map);
}

/** Follows the last macroblock of a job, or its fault. */
export function endSlice(): void {
  if (!DEEP && ctx.redundantJob) leaveSpare(ctx.redundantJob);
}
