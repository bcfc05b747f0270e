/**
 * Where decoding can begin: on joining a stream, after skipping a part of it,
 * and after damage.
 *
 * @module
 */
import type { Controls } from "../controls.ts";
import { SliceType, Structure } from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import { recoveryPointOf } from "./sei.ts";
import { isIntra } from "./slice_header.ts";
import type { CodedSlice } from "./slice_reader.ts";

/** Refresh periods that are followed at once. Few streams overlap any. */
const MAX_REFRESHES = 4;

/**
 * Decides where decoding may begin, and hides the frames after that point which
 * depend on pictures before it (D.2.8).
 */
export class EntryPoint {
  #entered = false;
  /** The entry's `Slice.picture`, if it was taken only for its I slice. */
  #presumedIntra: number | undefined;
  /** frame_num at the entry, and how far it must advance for whole pictures. */
  #refresh: { readonly frameNum: number; readonly count: number } | undefined;
  /** Frames before this in output order lead up to the entry. */
  #firstPoc = -Infinity;

  /** Whether the picture that `slice` begins can be decoded. */
  admits({ header, sei, picture }: CodedSlice): boolean {
    if (header.idrPicId !== undefined) {
      this.#entered = true;
      this.restart();
    } else if (!this.#entered) {
      const count = recoveryPointOf(sei)?.frameCount;
      if (count === undefined && !isIntra(header.sliceType)) return false;
      this.#presumedIntra = count === undefined ? picture : undefined;
      // Nothing can be predicted from a picture that is not kept.
      this.#entered = header.reference;
      const maxFrameNum = 1 << header.pps.sps.log2MaxFrameNum;
      this.#refresh = {
        frameNum: header.frameNum,
        count: Math.min(count ?? 0, maxFrameNum - 1),
      };
    }
    return true;
  }

  /** Whether `slice` shows that its picture is not all intra, and so no entry. */
  retracts({ header, picture }: CodedSlice): boolean {
    return picture === this.#presumedIntra && !isIntra(header.sliceType);
  }

  /**
   * The entry's `Slice.picture`, if `slice` may be predicted from before it. A
   * plain I picture does not rule that out, and the lists lack those frames
   * until the window of `references` has filled again.
   */
  reachedPast(
    { header }: CodedSlice,
    references: readonly FrameStore[],
  ): number | undefined {
    if (references.length >= header.pps.sps.maxNumRefFrames) return undefined;
    // Earlier frames would come last in a P list, but may be second in a B list.
    const safe = header.sliceType === SliceType.B
      ? 1
      : references.length * (header.structure === Structure.Frame ? 1 : 2);
    const reaches = Math.max(...header.numRefIdxActive) > safe;
    return reaches ? this.#presumedIntra : undefined;
  }

  /** Forgets an entry that turned out to be none. */
  leave(): void {
    this.#entered = false;
  }

  /** Whether an admitted frame, of order count `poc`, is fit to be shown. */
  shows({ header }: CodedSlice, poc: number): boolean {
    if (this.#refresh) {
      const mask = (1 << header.pps.sps.log2MaxFrameNum) - 1;
      const advance = header.frameNum - this.#refresh.frameNum & mask;
      const { count } = this.#refresh;
      if (advance < count || count > 0 && !header.reference) return false;
      this.#refresh = undefined;
      this.#firstPoc = poc;
    } else if (poc > this.#firstPoc && header.reference) {
      // The leading frames are over. Should the count start again without an
      // IDR picture, nothing may stay hidden.
      this.#firstPoc = -Infinity;
    }
    return poc >= this.#firstPoc;
  }

  /** Notes that no later picture depends on an earlier one. */
  restart(): void {
    this.#refresh = this.#presumedIntra = undefined;
    this.#firstPoc = -Infinity;
  }
}

/** Follows recovery points, each of which ends the damage from before it. */
export class RecoveryPoints {
  #refreshes: { readonly picture: number; readonly entry: EntryPoint }[] = [];
  /** The `Slice.picture` whose recovery point, if it has one, is in doubt. */
  #doubted: number | undefined;

  /**
   * Notes that frames were lost just before `slice`. A recovery point that comes
   * with it may be theirs, and then the start of its refresh is lost too.
   */
  noteGapBefore({ header, picture }: CodedSlice): void {
    if (!isIntra(header.sliceType)) this.#doubted = picture;
  }

  /**
   * The `Slice.picture` from which on damage can reach the frame that `slice`
   * begins, whose order count is `poc`.
   */
  latestRecoveryOf(slice: CodedSlice, poc: number): number {
    const refreshes = this.#refreshes;
    if (
      refreshes.length < MAX_REFRESHES && slice.picture !== this.#doubted &&
      recoveryPointOf(slice.sei)
    ) {
      const entry = new EntryPoint();
      entry.admits(slice);
      refreshes.push({ picture: slice.picture, entry });
    }
    const last = refreshes.findLastIndex(({ entry }) =>
      entry.shows(slice, poc)
    );
    if (last < 0) return 0;
    refreshes.splice(0, last);
    return refreshes[0].picture;
  }

  /** Notes that order counts and frame numbers start again. */
  restart(): void {
    this.#refreshes = [];
  }
}

/** Decides which frames are left out for a skip mode. */
export class Skipping {
  /** Present once a reference frame was not decoded. */
  #resumption: EntryPoint | undefined;

  /** Whether to decode the frame that `slice` begins. */
  decodes(slice: CodedSlice, mode: Controls["skip"]): boolean {
    const needed = slice.header.reference
      ? mode === "b" || wants(slice, mode)
      : wants(slice, mode);
    if (needed && (this.#resumption?.admits(slice) ?? true)) return true;
    if (slice.header.reference) this.#resumption = new EntryPoint();
    return false;
  }

  /** Whether to output that frame, if it is decoded. */
  gives(slice: CodedSlice, poc: number, mode: Controls["skip"]): boolean {
    const exact = this.#resumption?.shows(slice, poc) ?? true;
    return (exact || isIntra(slice.header.sliceType)) && wants(slice, mode);
  }

  /** Notes that order counts and frame numbers start again. */
  restart(): void {
    this.#resumption?.restart();
  }
}

/** Whether a frame that has `slice` is to be output. */
export function wants(slice: CodedSlice, mode: Controls["skip"]): boolean {
  switch (mode) {
    case "non-reference":
      return slice.header.reference;
    case "b":
      return slice.type !== "B";
    case "non-key":
      return isIntra(slice.header.sliceType);
    default:
      return mode !== "all";
  }
}
