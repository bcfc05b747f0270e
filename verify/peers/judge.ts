import { Structure } from "../../core/h264/backend.ts";
import type { CodedFrame } from "../arbitraries/sequence.ts";

export const MATCH = "match";
export const MISMATCH = "mismatch";
/**
 * FFmpeg hands out a frame only at a second field, so each unpaired field may
 * cost it one frame. This rule excuses only that loss, and no wrong frame.
 */
export const UNPAIRED = "frame-lost-at-unpaired-field";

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
