/**
 * macroblock_layer() (7.3.5).
 *
 * @module
 */
import { SliceType } from "../backend.ts";
import {
  MB_B_8X8,
  MB_B_DIRECT,
  MB_I_16X16,
  MB_I_NXN,
  MB_I_PCM,
  MB_P_16X16,
  MB_P_8X8,
  MB_P_8X8_REF0,
  MB_SI,
} from "../record.ts";
import { B_TYPES, P_TYPES } from "../tables/macroblock_types.ts";
import type { ElementReader } from "./element_reader.ts";
import { interMbPred, intraMbPred, subMbPred } from "./prediction.ts";
import { residual } from "./residual.ts";
import type { Slice } from "./slice.ts";

/** Parses macroblock_layer() into the slice's current macroblock. */
export function macroblockLayer(slice: Slice, read: ElementReader): void {
  const { mb, header } = slice;
  mb.type = mbType(slice, read);
  if (mb.type === MB_I_PCM) {
    if (slice.partitions) slice.partitions.pcm(() => pcmSamples(slice));
    else pcmSamples(slice);
    read.resumeAfterPcm();
    return;
  }

  // Whether no part is predicted in pieces smaller than the 8x8 transform.
  let fits8x8 = true;
  if (mb.intra) {
    if (header.transform8x8Mode && mb.type === MB_I_NXN) {
      transformSize8x8Flag(slice, read);
    }
    intraMbPred(slice, read);
  } else if (
    mb.type === MB_P_8X8 || mb.type === MB_P_8X8_REF0 || mb.type === MB_B_8X8
  ) {
    fits8x8 = subMbPred(slice, read);
  } else if (mb.type === MB_B_DIRECT) {
    fits8x8 = header.direct8x8Inference;
  } else {
    interMbPred(slice, read);
  }

  if (mb.intra16x16) {
    // Table 7-11.
    const index = mb.type - MB_I_16X16;
    mb.cbpLuma = index < 12 ? 0 : 15;
    mb.cbpChroma = (index >> 2) % 3;
  } else {
    const cbp = read.codedBlockPattern();
    slice.trace?.element("coded_block_pattern", cbp);
    mb.cbpLuma = cbp & 15;
    mb.cbpChroma = cbp >> 4;
    if (mb.cbpLuma > 0 && header.transform8x8Mode && !mb.intra && fits8x8) {
      transformSize8x8Flag(slice, read);
    }
  }

  if (mb.cbpLuma > 0 || mb.cbpChroma > 0 || mb.intra16x16) {
    mbQpDelta(slice, read);
    if (slice.partitions) {
      slice.partitions.residual(() => residual(slice, read));
    } else residual(slice, read);
  }
}

/**
 * mb_type, as one of the `MB_` values. In other slices, the types of an I
 * slice follow the slice's own (7.4.5).
 */
function mbType(slice: Slice, read: ElementReader): number {
  const { sliceType } = slice.header;
  const [base, own] = sliceType === SliceType.B
    ? [MB_B_DIRECT, B_TYPES.length]
    : slice.intra
    ? [MB_SI, Number(sliceType === SliceType.SI)]
    : [MB_P_16X16, P_TYPES.length];
  const value = slice.element("mb_type", read.mbType(), 0, own + MB_I_PCM);
  return value < own ? base + value : MB_I_NXN + value - own;
}

function transformSize8x8Flag(slice: Slice, read: ElementReader): void {
  const value = read.transformSize8x8Flag();
  slice.mb.transform8x8 = slice.flag("transform_size_8x8_flag", value);
}

/** Reads mb_qp_delta, and applies it (7-37). */
function mbQpDelta(slice: Slice, read: ElementReader): void {
  const { mb, qpBdOffset } = slice;
  const count = 52 + qpBdOffset;
  const value = read.mbQpDelta();
  mb.mbQpDelta = slice.element("mb_qp_delta", value, -count / 2, count / 2 - 1);
  mb.qp = (mb.qp + mb.mbQpDelta + count + qpBdOffset) % count - qpBdOffset;
  slice.trace?.derived("QPY", mb.qp);
}

function pcmSamples(slice: Slice): void {
  slice.align("pcm_alignment_zero_bit");
  for (let plane = 0; plane < 3; plane++) {
    const name = plane === 0 ? "pcm_sample_luma" : "pcm_sample_chroma";
    const { maxW, maxH } = slice.planeSize(plane);
    for (let i = 0; i < maxW * maxH; i++) {
      const sample = slice.bits.u(slice.bitDepth(plane));
      slice.trace?.at(plane === 2 ? maxW * maxH + i : i).element(name, sample);
      slice.mb.setPcmSample(plane, i, sample);
    }
  }
}
