/**
 * Writes sequence and picture parameter sets (7.3.2.1 and 7.3.2.2).
 *
 * @module
 */
import { BitWriter } from "./bit_writer.ts";
import type { Pps, ScalingList, Sps } from "./syntax.ts";

export const PROFILE_BASELINE = 66;
export const PROFILE_MAIN = 77;
export const PROFILE_HIGH = 100;

/** seq_parameter_set_rbsp(). */
export function writeSps(sps: Sps): Uint8Array {
  const bits = new BitWriter();
  bits.u(8, sps.profileIdc);
  // constraint_set0_flag and constraint_set1_flag make Constrained Baseline.
  bits.u(8, sps.profileIdc === PROFILE_BASELINE ? 0xc0 : 0);
  bits.u(8, sps.levelIdc);
  bits.ue(sps.id);
  if (sps.profileIdc === PROFILE_HIGH) {
    bits.ue(sps.chromaFormatIdc);
    bits.ue(0); // bit_depth_luma_minus8
    bits.ue(0); // bit_depth_chroma_minus8
    bits.flag(false); // qpprime_y_zero_transform_bypass_flag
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
  bits.flag(sps.restriction !== undefined); // vui_parameters_present_flag
  if (sps.restriction) {
    bits.u(8, 0); // From aspect_ratio_info_present_flag to pic_struct_present_flag
    bits.flag(true); // bitstream_restriction_flag
    bits.flag(true); // motion_vectors_over_pic_boundaries_flag
    bits.ue(0); // max_bytes_per_pic_denom
    bits.ue(0); // max_bits_per_mb_denom
    bits.ue(15); // log2_max_mv_length_horizontal
    bits.ue(15); // log2_max_mv_length_vertical
    bits.ue(sps.restriction.maxNumReorderFrames);
    bits.ue(sps.restriction.maxDecFrameBuffering);
  }
  return bits.finish();
}

/** pic_parameter_set_rbsp(). */
export function writePps(pps: Pps): Uint8Array {
  const bits = new BitWriter();
  const [cbOffset, crOffset] = pps.chromaQpOffsets;
  bits.ue(pps.id);
  bits.ue(pps.sps.id);
  bits.flag(pps.cabac);
  bits.flag(pps.bottomFieldPicOrderPresent);
  bits.ue(0); // num_slice_groups_minus1
  for (const count of pps.numRefIdxDefaultActive) bits.ue(count - 1);
  bits.flag(pps.weightedPred);
  bits.u(2, pps.weightedBipredIdc);
  bits.se(pps.picInitQp - 26);
  bits.se(0); // pic_init_qs_minus26
  bits.se(cbOffset);
  bits.flag(pps.deblockingControlPresent);
  bits.flag(pps.constrainedIntraPred);
  bits.flag(false); // redundant_pic_cnt_present_flag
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
