/**
 * How slice headers name reference pictures (8.2.4.1).
 *
 * @module
 */
import { Structure } from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import type { SliceHeader } from "./slice_header.ts";

/** A reference frame, or one field of it. */
export interface ReferencePicture {
  readonly store: FrameStore;
  readonly structure: Structure;
}

/** The two ways to be marked, as members of a `FrameStore`. */
export type Term = "shortTerm" | "longTerm";

/** FrameNumWrap. */
export function frameNumWrap(store: FrameStore, header: SliceHeader): number {
  const wrapped = store.frameNum > header.frameNum;
  return store.frameNum - (wrapped ? 1 << header.pps.sps.log2MaxFrameNum : 0);
}

/** CurrPicNum. */
export function currPicNum({ frameNum, structure }: SliceHeader): number {
  return structure === Structure.Frame ? frameNum : 2 * frameNum + 1;
}

/** The picture whose PicNum or LongTermPicNum is `number`, if there is one. */
export function findPicture(
  stores: readonly FrameStore[],
  header: SliceHeader,
  term: Term,
  number: number,
): ReferencePicture | undefined {
  let { structure } = header;
  if (structure !== Structure.Frame) {
    // Odd numbers are fields of the current parity.
    if ((number & 1) === 0) structure = oppositeField(structure);
    number >>= 1;
  }
  const store = stores.find((store) =>
    (store[term] & structure) === structure &&
    number ===
      (term === "longTerm"
        ? store.longTermFrameIdx
        : frameNumWrap(store, header))
  );
  return store && { store, structure };
}

/** The other field of a frame. */
export function oppositeField(field: Structure): Structure {
  return (field ^ Structure.Frame) as Structure;
}
