import { DecodeError, locate } from "../errors.ts";
import type { EventSink } from "../events.ts";
import { type Backend, Structure } from "./backend.ts";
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
  /** Whether an event has told of damage that explains missing macroblocks. */
  broken: boolean;
}

/**
 * The decoding process of clause 8 above the slice data: it groups slices into
 * pictures and fields into frames, drives a back end, and gives out frames in
 * output order.
 */
export class PictureDecoder {
  /** Macroblocks in the pictures finished so far: a measure of work. */
  macroblocks = 0;
  readonly #backend: Backend;
  readonly #limits: Limits;
  readonly #emit: EventSink;
  /** The SPS of the last picture. The back end is configured for its format. */
  #sps: Sps | undefined;
  #dpb = new Dpb();
  #entry = new EntryPoint();
  #frame: OpenFrame | undefined;
  #picture: OpenPicture | undefined;
  /** `Slice.picture` of the last picture that was begun or passed over. */
  #pictureNumber = -1;

  constructor(backend: Backend, limits: Limits, emit: EventSink) {
    this.#backend = backend;
    this.#limits = limits;
    this.#emit = emit;
  }

  /**
   * Decodes a slice, unless it first has to finish a picture or let frames out.
   * Then the caller takes those, and offers the slice again.
   *
   * @returns Whether the slice was used up.
   * @throws {DecodeError} If the stream is unsupported or past a limit.
   */
  decode(slice: CodedSlice): boolean {
    const stray = strayTool(slice);
    if (stray) {
      this.#emit({ type: "damage", error: stray });
      return true;
    }
    const begins = slice.picture !== this.#pictureNumber;
    if (begins && !this.#makeWayFor(slice.header)) return false;
    checkSupport(slice, this.#limits);
    if (begins) this.#beginPicture(slice);
    if (this.#picture) this.#decodeSlice(this.#picture, slice);
    return true;
  }

  /** The next frame. Its surface is valid until `decode` is called. */
  take(): FrameStore | undefined {
    return this.#dpb.output.take();
  }

  /** Finishes what is open and lets all frames out. References are kept. */
  flush(): void {
    this.#endPicture();
    this.#endFrame();
    this.#dpb.output.drain();
  }

  /** Lets the finished frames out, and drops the open one. */
  abort(): void {
    this.#picture = this.#frame = undefined;
    this.#dpb.output.drain();
  }

  /** Ends what `header`'s picture cannot go on with. True if it may begin. */
  #makeWayFor(header: SliceHeader): boolean {
    if (this.#picture) {
      this.#endPicture();
      return false;
    }
    if (this.#frame && !isSecondField(header, this.#frame)) this.#endFrame();
    if (header.idrPicId !== undefined || !this.#fits(header.pps.sps)) {
      this.#dpb.output.drain();
    }
    return !this.#dpb.output.hasReady;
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
    if (store.decoded === 0 && this.#entry.shows(slice, poc)) {
      store.shown = true;
      this.#dpb.output.showFrom(poc);
    }
    this.#backend.beginPicture({
      surface: store.surface,
      structure: header.structure,
      mbaff: header.mbaff,
      topPoc: store.topPoc,
      bottomPoc: store.bottomPoc,
      concealFrom: this.#dpb.references.findLast((other) => other !== store)
        ?.surface,
    });
    this.#picture = { frame, first: slice, poc, broken: false };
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
      this.#lackReference("A picture comes before any key frame", slice);
      return undefined;
    }
    const gap = this.#dpb.fillGap(header);
    if (gap > 0 && !sps.gapsAllowed) {
      const reason = `Reference frames are lost: frame_num skips ${gap}`;
      this.#lackReference(reason, slice);
    }
    const store = this.#dpb.allocate(header);
    store.interlaced = header.mbaff || header.structure !== Structure.Frame;
    store.timestamp = slice.timestamp;
    store.sei = slice.sei;
    return this.#frame = { store, reference: header.reference };
  }

  #decodeSlice(picture: OpenPicture, slice: CodedSlice): void {
    const { store } = picture.frame;
    const dpb = this.#dpb;
    const lists = buildReferenceLists(
      dpb.references,
      slice.header,
      picture.poc,
    );
    // Pictures on the way to a recovery point lack references by design.
    if (store.shown) {
      for (const list of lists) {
        this.#checkList(list, store, slice);
      }
    }
    if (store.decoded === 0 && store.type !== "B" && slice.type !== "I") {
      store.type = slice.type === "B" ? "B" : "P";
    }

    const { remaining, error } = this.#backend.decodeSlice(
      createSliceJob(slice, lists, () => dpb.standIn(store)),
    );
    if (error) {
      picture.broken = store.concealed = true;
      const located = locate(error, locationOf(slice.nal));
      this.#emit({ type: "damage", error: located });
    }
    if (remaining === 0) this.#endPicture();
  }

  #checkList(list: ListEntry[], store: FrameStore, slice: CodedSlice): void {
    if (list[0] === "empty" || list.includes("lost")) {
      store.concealed = true;
      this.#lackReference("A slice refers to a picture that is absent", slice);
    }
    store.concealed ||= list.some((entry) =>
      typeof entry === "object" && entry.store.concealed
    );
  }

  #endPicture(): void {
    if (!this.#picture) return;
    const { frame: { store }, first, poc, broken } = this.#picture;
    this.#picture = undefined;
    const missing = this.#backend.endPicture();
    const fields = first.header.structure === Structure.Frame ? 1 : 2;
    this.macroblocks += store.sps.widthInMbs * store.sps.heightInMbs / fields;
    store.concealed ||= missing > 0;
    if (missing > 0 && !broken) {
      const error = new DecodeError(
        "missing-slice",
        `No slice covers ${missing} macroblocks of a picture`,
        locationOf(first.nal),
      );
      this.#emit({ type: "damage", error });
    }
    if (this.#dpb.endPicture(store, first.header, poc)) this.#entry.restart();
    if (store.decoded === Structure.Frame) this.#endFrame();
  }

  #endFrame(): void {
    if (!this.#frame) return;
    const { store } = this.#frame;
    this.#frame = undefined;
    if (store.decoded !== Structure.Frame) {
      this.#backend.completeFrame(store.surface, store.decoded as Structure);
    }
    this.#dpb.output.add(store, this.#dpb.references);
  }

  #lackReference(reason: string, { nal }: CodedSlice): void {
    const error = new DecodeError("missing-reference", reason, locationOf(nal));
    this.#emit({ type: "damage", error });
  }
}

/** Whether a picture completes the field pair that `frame` began (clause 3). */
function isSecondField(header: SliceHeader, frame: OpenFrame): boolean {
  const { store, reference } = frame;
  return (header.structure ^ store.decoded) === Structure.Frame &&
    header.frameNum === store.frameNum && header.reference === reference &&
    header.idrPicId === undefined && header.pps.sps === store.sps;
}
