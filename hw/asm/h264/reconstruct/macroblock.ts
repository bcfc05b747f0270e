/** Turns the record of a macroblock into samples, for either entropy path. */
import {
  MB_B_DIRECT,
  MB_I_NXN,
  MB_I_PCM,
  MB_P_16X16,
  RECORD_CBP,
  RECORD_TRANSFORM_8X8,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import { ctx, RECORD } from "../context.ts";
import { is444 } from "../format.ts";
import { NEITHER } from "../kernels/bypass.ts";
import {
  clearMotion,
  HAS_TRANSFORM_8X8,
  INFO_CODED_ROWS,
  INFO_QP,
  IS_INTRA,
  IS_INTRA_NXN,
  SERVES_INTRA,
} from "../macroblock_info.ts";
import { B_SLICE, qpsOf } from "../slice.ts";
import { predictInter } from "./inter.ts";
import { reconstructIntra, reconstructPcm } from "./intra.ts";
import {
  deriveDirectMotion,
  deriveMotion,
  deriveSkipMotion,
} from "./motion.ts";
import { addChroma, addInterLuma, noteCodedBlocks } from "./residual.ts";
import { INTER_MATRICES } from "./scaling.ts";

/** Starts the macroblock's information: one motion, and no coefficients. @inline */
export function startInfo(flags: u32, qps: u32): void {
  store<u64>(ctx.mb, u64(ctx.infoHead | flags) | u64(qps) << 8 * INFO_QP);
  store<u32>(ctx.mb, 0, INFO_CODED_ROWS);
}

/** Reconstructs P_Skip or B_Skip, which need no record. @inline */
export function reconstructSkipped(): void {
  startInfo(0, ctx.qps);
  if (ctx.sliceType == B_SLICE) deriveDirectMotion();
  else if (deriveSkipMotion() == 0 && ctx.startsAsCopy) return;
  predictInter();
}

/** Reconstructs any other macroblock, and clears the record's levels. */
export function reconstructCoded(): void {
  const type = i32(load<u8>(RECORD, RECORD_TYPE));
  const transform = u32(load<u8>(RECORD, RECORD_TRANSFORM_8X8)) *
    HAS_TRANSFORM_8X8;
  if (type < MB_P_16X16) {
    // The deblocking filter takes the QP of I_PCM as 0 (8.7.2).
    startInfo(
      transform | IS_INTRA | SERVES_INTRA |
        select(IS_INTRA_NXN, 0, type == MB_I_NXN),
      type == MB_I_PCM ? qpsOf(0) : ctx.qps,
    );
    clearMotion(ctx.mb);
    if (type == MB_I_PCM) reconstructPcm();
    else reconstructIntra(type, noteCodedBlocks());
    return;
  }
  startInfo(transform, ctx.qps);
  if (type == MB_B_DIRECT) deriveDirectMotion();
  else deriveMotion(type);
  predictInter();
  const cbp = i32(load<u8>(RECORD, RECORD_CBP));
  if (cbp & 15) addInterLuma();
  if (cbp >= 16 && !is444()) addChroma(INTER_MATRICES, cbp >= 32, NEITHER);
}
