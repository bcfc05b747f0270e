import { Structure } from "../../../../core/h264/backend.ts";
import type { CodedFrame } from "../generate/sequence.ts";
import type { Sps } from "../model/syntax.ts";

export const MATCH = "match";
/** A match of separate colour planes, which FFmpeg got one by one. */
export const PLANES_MATCH = "match, of separate planes as monochrome streams";
export const MISMATCH = "mismatch";
/**
 * FFmpeg hands out a frame only at a second field, so each unpaired field may
 * cost it one frame. This rule excuses only that loss, and no wrong frame.
 */
export const UNPAIRED = "frame-lost-at-unpaired-field";

/** FFmpeg refuses these formats, so their pixels are not compared. */
export const LACKING = {
  mixedDepths: "not compared: FFmpeg lacks differing depths of luma and chroma",
  oddDepths: "not compared: FFmpeg lacks depths of 11 and 13 bits",
} as const;

/** The verdict on a sequence whose format FFmpeg lacks. */
export function lacking(
  { bitDepthLuma, bitDepthChroma }: Sps,
): string | undefined {
  if (bitDepthLuma !== bitDepthChroma) return LACKING.mixedDepths;
  return [11, 13].includes(bitDepthLuma) ? LACKING.oddDepths : undefined;
}

/** Compares framepipe's hashes of some frames with FFmpeg's, in output order. */
export function judge(
  frames: readonly CodedFrame[],
  ours: readonly string[],
  theirs: readonly string[],
): string {
  let next = 0;
  for (const hash of theirs) {
    next = ours.indexOf(hash, next) + 1;
    if (next === 0) return MISMATCH;
  }
  const lost = ours.length - theirs.length;
  if (lost === 0) return MATCH;
  return lost <= frames.filter(isUnpaired).length ? UNPAIRED : MISMATCH;
}

export function isUnpaired({ pictures }: CodedFrame): boolean {
  return pictures.length === 1 &&
    pictures[0].slices[0].current.structure !== Structure.Frame;
}
