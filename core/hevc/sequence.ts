/**
 * What each picture may refer to, and whether it is decoded and shown: at the
 * start of a stream, on joining one, after a loss, and in the skip modes.
 *
 * @module
 */
import type { ProcessOptions } from "../controls.ts";
import { buildLists, type CurrentSets, Dpb } from "./dpb.ts";
import { createFrameStore, type FrameStore, NEVER } from "./frame_store.ts";
import { isIrap, isRasl, isReference, NalType } from "./nal.ts";
import type { CodedSegment } from "./segment_reader.ts";
import { recoveryPointOf } from "./sei.ts";
import { SliceType } from "./syntax.ts";

/** Refresh periods that are followed at once. Few streams overlap any. */
const MAX_REFRESHES = 4;

/** All about a picture that its first segment's header settles. */
export interface PicturePlan {
  readonly store: FrameStore;
  /** False if it is skipped, and the back end never sees it. */
  readonly decodes: boolean;
  /** What becomes of the frames that wait, if the order counts start again. */
  readonly priorFrames?: "drain" | "discard";
  /** The reference pictures before its set was applied, and after. */
  readonly previous: readonly FrameStore[];
  readonly references: readonly FrameStore[];
  readonly sets: CurrentSets;
  /**
   * The number of the last recovery point that is complete. Damage and skips before
   * it do not affect this picture.
   */
  readonly refreshStart: number;
  /** Why it lacks a picture that it should have. */
  readonly loss?: string;
}

/** Follows the pictures of one surface format. */
export class Sequence {
  #dpb = new Dpb();
  /** Whether a point has come at which decoding can start. */
  #entered = false;
  /** That picture, if it was taken only because its first slice is an I slice. */
  #presumedIntra: number | undefined;
  /** After joining, the frames below this order count are not whole. */
  #showFrom = -Infinity;
  /** How many more frames at or above it may come before one that is below. */
  #mayReorder = 0;
  /** NoRaslOutputFlag of the last IRAP picture. */
  #dropsRasl = false;
  /** Recovery points. From the order count `poc` on, damage before `picture` no longer shows. */
  #refreshes: { readonly picture: number; readonly poc: number }[] = [];
  /** The last reference picture that was not decoded for a skip mode. */
  #lastSkipped = NEVER;
  /** The stand-ins for pictures before the entry, until an event has told of them. */
  readonly #unreportedStandIns = new WeakSet<FrameStore>();

  /** Whether the picture that `segment` begins comes after a point of entry, or is one. */
  admits({ nal, header, picture }: CodedSegment): boolean {
    return this.#entered || isIrap(nal.type) ||
      header.sliceType === SliceType.I ||
      recoveryPointOf(picture.sei) !== undefined;
  }

  /** Whether `segment` shows that its picture is not all intra, and so no entry. */
  disprovesEntry({ header, picture }: CodedSegment): boolean {
    return picture.number === this.#presumedIntra &&
      header.sliceType !== SliceType.I;
  }

  /** Goes back to waiting for a point at which decoding can start. */
  undoEntry(): void {
    this.#entered = false;
    this.#presumedIntra = undefined;
  }

  /** Takes on the picture that `segment` begins, unless it cannot be of any use. */
  plan(
    segment: CodedSegment,
    options: ProcessOptions,
  ): PicturePlan | undefined {
    const { nal, header, picture } = segment;
    const { sps } = header.pps;
    const admitted = this.admits(segment);
    const usable = admitted && !(isRasl(nal.type) && this.#dropsRasl);
    if (!usable && !options.showUnrecovered) return undefined;

    const previous = this.#dpb.references;
    const irap = isIrap(nal.type);
    const joins = !this.#entered;
    const priorFrames = this.#restartIfDue(segment);
    const poc = this.#dpb.orderCountOf(header);
    // 8.3.3: all that an entry's set names is absent by design. Later sets can
    // only name those pictures and newer ones, so any other absence is a loss.
    const expectsAbsence = joins || irap;
    let lost = 0;
    const sets = this.#dpb.mark(header, poc, (absentPoc, used) => {
      if (!used && !joins && !(irap && priorFrames)) return undefined;
      const standIn = createFrameStore(absentPoc);
      standIn.damagedAt = picture.number - 1;
      if (expectsAbsence) this.#unreportedStandIns.add(standIn);
      else lost++;
      return standIn;
    });
    const { references } = this.#dpb;
    const reference = isReference(nal, sps.maxSubLayers);
    const store = createFrameStore(poc, {
      sps,
      poc,
      nalType: nal.type,
      temporalId: nal.temporalId,
      reference,
      timestamp: picture.timestamp,
      sei: picture.sei,
      lastingSei: picture.lastingSei,
    });
    this.#dpb.add(store, nal);

    // After a loss, a recovery point may be that of the lost picture.
    const mayBeMisplaced = lost > 0 && header.sliceType !== SliceType.I;
    const recovery = irap || mayBeMisplaced
      ? undefined
      : recoveryPointOf(picture.sei);
    const recoveredAt = poc + (recovery?.frameCount ?? 0);
    if (recovery && this.#refreshes.length < MAX_REFRESHES) {
      this.#refreshes.push({ picture: picture.number, poc: recoveredAt });
    }
    if (irap) this.#entered = true;
    else if (joins && admitted) {
      // Nothing can be predicted from a picture that is not kept.
      this.#entered = reference;
      this.#presumedIntra = recovery ? undefined : picture.number;
      this.#showFrom = recoveredAt;
      this.#mayReorder = sps.maxNumReorderPics;
    }
    store.shown = usable && this.#shows(poc);
    const refreshStart = this.#refreshStartOf(poc, sps.maxNumReorderPics === 0);
    const listed = buildLists(sets, header).flat();
    const decodes = this.#decodes(segment, store, listed, options.skip);
    const needsEarlier = store.shown && decodes &&
      listed.filter((other) =>
          other.damagedAt >= refreshStart &&
          this.#unreportedStandIns.delete(other)
        ).length > 0;
    const loss = lost > 0
      ? `A picture refers to ${
        lost === 1 ? "one that is" : `${lost} that are`
      } lost`
      : needsEarlier
      ? "A picture refers to one from before the start of decoding"
      : undefined;
    return {
      store,
      decodes,
      priorFrames,
      previous,
      references,
      sets,
      refreshStart,
      loss,
    };
  }

  /** Starts a coded video sequence, if the picture does or shows that one has begun. */
  #restartIfDue(
    { nal: { type }, header, picture }: CodedSegment,
  ): PicturePlan["priorFrames"] {
    const poc = this.#dpb.orderCountOf(header);
    // Files joined end to end may begin with a CRA picture, and have no end of
    // sequence. An order count that comes again shows that a key frame is lost.
    const restarts = type === NalType.Cra
      ? !this.#entered || picture.follows !== undefined ||
        !this.#dpb.isAhead(poc)
      : isIrap(type) || this.#dpb.hasSeen(poc);
    if (isIrap(type)) this.#dropsRasl = restarts;
    if (!restarts) return undefined;
    this.#dpb = new Dpb();
    this.#refreshes = [];
    this.#showFrom = -Infinity;
    const discards = type === NalType.Cra
      ? picture.follows === "end"
      : header.noOutputOfPriorPics;
    return discards ? "discard" : "drain";
  }

  #shows(poc: number): boolean {
    if (poc < this.#showFrom) return false;
    // Stop hiding soon, or a count that starts again without a key frame would stay
    // hidden.
    if (this.#mayReorder-- <= 0) this.#showFrom = -Infinity;
    return true;
  }

  #refreshStartOf(poc: number, inOrder: boolean): number {
    const index = this.#refreshes.findLastIndex((refresh) =>
      refresh.poc <= poc
    );
    const refreshStart = this.#refreshes[index]?.picture ?? NEVER;
    // A frame that is reordered may still belong to the recovery point before.
    this.#refreshes.splice(0, inOrder ? index : index - 1);
    return refreshStart;
  }

  /** Whether to decode a picture, whose first slice has `listed` in its lists. */
  #decodes(
    segment: CodedSegment,
    store: FrameStore,
    listed: readonly FrameStore[],
    mode: ProcessOptions["skip"],
  ): boolean {
    const { reference } = store.notes!;
    const { number } = segment.picture;
    store.unwanted = !wants(segment, mode);
    const needed = !store.unwanted || reference && mode === "b";
    const refreshing = this.#refreshes.some(({ picture }) =>
      picture > this.#lastSkipped
    );
    if (
      needed &&
      (refreshing || listed.every((other) => other.decoded || !other.notes))
    ) return true;
    store.skippedAt = number;
    if (reference) this.#lastSkipped = number;
    return false;
  }
}

/** Whether a frame that has `segment` is to be output. */
export function wants(
  { nal, header }: CodedSegment,
  mode: ProcessOptions["skip"],
): boolean {
  switch (mode) {
    case "non-reference":
      return isReference(nal, header.pps.sps.maxSubLayers);
    case "b":
      return header.sliceType !== SliceType.B;
    case "non-key":
      return header.sliceType === SliceType.I;
    default:
      return mode !== "all";
  }
}
