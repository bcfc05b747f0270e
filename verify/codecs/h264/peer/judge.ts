import { Structure } from "../../../../core/h264/backend.ts";
import type { CodedFrame } from "../generate/sequence.ts";

/**
 * Whether FFmpeg's hashes of some frames are framepipe's, in the same order.
 * FFmpeg hands out a frame only at a second field, so each unpaired field may
 * cost it one frame. Only that loss is allowed, and no wrong frame.
 */
export function agrees(
  frames: readonly CodedFrame[],
  ours: readonly string[],
  theirs: readonly string[],
): boolean {
  let next = 0;
  for (const hash of theirs) {
    next = ours.indexOf(hash, next) + 1;
    if (next === 0) return false;
  }
  return ours.length - theirs.length <= frames.filter(isUnpaired).length;
}

export function isUnpaired({ pictures }: CodedFrame): boolean {
  return pictures.length === 1 &&
    pictures[0].slices[0].current.structure !== Structure.Frame;
}
