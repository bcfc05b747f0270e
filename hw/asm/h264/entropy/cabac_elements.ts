/** The syntax elements of a macroblock in CABAC (9.3.2, 9.3.3.1), but residuals. */
import {
  MB_B_DIRECT,
  MB_I_16X16,
  MB_I_NXN,
  MB_I_PCM,
  MB_P_16X16,
  RECORD_INTRA_MODES,
} from "../../../../core/h264/record.ts";
import { ERROR_MVD } from "../../../host/h264/layout.ts";
import { ctx, RECORD } from "../context.ts";
import { hasSubsampledChroma, qpBdOffset } from "../format.ts";
import { B_SLICE, I_SLICE } from "../slice.ts";
import {
  closeEngine,
  decision,
  openEngine,
  readExpGolombSuffix,
  readTerminate,
  refill,
  signed,
} from "../../cabac/engine.ts";
import { bin, context, evenBin, readBin } from "./cabac_contexts.ts";
import {
  CHROMA_AC_CODED,
  CHROMA_CODED,
  CHROMA_PRED_MODE,
  countFlag,
  leftFlags,
  LUMA_NOT_CODED,
  NOT_DIRECT,
  NOT_I_NXN,
  NOT_SKIPPED,
  pairFlag,
  topFlags,
  TRANSFORM_8X8,
} from "./edges.ts";
import { fault } from "./fault.ts";

// The numbers below are ctxIdxOffset (Table 9-34) plus ctxIdxInc (Table 9-39).

/** @inline */
export function cabacSkipFlag(): bool {
  openEngine();
  const skipped = decision(
    context(select(24, 11, ctx.sliceType == B_SLICE) + countFlag(NOT_SKIPPED)),
  );
  closeEngine();
  return skipped != 0;
}

/** Table 9-36 from its second bin on, in an I slice or as a suffix. */
function intraType(offset: i32): i32 {
  if (readTerminate()) return MB_I_PCM;
  // I slices spend more contexts on these bins.
  const more = i32(offset == 3);
  const base = offset + 2 * more;
  openEngine();
  let type = MB_I_16X16 + 12 * bin(base + 1);
  if (bin(base + 2)) type += 4 + 4 * bin(base + 2 + more);
  refill();
  type += 2 * evenBin(base + 3 + more);
  type += evenBin(base + 3 + 2 * more);
  closeEngine();
  return type;
}

/** @inline */
function pType(): i32 {
  openEngine();
  if (bin(14)) {
    closeEngine();
    return readBin(17) ? intraType(17) : MB_I_NXN;
  }
  const halves = evenBin(15);
  const last = evenBin(16 + halves);
  closeEngine();
  return MB_P_16X16 + select(2 - last, 3 * last, halves);
}

/** Table 9-37, with the engine open. -1 stands for the prefix of an intra type. @inline */
function bPrefix(): i32 {
  if (!bin(27 + countFlag(NOT_DIRECT))) return 0;
  if (!bin(30)) return 1 + evenBin(32);
  let bits = evenBin(31);
  refill();
  for (let i = 0; i < 3; i++) bits = 2 * bits + evenBin(32);
  if (bits < 8) return 3 + bits;
  if (bits > 12) return bits == 13 ? -1 : bits == 14 ? 11 : 22;
  refill();
  return 2 * bits + evenBin(32) - 4;
}

/** @inline */
function bType(): i32 {
  openEngine();
  const type = bPrefix();
  closeEngine();
  if (type >= 0) return MB_B_DIRECT + type;
  return readBin(32) ? intraType(32) : MB_I_NXN;
}

/** mb_type, as one of the record's `MB_` values. @inline */
export function cabacMbType(): i32 {
  if (ctx.sliceType == I_SLICE) {
    return readBin(3 + countFlag(NOT_I_NXN)) ? intraType(3) : MB_I_NXN;
  }
  return ctx.sliceType == B_SLICE ? bType() : pType();
}

/** Table 9-38. */
export function cabacSubMbType(): i32 {
  if (ctx.sliceType != B_SLICE) {
    return readBin(21) ? 0 : readBin(22) ? 3 - readBin(23) : 1;
  }
  if (!readBin(36)) return 0;
  if (!readBin(37)) return 1 + readBin(39);
  let type = 3;
  if (readBin(38)) {
    if (readBin(39)) return 11 + readBin(39);
    type = 7;
  }
  type += 2 * readBin(39);
  return type + readBin(39);
}

/** @inline */
export function cabacTransform8x8Flag(): i32 {
  return readBin(399 + countFlag(TRANSFORM_8X8));
}

/** Reads the prediction modes of `count` blocks into the record. @inline */
export function cabacIntraModes(count: i32): void {
  openEngine();
  for (let i = 0; i < count; i++) {
    refill();
    let rem = -1;
    if (!decision(context(68))) {
      refill();
      rem = evenBin(69);
      rem |= evenBin(69) << 1;
      rem |= evenBin(69) << 2;
    }
    store<i8>(RECORD + i, rem, RECORD_INTRA_MODES);
  }
  closeEngine();
}

/** @inline */
export function cabacChromaPredMode(): i32 {
  if (!readBin(64 + countFlag(CHROMA_PRED_MODE))) return 0;
  return readBin(67) ? 2 + readBin(67) : 1;
}

/** ref_idx, which is cut off at `limit`. @inline */
export function cabacRefIdx(ctxIdxInc: i32, limit: i32): i32 {
  let value = 0;
  let ctxIdx = 54 + ctxIdxInc;
  while (value < limit && readBin(ctxIdx)) ctxIdx = value++ ? 59 : 58;
  return value;
}

/** One component of mvd, given the sum of its neighbours' magnitudes. @inline */
function mvdComponent(offset: i32, sum: u32): i32 {
  if (!decision(context(offset + i32(sum > 2) + i32(sum > 32)))) return 0;
  let magnitude = 1;
  do {
    refill();
    if (!decision(context(offset + min(magnitude, 4) + 2))) {
      return signed(magnitude);
    }
  } while (++magnitude < 9);
  closeEngine();
  magnitude += readExpGolombSuffix(3, 16);
  openEngine();
  const value = signed(magnitude);
  if (value != i32(i16(value))) {
    closeEngine();
    fault(ERROR_MVD);
  }
  return value;
}

/** mvd as x and y in 16 bits each. `left` and `top` have a byte for each. @inline */
export function cabacMvd(left: u32, top: u32): i32 {
  openEngine();
  const x = mvdComponent(40, (left & 255) + (top & 255));
  const y = mvdComponent(47, (left >> 8 & 255) + (top >> 8 & 255));
  closeEngine();
  return (x & 0xffff) | y << 16;
}

/** coded_block_pattern (9.3.3.1.1.4). */
export function cabacCbp(): i32 {
  const left = leftFlags() >> LUMA_NOT_CODED,
    top = topFlags() >> LUMA_NOT_CODED;
  openEngine();
  const b0 = evenBin(73 + (left >> 1 & 1) + (top >> 1 & 2));
  const b1 = evenBin(74 - b0 + (top >> 2 & 2));
  const b2 = evenBin(75 + (left >> 3 & 1) - 2 * b0);
  refill();
  let cbp = b0 | b1 << 1 | b2 << 2 | evenBin(76 - b2 - 2 * b1) << 3;
  if (hasSubsampledChroma() && bin(77 + pairFlag(CHROMA_CODED))) {
    cbp += 16 << evenBin(81 + pairFlag(CHROMA_AC_CODED));
  }
  closeEngine();
  return cbp;
}

/** mb_qp_delta. A code that is too long gives a value that is out of range. @inline */
export function cabacQpDelta(): i32 {
  let code = 0;
  let ctxIdx = 60 + i32(ctx.qpDelta != 0);
  openEngine();
  while (code < 53 + qpBdOffset(0) && decision(context(ctxIdx))) {
    ctxIdx = select(63, 62, code++);
    refill();
  }
  closeEngine();
  return select((code + 1) >> 1, -(code >> 1), code & 1);
}
