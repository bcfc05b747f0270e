import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import type { BitWriter } from "../../../harness/bit_writer.ts";
import { chromaArrayType } from "./sample_format.ts";
import { lastCycle } from "./slice_groups.ts";
import {
  type Command,
  isMbaff,
  type PictureHeader,
  type SliceHeader,
  type WeightTable,
} from "./syntax.ts";

/** Writes slice_header() (7.3.3). */
export function writeSliceHeader(bits: BitWriter, slice: SliceHeader): void {
  const { picture, pps, pps: { sps } } = slice;
  bits.ue(slice.firstMbAddr >> Number(isMbaff(slice)));
  bits.ue(codedType(slice) + (slice.uniform ? 5 : 0));
  bits.ue(pps.id);
  if (sps.separateColourPlanes) bits.u(2, slice.colourPlaneId);
  bits.u(sps.log2MaxFrameNum, picture.frameNum);
  if (!sps.frameMbsOnly && bits.flag(picture.structure !== Structure.Frame)) {
    bits.flag(picture.structure === Structure.Bottom);
  }
  if (picture.idr) bits.ue(picture.idr.id);
  writeOrder(bits, slice);
  if (pps.redundantPicCntPresent) bits.ue(slice.redundantPicCnt ?? 0);
  if (slice.type === SliceType.B) bits.flag(slice.directSpatial);
  if (slice.type !== SliceType.I) writeLists(bits, slice);
  if (slice.weights) {
    writeWeights(bits, slice.weights, chromaArrayType(sps) > 0);
  }
  if (picture.nalRefIdc > 0) writeMarking(bits, picture);
  if (pps.cabac && slice.type !== SliceType.I) bits.ue(slice.cabacInitIdc);
  bits.se(slice.qp - pps.picInitQp);
  if (slice.switching) {
    if (slice.type === SliceType.P) bits.flag(slice.switching.forSwitch);
    bits.se(slice.switching.qs - (pps.picInitQs ?? 26));
  }
  if (pps.deblockingControlPresent) writeDeblocking(bits, slice);
  const cycleBits = 32 - Math.clz32(lastCycle(sps, pps.sliceGroups));
  if (cycleBits > 0) bits.u(cycleBits, slice.changeCycle!);
}

/** slice_type modulo 5 (Table 7-6). */
export function codedType(
  { type, switching }: Pick<SliceHeader, "type" | "switching">,
): SliceType {
  if (!switching) return type;
  return type === SliceType.P ? SliceType.SP : SliceType.SI;
}

function writeDeblocking(bits: BitWriter, slice: SliceHeader): void {
  bits.ue(slice.deblockIdc);
  if (slice.deblockIdc === 1) return;
  bits.se(slice.alphaOffsetDiv2);
  bits.se(slice.betaOffsetDiv2);
}

function writeOrder(bits: BitWriter, { picture, pps }: SliceHeader): void {
  const { picOrderCntType, log2MaxPicOrderCntLsb: log2, cycle } = pps.sps;
  if (picOrderCntType === 0) bits.u(log2, picture.order & (1 << log2) - 1);
  else if (picOrderCntType === 1 && !cycle.deltaAlwaysZero) {
    bits.se(picture.order);
  } else return;
  if (pps.bottomFieldPicOrderPresent && picture.structure === Structure.Frame) {
    bits.se(picture.orderBottom);
  }
}

/** The lengths of the lists, and ref_pic_list_modification() (7.3.3.1). */
function writeLists(bits: BitWriter, slice: SliceHeader): void {
  const defaults = slice.pps.numRefIdxDefaultActive;
  if (bits.flag(slice.numRefIdxActive.some((n, i) => n !== defaults[i]))) {
    for (const count of slice.numRefIdxActive) bits.ue(count - 1);
  }
  for (const commands of slice.modifications) {
    if (bits.flag(commands.length > 0)) writeCommands(bits, commands, 3);
  }
}

/** pred_weight_table() (7.3.3.2). */
function writeWeights(
  bits: BitWriter,
  table: WeightTable,
  hasChroma: boolean,
): void {
  bits.ue(table.log2Denom[0]);
  if (hasChroma) bits.ue(table.log2Denom[1]);
  for (const { luma, chroma } of table.lists.flat()) {
    bits.flag(luma !== undefined);
    for (const value of luma ?? []) bits.se(value);
    if (!hasChroma) continue;
    bits.flag(chroma !== undefined);
    for (const value of chroma?.flat() ?? []) bits.se(value);
  }
}

/** dec_ref_pic_marking() (7.3.3.3). */
function writeMarking(bits: BitWriter, picture: PictureHeader): void {
  if (picture.idr) {
    bits.flag(picture.idr.noOutputOfPriorPics);
    bits.flag(picture.idr.longTermReference);
    return;
  }
  bits.flag(picture.operations !== undefined);
  if (picture.operations) writeCommands(bits, picture.operations, 0);
}

function writeCommands(
  bits: BitWriter,
  commands: readonly Command[],
  end: number,
): void {
  for (const value of [...commands.flat(), end]) bits.ue(value);
}
