/**
 * Writes sequence and picture parameter sets (7.3.2.1 and 7.3.2.2).
 *
 * @module
 */
import { BitWriter } from "../../../harness/bit_writer.ts";
import { writeSliceGroups } from "./slice_groups.ts";
import type { Pps, ScalingList, Sps } from "./syntax.ts";

export const PROFILE_BASELINE = 66;
export const PROFILE_MAIN = 77;
export const PROFILE_EXTENDED = 88;
export const PROFILE_HIGH = 100;
export const PROFILE_HIGH_10 = 110;
export const PROFILE_HIGH_422 = 122;
export const PROFILE_HIGH_444 = 244;
export const PROFILE_CAVLC_444 = 44;

/** Whether a sequence has the High profile, or one that goes beyond it. */
export function isHigh({ profileIdc }: Sps): boolean {
  return profileIdc >= PROFILE_HIGH || profileIdc === PROFILE_CAVLC_444;
}

/** seq_parameter_set_rbsp(). */
export function writeSps(sps: Sps): Uint8Array {
  const bits = new BitWriter();
  bits.u(8, sps.profileIdc);
  // constraint_set0_flag and constraint_set1_flag make Constrained Baseline.
  const baseline = sps.unconstrained ? 0x80 : 0xc0;
  const others = sps.intraProfile ? 0x10 : 0;
  bits.u(8, sps.profileIdc === PROFILE_BASELINE ? baseline : others);
  bits.u(8, sps.levelIdc);
  bits.ue(sps.id);
  if (isHigh(sps)) {
    bits.ue(sps.chromaFormatIdc);
    if (sps.chromaFormatIdc === 3) bits.flag(sps.separateColourPlanes);
    bits.ue(sps.bitDepthLuma - 8);
    bits.ue(sps.bitDepthChroma - 8);
    bits.flag(sps.transformBypass);
    writeScalingMatrix(bits, sps.scalingLists);
  }
  bits.ue(sps.log2MaxFrameNum - 4);
  bits.ue(sps.picOrderCntType);
  if (sps.picOrderCntType === 0) bits.ue(sps.log2MaxPicOrderCntLsb - 4);
  if (sps.picOrderCntType === 1) {
    bits.flag(sps.cycle.deltaAlwaysZero);
    bits.se(sps.cycle.offsetForNonRefPic);
    bits.se(sps.cycle.offsetForTopToBottomField);
    bits.ue(sps.cycle.offsetForRefFrame.length);
    for (const offset of sps.cycle.offsetForRefFrame) bits.se(offset);
  }
  bits.ue(sps.maxNumRefFrames);
  bits.flag(sps.gapsAllowed);
  bits.ue(sps.widthInMbs - 1);
  bits.ue(sps.heightInMbs / (sps.frameMbsOnly ? 1 : 2) - 1);
  if (!bits.flag(sps.frameMbsOnly)) bits.flag(sps.mbAdaptiveFrameField);
  bits.flag(sps.direct8x8Inference);
  bits.flag(sps.crop !== undefined);
  for (const offset of sps.crop ?? []) bits.ue(offset);
  if (bits.flag(sps.rgb || sps.restriction !== undefined)) writeVui(bits, sps);
  return bits.finish();
}

/** vui_parameters() (E.1.1). */
function writeVui(bits: BitWriter, { rgb, restriction }: Sps): void {
  bits.u(2, 0); // aspect_ratio_info_present_flag, overscan_info_present_flag
  if (bits.flag(rgb)) {
    bits.u(3, 5); // video_format: unspecified
    bits.flag(true); // video_full_range_flag
    bits.flag(true); // colour_description_present_flag
    bits.u(8, 1); // colour_primaries: BT.709
    bits.u(8, 13); // transfer_characteristics: sRGB
    bits.u(8, 0); // matrix_coefficients: GBR
  }
  bits.u(5, 0); // From chroma_loc_info_present_flag to pic_struct_present_flag
  bits.flag(restriction !== undefined);
  if (!restriction) return;
  bits.flag(true); // motion_vectors_over_pic_boundaries_flag
  bits.ue(0); // max_bytes_per_pic_denom
  bits.ue(0); // max_bits_per_mb_denom
  bits.ue(15); // log2_max_mv_length_horizontal
  bits.ue(15); // log2_max_mv_length_vertical
  bits.ue(restriction.maxNumReorderFrames);
  bits.ue(restriction.maxDecFrameBuffering);
}

/** pic_parameter_set_rbsp(). */
export function writePps(pps: Pps): Uint8Array {
  const bits = new BitWriter();
  const [cbOffset, crOffset] = pps.chromaQpOffsets;
  bits.ue(pps.id);
  bits.ue(pps.sps.id);
  bits.flag(pps.cabac);
  bits.flag(pps.bottomFieldPicOrderPresent);
  writeSliceGroups(bits, pps.sliceGroups);
  for (const count of pps.numRefIdxDefaultActive) bits.ue(count - 1);
  bits.flag(pps.weightedPred);
  bits.u(2, pps.weightedBipredIdc);
  bits.se(pps.picInitQp - 26);
  bits.se((pps.picInitQs ?? 26) - 26);
  bits.se(cbOffset);
  bits.flag(pps.deblockingControlPresent);
  bits.flag(pps.constrainedIntraPred);
  bits.flag(pps.redundantPicCntPresent ?? false);
  if (pps.transform8x8Mode || pps.scalingLists || crOffset !== cbOffset) {
    bits.flag(pps.transform8x8Mode);
    writeScalingMatrix(bits, pps.scalingLists);
    bits.se(crOffset);
  }
  return bits.finish();
}

function writeScalingMatrix(
  bits: BitWriter,
  lists: readonly ScalingList[] | undefined,
): void {
  bits.flag(lists !== undefined);
  for (const list of lists ?? []) {
    bits.flag(list !== undefined);
    if (list !== undefined) {
      writeScalingList(bits, list === "default" ? [] : list);
    }
  }
}

/** scaling_list() (7.3.2.1.1.1). A nextScale of 0 repeats the last entry. */
function writeScalingList(bits: BitWriter, list: readonly number[]): void {
  let end = list.length;
  while (end > 1 && list[end - 1] === list[end - 2]) end--;
  const whole = end > 0 && end === list.length;
  let lastScale = 8;
  for (const nextScale of whole ? list : [...list.slice(0, end), 0]) {
    bits.se((nextScale - lastScale + 384) % 256 - 128);
    lastScale = nextScale;
  }
}
