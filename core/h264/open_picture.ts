/**
 * The frame and the picture that are being decoded, and what the results of
 * their slices mean for a user.
 *
 * @module
 */
import { type SliceResult, Structure } from "./backend.ts";
import type { Buffering } from "./buffering.ts";
import type { DamageTracker } from "./damage.ts";
import type { FrameStore } from "./frame_store.ts";
import type { ListEntry } from "./reference_lists.ts";
import { isIntra, type SliceHeader } from "./slice_header.ts";
import type { CodedSlice } from "./slice_reader.ts";

/** The frame that is being decoded, or that waits for its second field. */
export interface OpenFrame {
  readonly store: FrameStore;
  readonly reference: boolean;
  /** False if it is skipped without being decoded, so that the back end never sees it. */
  readonly decodes: boolean;
  /** False if it comes before any point at which decoding could start. */
  readonly admitted: boolean;
  readonly buffering: Buffering;
}

/** Whether a picture completes the field pair that `frame` began (clause 3). */
export function isSecondField(header: SliceHeader, frame: OpenFrame): boolean {
  const { store, reference } = frame;
  return (header.structure ^ store.decoded) === Structure.Frame &&
    header.frameNum === store.frameNum && header.reference === reference &&
    header.idrPicId === undefined && header.pps.sps === store.sps;
}

/** PicSizeInMbs, for each colour plane that is coded separately. */
export function macroblocksOf({ pps, structure }: SliceHeader): number {
  const fields = structure === Structure.Frame ? 1 : 2;
  const planes = pps.sps.separateColourPlanes ? 3 : 1;
  return planes * pps.sps.widthInMbs * pps.sps.heightInMbs / fields;
}

/**
 * The frame or field that slices are going into. Only the steps of a `Delivery`
 * may call its methods.
 */
export class OpenPicture {
  readonly frame: OpenFrame;
  /** Its first slice. The bytes of its NAL unit are not valid any more. */
  readonly first: CodedSlice;
  readonly poc: number;
  /** The frames that it may refer to. */
  readonly references: readonly FrameStore[];
  /** Whether it is a frame, or the first field of one. */
  readonly leads: boolean;
  /** For steps: whether its end is dealt with. */
  concluded = false;
  /** What its end does to the output order, once it has ended. */
  release: (() => void) | undefined;
  readonly #damage: DamageTracker;
  /** Whether an event has told of damage that explains missing macroblocks. */
  #broken = false;
  /** Macroblocks that no slice has covered. */
  #remaining: number;
  /** Macroblocks that came from redundant slices. */
  #substituted = 0;

  constructor(
    frame: OpenFrame,
    first: CodedSlice,
    poc: number,
    references: readonly FrameStore[],
    damage: DamageTracker,
  ) {
    this.frame = frame;
    this.first = first;
    this.poc = poc;
    this.references = references;
    this.leads = frame.store.decoded === 0;
    this.#damage = damage;
    this.#remaining = macroblocksOf(first.header);
  }

  /** Notes what became of a slice. Without a count, it was not decoded. */
  settleSlice(
    slice: CodedSlice,
    lists: readonly (readonly ListEntry[])[],
    { remaining = this.#remaining, error }: Partial<SliceResult>,
  ): void {
    const { store } = this.frame;
    const covered = this.#remaining - remaining;
    this.#remaining = remaining;
    if (slice.header.redundantPicCnt > 0) {
      if (covered === 0) return;
      this.#substituted += covered;
    }
    for (const list of lists) this.#damage.noteList(list, store, slice);
    if (slice.type === "B") this.#damage.noteGaps(this.references, store);
    if (this.leads && store.type !== "B" && !isIntra(slice.header.sliceType)) {
      store.type = slice.type === "B" ? "B" : "P";
    }
    if (!error) return;
    this.#broken = true;
    this.#damage.noteFault(error, store, slice);
  }

  /** Deals, once, with its end, at which so many macroblocks were concealed. */
  conclude(missing: number): void {
    if (this.concluded) return;
    this.concluded = true;
    const { frame: { store, decodes }, first } = this;
    // A redundant slice only resembles the primary one, so errors spread from it.
    if (missing > 0 || this.#substituted > 0) {
      store.damagedAt = first.picture;
      const reason = missing > 0
        ? `No slice covers ${missing} macroblocks of a picture`
        : `Redundant slices stand in for ${this.#substituted} lost macroblocks`;
      if (!this.#broken) this.#damage.tell("missing-slice", reason, first);
    }
    if (decodes) this.#damage.notePicture(store, first);
    this.release?.();
  }
}
