/**
 * Writes a slice: the syntax of 7.3.4 and 7.3.5, in either entropy mode.
 *
 * @module
 */
import { SliceType } from "../../../../core/h264/backend.ts";
import {
  MB_I_NXN,
  MB_I_PCM,
  MB_P_8X8_REF0,
} from "../../../../core/h264/record.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { CabacWriter } from "./cabac_writer.ts";
import { CavlcWriter } from "./cavlc_writer.ts";
import type { ElementWriter, WrittenSlice } from "./element_writer.ts";
import {
  codedLevels,
  dcLevels,
  isIntra,
  isIntra16x16,
  isSkipped,
  type Macroblock,
  partitions,
  permits8x8,
} from "./macroblock.ts";
import {
  blockCount,
  hasSubsampledChroma,
  lumaLikePlanes,
} from "./sample_format.ts";
import { codedType, writeSliceHeader } from "./slice_header.ts";
import { isMbaff, type Pps, type Slice, type Tally } from "./syntax.ts";

/** Writes the RBSP of a slice. */
export function writeSlice(
  slice: Slice,
  tally?: Tally,
): WrittenSlice {
  const bits = new BitWriter();
  writeSliceHeader(bits, slice);
  if (slice.sliceId !== undefined) bits.ue(slice.sliceId);
  const out = new (slice.pps.cabac ? CabacWriter : CavlcWriter)(
    slice,
    bits,
    tally,
  );
  const mbaff = isMbaff(slice);
  const kind = `${slice.pps.cabac ? "CABAC" : "CAVLC"} ${
    ["P", "B", "I", "SP", "SI"][codedType(slice)]
  }`;
  slice.macroblocks.forEach((mb, i) => {
    const bottom = mbaff && mb.address % 2 === 1;
    if (i > 0 && !bottom) out.moreData();
    if (slice.type !== SliceType.I) out.skip(mb);
    tally?.(`mb_type, ${kind}`, mb.type);
    if (isSkipped(mb)) return;
    if (mbaff && (!bottom || isSkipped(slice.macroblocks[i - 1]))) {
      out.fieldDecodingFlag(mb);
    }
    for (const type of mb.subTypes) tally?.(`sub_mb_type, ${kind}`, type);
    writeMacroblock(out, slice, mb);
  });
  return out.finish();
}

/** macroblock_layer(). */
function writeMacroblock(
  out: ElementWriter,
  slice: Slice,
  mb: Macroblock,
): void {
  const { transform8x8Mode, sps } = slice.pps;
  out.mbType(mb);
  if (mb.type === MB_I_PCM) return;
  if (isIntra(mb)) {
    if (transform8x8Mode && mb.type === MB_I_NXN) out.transformSize8x8Flag(mb);
    for (const remainder of mb.intraModes) out.intraPredMode(remainder);
    if (hasSubsampledChroma(sps)) out.intraChromaPredMode(mb);
  } else {
    writeInterPrediction(out, slice, mb);
  }
  if (!isIntra16x16(mb)) {
    out.codedBlockPattern(mb);
    if (mb.cbp === 0) return;
    if (
      mb.cbp % 16 > 0 && transform8x8Mode && !isIntra(mb) &&
      permits8x8(mb, sps.direct8x8Inference)
    ) out.transformSize8x8Flag(mb);
  }
  out.qpDelta(mb);
  writeResidual(out, mb, slice.pps);
}

/** mb_pred() and sub_mb_pred() of an inter macroblock. */
function writeInterPrediction(
  out: ElementWriter,
  slice: Slice,
  mb: Macroblock,
): void {
  for (const subType of mb.subTypes) out.subMbType(subType);
  const all = partitions(mb);
  const users = slice.numRefIdxActive.map((_, list) =>
    all.filter(({ mode }) => mode >> list & 1)
  );
  slice.numRefIdxActive.forEach((count, list) => {
    const max = (mb.field && isMbaff(slice) ? 2 * count : count) - 1;
    if (max === 0 || mb.type === MB_P_8X8_REF0) return;
    for (const partition of users[list]) out.refIdx(mb, list, partition, max);
  });
  users.forEach((used, list) => {
    for (const { parts } of used) {
      for (const part of parts) out.mvd(mb, list, part);
    }
  });
}

/** Table 9-42, by plane: Intra_16x16 DC and AC, 4x4 blocks, 8x8 blocks. */
const LUMA_LIKE_CATEGORIES = [[0, 1, 2, 5], [6, 7, 8, 9], [10, 11, 12, 13]];
/** Those whose first level is coded in a DC block instead. */
const AC_CATEGORIES = [1, 4, 7, 11];

/** residual(). */
function writeResidual(
  out: ElementWriter,
  mb: Macroblock,
  { sps, cabac }: Pps,
): void {
  const dc = (category: number, plane: number): void => {
    const levels = dcLevels(sps, mb, plane);
    out.residualBlock(mb, { category, plane, index: 0, levels });
  };
  const block = (category: number, plane: number, index: number): void => {
    const first = AC_CATEGORIES.includes(category) ? 1 : 0;
    const levels = codedLevels(sps, mb, plane, index, cabac).subarray(first);
    out.residualBlock(mb, { category, plane, index, levels });
  };
  const whole8x8 = cabac && mb.transform8x8;
  for (const plane of lumaLikePlanes(sps)) {
    const categories = LUMA_LIKE_CATEGORIES[plane];
    const category = categories[isIntra16x16(mb) ? 1 : whole8x8 ? 3 : 2];
    if (isIntra16x16(mb)) dc(categories[0], plane);
    for (let index = 0; index < 16; index += whole8x8 ? 4 : 1) {
      if (mb.cbp >> (index >> 2) & 1) block(category, plane, index);
    }
  }
  if (mb.cbp >= 16) { for (const plane of [1, 2]) dc(3, plane); }
  for (const plane of mb.cbp >= 32 ? [1, 2] : []) {
    for (let i = 0; i < blockCount(sps, plane); i++) block(4, plane, i);
  }
}
