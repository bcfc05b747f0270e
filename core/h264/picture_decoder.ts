import { DecodeError, locate } from "../errors.ts";
import type { DamageEvent } from "../events.ts";
import { type Backend, type SliceResult, Structure } from "./backend.ts";
import type { Delivery } from "./delivery.ts";
import { Dpb } from "./dpb.ts";
import { EntryPoint } from "./entry_point.ts";
import type { FrameStore } from "./frame_store.ts";
import type { Limits } from "./limits.ts";
import { locationOf } from "./nal.ts";
import { buildReferenceLists, type ListEntry } from "./reference_lists.ts";
import type { SliceHeader } from "./slice_header.ts";
import { createSliceJob } from "./slice_job.ts";
import type { CodedSlice } from "./slice_reader.ts";
import type { Sps } from "./sps.ts";
import { checkSupport, strayTool } from "./support.ts";

/** The frame that is being decoded, or that waits for its second field. */
interface OpenFrame {
  readonly store: FrameStore;
  readonly reference: boolean;
}

/** The frame or field that slices are going into. */
interface OpenPicture {
  readonly frame: OpenFrame;
  /** Its first slice. The bytes of its NAL unit are not valid any more. */
  readonly first: CodedSlice;
  readonly poc: number;
  /** The frames that it may refer to. */
  readonly references: readonly FrameStore[];
  /** Whether it is a frame, or the first field of one. */
  readonly leads: boolean;
  /** For steps: whether an event has told of damage that explains missing macroblocks. */
  broken: boolean;
  /** For steps: whether its end is dealt with. */
  concluded: boolean;
  /** What its end does to the output order, once it has ended. */
  release?: () => void;
}

/**
 * The decoding process of clause 8 above the slice data: it groups slices into
 * pictures and fields into frames, and drives a back end.
 *
 * It goes by headers alone, so that it can run ahead of a back end with threads.
 * The methods named `settle…` are steps of the `Delivery`: only they know what
 * became of slice data, and only they may change what a user sees.
 */
export class PictureDecoder {
  /** Macroblocks in the pictures finished so far: a measure of work. */
  macroblocks = 0;
  readonly #backend: Backend;
  readonly #limits: Limits;
  readonly #delivery: Delivery;
  /** The SPS of the last picture. The back end is configured for its format. */
  #sps: Sps | undefined;
  #dpb = new Dpb();
  #entry = new EntryPoint();
  #frame: OpenFrame | undefined;
  #picture: OpenPicture | undefined;
  /** `Slice.picture` of the last picture that was begun or passed over. */
  #pictureNumber = -1;
  /** `Slice.picture` of the last picture that way was made for. */
  #expectedNumber = -1;

  constructor(backend: Backend, limits: Limits, delivery: Delivery) {
    this.#backend = backend;
    this.#limits = limits;
    this.#delivery = delivery;
    if (backend.threads) delivery.queueWith(backend.threads.ready, () => {});
  }

  /**
   * Decodes a slice, unless the delivery first has to become idle. Then the
   * caller sees to that, and offers the slice again. The surfaces of the frames
   * that were taken before this call are not valid any more.
   *
   * @returns Whether the slice was used up.
   * @throws {DecodeError} If the stream is unsupported or past a limit.
   */
  decode(slice: CodedSlice): boolean {
    const stray = strayTool(slice);
    if (stray) {
      this.#delivery.emit({ type: "damage", error: stray });
      return true;
    }
    const begins = slice.picture !== this.#pictureNumber;
    if (begins && !this.#makeWayFor(slice)) return false;
    checkSupport(slice, this.#limits);
    if (begins) this.#beginPicture(slice);
    if (this.#picture) this.#decodeSlice(this.#picture, slice);
    return true;
  }

  /** Finishes what is open and lets all frames out. References are kept. */
  flush(): void {
    this.#endPicture();
    this.#endFrame();
    this.#drain();
  }

  #drain(): void {
    this.#delivery.queue(() => this.#delivery.output.drain());
  }

  /** Ends what `slice`'s picture cannot go on with. True if it may begin. */
  #makeWayFor({ header, picture }: CodedSlice): boolean {
    const fits = this.#fits(header.pps.sps);
    if (picture !== this.#expectedNumber) {
      this.#expectedNumber = picture;
      this.#endPicture();
      if (this.#frame && !isSecondField(header, this.#frame)) this.#endFrame();
      if (header.idrPicId !== undefined || !fits) this.#drain();
    }
    // Without threads, frames leave first so that their surfaces can be reused.
    return this.#delivery.idle || fits && this.#backend.threads !== undefined;
  }

  #fits(sps: Sps): boolean {
    return sps.widthInMbs === this.#sps?.widthInMbs &&
      sps.heightInMbs === this.#sps.heightInMbs &&
      sps.chromaFormatIdc === this.#sps.chromaFormatIdc;
  }

  #beginPicture(slice: CodedSlice): void {
    const { header } = slice;
    this.#pictureNumber = slice.picture;
    const frame = this.#frame ?? this.#beginFrame(slice);
    if (!frame) return;
    const { store } = frame;
    const poc = this.#dpb.beginPicture(store, header);
    const { references } = this.#dpb;
    const leads = store.decoded === 0;
    if (leads && this.#entry.shows(slice, poc)) {
      store.shown = true;
      this.#delivery.queue(() => this.#delivery.output.showFrom(poc));
    }
    this.#backend.beginPicture({
      surface: store.surface,
      structure: header.structure,
      mbaff: header.mbaff,
      topPoc: store.topPoc,
      bottomPoc: store.bottomPoc,
      concealFrom: references.findLast((other) => other !== store)
        ?.surface,
    });
    this.#picture = {
      frame,
      first: slice,
      poc,
      references,
      leads,
      broken: false,
      concluded: false,
    };
  }

  #beginFrame(slice: CodedSlice): OpenFrame | undefined {
    const { header } = slice;
    const { sps } = header.pps;
    if (!this.#fits(sps)) {
      this.#dpb = new Dpb();
      this.#entry = new EntryPoint();
      this.#backend.configure(sps);
    }
    this.#sps = sps;
    if (!this.#entry.admits(slice)) {
      const reason = "A picture comes before any key frame";
      this.#delivery.emit(lackOfReference(reason, slice));
      return undefined;
    }
    const gap = this.#dpb.fillGap(header);
    if (gap > 0 && !sps.gapsAllowed) {
      const reason = `Reference frames are lost: frame_num skips ${gap}`;
      this.#delivery.emit(lackOfReference(reason, slice));
    }
    const store = this.#dpb.allocate(header, this.#delivery.held);
    store.interlaced = header.mbaff || header.structure !== Structure.Frame;
    store.timestamp = slice.timestamp;
    store.sei = slice.sei;
    return this.#frame = { store, reference: header.reference };
  }

  #decodeSlice(picture: OpenPicture, slice: CodedSlice): void {
    const { references, poc, frame: { store } } = picture;
    const lists = buildReferenceLists(references, slice.header, poc);
    const job = createSliceJob(slice, lists, () => this.#dpb.standIn(store));
    this.#delivery.queueWith(
      this.#backend.decodeSlice(job),
      (result) => this.#settleSlice(picture, slice, lists, result),
      { bytes: job.payload.length },
    );
  }

  #endPicture(): void {
    const picture = this.#picture;
    if (!picture) return;
    this.#picture = undefined;
    const { frame: { store }, first: { header }, poc } = picture;
    const missing = this.#backend.endPicture();
    const fields = header.structure === Structure.Frame ? 1 : 2;
    this.macroblocks += store.sps.widthInMbs * store.sps.heightInMbs / fields;
    const restarts = this.#dpb.endPicture(store, header, poc);
    if (restarts) this.#entry.restart();
    const whole = store.decoded === Structure.Frame;
    if (whole) this.#frame = undefined;

    const { output } = this.#delivery;
    const { references } = this.#dpb;
    picture.release = () => {
      if (restarts) output.drain();
      if (whole) output.add(store, references);
    };
    this.#delivery.queueWith(
      missing,
      (count) => this.#settlePicture(picture, count),
      { stores: [store, ...picture.references] },
    );
  }

  /** Ends a frame that has only one field. */
  #endFrame(): void {
    if (!this.#frame) return;
    const { store } = this.#frame;
    const { references } = this.#dpb;
    this.#frame = undefined;
    this.#delivery.queueWith(
      this.#backend.completeFrame(store.surface, store.decoded as Structure),
      () => this.#delivery.output.add(store, references),
      { stores: [store] },
    );
  }

  #settleSlice(
    picture: OpenPicture,
    slice: CodedSlice,
    lists: readonly (readonly ListEntry[])[],
    { remaining, error }: SliceResult,
  ): void {
    // It would have been dropped, had the picture been known to be whole.
    if (picture.concluded) return;
    const { store } = picture.frame;
    // Pictures on the way to a recovery point lack references by design.
    if (store.shown) {
      for (const list of lists) this.#settleList(list, store, slice);
    }
    if (picture.leads && store.type !== "B" && slice.type !== "I") {
      store.type = slice.type === "B" ? "B" : "P";
    }
    if (error) {
      picture.broken = store.concealed = true;
      const located = locate(error, locationOf(slice.nal));
      this.#delivery.report({ type: "damage", error: located });
    }
    if (remaining > 0) return;
    // A whole picture ends here, before whatever was queued behind this slice.
    if (picture === this.#picture) this.#endPicture();
    this.#settlePicture(picture, 0);
  }

  #settleList(
    list: readonly ListEntry[],
    store: FrameStore,
    slice: CodedSlice,
  ): void {
    if (list[0] === "empty" || list.includes("lost")) {
      store.concealed = true;
      const reason = "A slice refers to a picture that is absent";
      this.#delivery.report(lackOfReference(reason, slice));
    }
    store.concealed ||= list.some((entry) =>
      typeof entry === "object" && entry.store.concealed
    );
  }

  #settlePicture(picture: OpenPicture, missing: number): void {
    if (picture.concluded) return;
    picture.concluded = true;
    picture.frame.store.concealed ||= missing > 0;
    if (missing > 0 && !picture.broken) {
      const error = new DecodeError(
        "missing-slice",
        `No slice covers ${missing} macroblocks of a picture`,
        locationOf(picture.first.nal),
      );
      this.#delivery.report({ type: "damage", error });
    }
    picture.release?.();
  }
}

function lackOfReference(reason: string, { nal }: CodedSlice): DamageEvent {
  const error = new DecodeError("missing-reference", reason, locationOf(nal));
  return { type: "damage", error };
}

/** Whether a picture completes the field pair that `frame` began (clause 3). */
function isSecondField(header: SliceHeader, frame: OpenFrame): boolean {
  const { store, reference } = frame;
  return (header.structure ^ store.decoded) === Structure.Frame &&
    header.frameNum === store.frameNum && header.reference === reference &&
    header.idrPicId === undefined && header.pps.sps === store.sps;
}
