import type { ProcessOptions } from "../controls.ts";
import { DecodeError } from "../errors.ts";
import type { Admission } from "../h26x/admission.ts";
import type { AllLimits } from "../limits.ts";
import { type Backend, isSameFormat, Structure } from "./backend.ts";
import {
  type Buffering,
  bufferingOf,
  declaredReorderOf,
  unitBytesOf,
} from "./buffering.ts";
import { concealmentSources } from "./concealment.ts";
import { DamageTracker, inherit } from "./damage.ts";
import type { Delivery } from "../process/delivery.ts";
import { Dpb } from "./dpb.ts";
import { EntryPoint, RecoveryPoints, Skipping, wants } from "./entry_point.ts";
import type { FrameStore } from "./frame_store.ts";
import {
  isSecondField,
  macroblocksOf,
  type OpenFrame,
  OpenPicture,
} from "./open_picture.ts";
import type { OutputOrder } from "./output_order.ts";
import type { Pps } from "./pps.ts";
import { buildReferenceLists } from "./reference_lists.ts";
import { bytesOf, createSliceJob } from "./slice_job.ts";
import { SlicePlacer } from "./slice_placement.ts";
import type { CodedSlice } from "./slice_reader.ts";
import type { Sps } from "./sps.ts";
import { createAdmission, strayTool } from "./support.ts";

/** What the decoding process has to ask before it uses memory or time. */
export interface Allowance {
  readonly limits: AllLimits;
  /** Takes on a sequence, or gives the error for the limit that it is past. */
  admit(sps: Sps): DecodeError | undefined;
  /** Takes on so many surfaces, if `admit` has left them out. It may throw. */
  reserve?(sps: Sps, surfaces: number): void;
  /** Counts macroblocks that are about to be decoded. It may throw. */
  spend(macroblocks: number): void;
}

/**
 * The decoding process of clause 8 above the slice data: it groups slices into
 * pictures and fields into frames, and drives a back end.
 *
 * It goes by headers alone, so that it can run ahead of a back end with threads.
 * The rest it leaves to steps of the `Delivery`: only they know what became of
 * slice data, and only they may change what a user sees.
 */
export class PictureDecoder {
  /** Macroblocks in the pictures finished so far: a measure of work. */
  macroblocks = 0;
  /** What the back end waits for, if that is why the last slice was not used up. */
  preparing: Promise<void> | undefined;
  readonly #backend: Backend;
  readonly #allowance: Allowance;
  readonly #delivery: Delivery<FrameStore, OutputOrder>;
  /** Read at each picture, as the caller may change them. */
  readonly #options: ProcessOptions;
  readonly #admission: Admission<Pps>;
  readonly #damage: DamageTracker;
  readonly #placer = new SlicePlacer();
  readonly #recoveryPoints = new RecoveryPoints();
  /** The SPS of the last picture. The back end is configured for its format. */
  #sps: Sps | undefined;
  #dpb = new Dpb();
  #entry = new EntryPoint();
  #skipping = new Skipping();
  #idrPicId: number | undefined;
  #frame: OpenFrame | undefined;
  #picture: OpenPicture | undefined;
  /** `Slice.picture` of the last picture that was begun or passed over. */
  #pictureNumber = -1;
  /** `Slice.picture` of the last picture for which `#makeWayFor` ended the one before. */
  #expectedNumber = -1;
  /** Whether a frame has ended since the last `hurry`, and may go sooner for it. */
  #mayHurry = false;
  #toldOfLateFrame = false;

  constructor(
    backend: Backend,
    allowance: Allowance,
    delivery: Delivery<FrameStore, OutputOrder>,
    options: ProcessOptions = {},
  ) {
    this.#backend = backend;
    this.#allowance = allowance;
    this.#options = options;
    this.#admission = createAdmission((sps) => allowance.admit(sps));
    this.#damage = new DamageTracker(delivery.report);
    this.#delivery = delivery;
    if (backend.threads) delivery.queueWith(backend.threads.ready, () => {});
  }

  /**
   * Decodes a slice, unless the delivery first has to become idle or the back
   * end is `preparing`. Then the caller sees to that, and offers the slice again.
   * The surfaces of frames that were taken before this call are not valid any more.
   *
   * @returns Whether the slice was used up.
   * @throws {DecodeError} If the stream is unsupported or past a limit.
   */
  decode(slice: CodedSlice): boolean {
    const begins = slice.picture !== this.#pictureNumber;
    if (begins && !this.#makeWayFor(slice)) return false;
    // A slice counts only if its picture is not whole yet, which steps find out.
    if (!begins && !this.#delivery.idle && this.#hides(slice)) return false;
    if (this.#holdsBack(slice)) return true;
    if (begins && !this.#isPreparedFor(slice.header.pps.sps)) return false;
    if (begins) this.#beginPicture(slice);
    if (this.#picture?.frame.decodes) this.#decodeSlice(this.#picture, slice);
    return true;
  }

  /** Gives, once, the refusal that nothing has yet shown to be mere damage. */
  takeDoubt(): DecodeError | undefined {
    return this.#admission.takeDoubt();
  }

  /** Finishes what is open and lets all frames out. References are kept. */
  flush(): void {
    this.endPicture();
    this.#endFrame();
    this.#drain();
  }

  /** Notes that the input has run out for now. */
  hurry(): void {
    if (!this.#mayHurry || this.#options.expectsInput) return;
    this.#mayHurry = false;
    this.#delivery.queue(() => this.#delivery.output.hurry());
  }

  /** Whether `slice` is left out, as it is past a limit or has a tool that is not built. */
  #holdsBack(slice: CodedSlice): boolean {
    const { header: { pps }, repeatedSets, picture, nal } = slice;
    const refusal = this.#admission.judge(pps, repeatedSets, picture, nal);
    const stray = !refusal && strayTool(slice);
    if (refusal) {
      this.#delivery.emit({ type: "damage", error: refusal });
      this.#delivery.queue(() => this.#damage.askForKeyFrame());
    } else if (stray) {
      this.#delivery.queue(() => this.#damage.noteStray(stray, slice));
    }
    return Boolean(refusal || stray);
  }

  /** Whether a further slice would keep the open picture's frame from the user. */
  #hides(slice: CodedSlice): boolean {
    const store = this.#picture?.frame.store;
    return store !== undefined && !slice.redundant &&
      (this.#entry.retracts(slice) ||
        !store.skipped && !wants(slice, this.#options.skip));
  }

  #drain(): void {
    this.#delivery.queue(() => this.#delivery.output.drain());
  }

  /** Ends what `slice`'s picture cannot go on with. True if it may begin. */
  #makeWayFor({ header, picture }: CodedSlice): boolean {
    const fits = this.#fits(header.pps.sps);
    if (picture !== this.#expectedNumber) {
      this.#expectedNumber = picture;
      this.endPicture();
      if (this.#frame && !isSecondField(header, this.#frame)) this.#endFrame();
      if (header.idrPicId !== undefined || !fits) this.#drain();
    }
    // Without threads, frames leave first so that their surfaces can be reused.
    return this.#delivery.idle || fits && this.#backend.threads !== undefined;
  }

  #isPreparedFor(sps: Sps): boolean {
    this.preparing = undefined;
    if (!this.#fits(sps)) this.preparing = this.#backend.prepare?.(sps);
    return !this.preparing;
  }

  #fits(sps: Sps): boolean {
    return this.#sps !== undefined && isSameFormat(sps, this.#sps);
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
    if (leads) this.#describeFrame(frame, slice, poc);
    else store.notes!.sei = store.notes!.sei.concat(slice.sei);
    if (!store.sps.frameMbsOnly) {
      store.notes!.bottomDelay = store.bottomPoc - store.topPoc;
    }
    if (frame.decodes) {
      // A reference may stand for a lost frame, and so need the grey surface.
      this.#reserve(store, references.length > 0);
      this.#allowance.spend(macroblocksOf(header));
      this.#backend.beginPicture({
        surface: store.surface,
        structure: header.structure,
        mbaff: header.mbaff,
        topPoc: store.topPoc,
        bottomPoc: store.bottomPoc,
        concealment: {
          mode: this.#options.concealment ?? "motion",
          ...concealmentSources(references, store, header, poc),
        },
      });
    }
    this.#placer.beginPicture();
    this.#picture = new OpenPicture(
      frame,
      slice,
      poc,
      references,
      this.#damage,
    );
  }

  #reserve({ sps }: OpenFrame["store"], withGrey: boolean): void {
    this.#allowance.reserve?.(sps, this.#dpb.surfacesUsed + Number(withGrey));
  }

  #beginFrame(slice: CodedSlice): OpenFrame | undefined {
    const { header } = slice;
    const { sps } = header.pps;
    if (!this.#fits(sps)) {
      this.#dpb = new Dpb();
      this.#entry = new EntryPoint();
      this.#skipping = new Skipping();
      this.#recoveryPoints.restart();
      this.#backend.configure(sps);
    }
    this.#sps = sps;
    const admitted = this.#entry.admits(slice);
    if (!admitted) {
      this.#lackReference("A picture comes before any key frame", slice);
      this.#delivery.queue(() => this.#damage.askForKeyFrame());
      if (!this.#options.showUnrecovered) return void this.#dpb.forget();
    }
    const gap = this.#dpb.fillGap(slice);
    if (gap > 0 && !sps.gapsAllowed) {
      const reason = `Reference frames are lost: frame_num skips ${gap}`;
      this.#lackReference(reason, slice);
      this.#recoveryPoints.noteGapBefore(slice);
    }
    const decodes = this.#skipping.decodes(slice, this.#options.skip);
    return this.#frame = {
      store: decodes
        ? this.#dpb.allocate(header, this.#delivery.held)
        : this.#dpb.allocateSkipped(header),
      reference: header.reference,
      decodes,
      admitted,
      buffering: this.#bufferingOf(sps),
    };
  }

  /** Settles all about a frame that its first slice and order count tell. */
  #describeFrame(frame: OpenFrame, slice: CodedSlice, poc: number): void {
    const { store } = frame;
    const { header, sei, lastingSei, temporalId } = slice;
    if (header.idrPicId !== undefined) {
      this.#idrPicId = header.idrPicId;
      this.#recoveryPoints.restart();
    }
    if (frame.admitted && this.#entry.shows(slice, poc)) {
      store.shown = true;
      this.#delivery.queue(() => this.#delivery.output.showFrom(poc));
    }
    store.skipped = !frame.decodes ||
      !this.#skipping.gives(slice, poc, this.#options.skip);
    if (!frame.decodes && slice.type === "B") store.type = "B";
    store.latestRecovery = this.#recoveryPoints.latestRecoveryOf(slice, poc);
    store.interlaced = header.mbaff || header.structure !== Structure.Frame;
    store.timestamp = slice.timestamp;
    store.notes = {
      header,
      sei,
      lastingSei,
      temporalId,
      idrPicId: this.#idrPicId,
      poc,
      bottomDelay: 0,
      longTermMarks: [],
    };
  }

  #bufferingOf(sps: Sps): Buffering {
    const { noDelay, lowLatency } = this.#options;
    const hurries = noDelay || lowLatency && !declaredReorderOf(sps);
    const { order = hurries ? "decode" : "display" } = this.#options;
    const buffering = bufferingOf(sps, this.#allowance.limits);
    if (order === "decode") return { ...buffering, capacity: 0 };
    if (!noDelay) return buffering;
    const reorderDepth = declaredReorderOf(sps);
    return reorderDepth === undefined
      ? { ...buffering, prompt: true }
      : { ...buffering, reorderDepth };
  }

  #lackReference(reason: string, slice: CodedSlice): void {
    this.#delivery.queue(() =>
      this.#damage.tell("missing-reference", reason, slice)
    );
  }

  #decodeSlice(picture: OpenPicture, slice: CodedSlice): void {
    const { references, poc, frame: { store } } = picture;
    const placement = this.#placer.place(slice.header);
    if (!placement) return;
    if (placement instanceof DecodeError) {
      return this.#delivery.queue(() => {
        if (!picture.concluded) {
          picture.settleSlice(slice, [], { error: placement });
        }
      });
    }
    const lists = buildReferenceLists(references, slice.header, poc);
    // A redundant slice may turn out not to be needed.
    if (!slice.redundant || slice === picture.first) {
      this.#weigh(picture, slice);
    }
    const job = createSliceJob(
      slice,
      placement,
      lists,
      () => {
        this.#reserve(store, true);
        return this.#dpb.standIn(store);
      },
      unitBytesOf(store.sps, this.#allowance.limits),
      this.#options.degrade,
    );
    this.#delivery.queueWith(
      this.#backend.decodeSlice(job),
      (result) => {
        // It would have been dropped, had the picture been known to be whole.
        if (picture.concluded) return;
        if (placement.redundancy === "begins") {
          this.#allowance.spend(macroblocksOf(slice.header));
        }
        picture.settleSlice(slice, lists, result);
        if (result.remaining > 0) return;
        // A whole picture ends here, before whatever was queued behind this slice.
        if (picture === this.#picture) this.endPicture();
        picture.conclude(0);
      },
      { bytes: bytesOf(job) },
    );
  }

  /** Notes what a slice's dependence on other pictures means for its frame. */
  #weigh(picture: OpenPicture, slice: CodedSlice): void {
    const { references, frame: { store } } = picture;
    if (this.#entry.retracts(slice)) {
      this.#entry.leave();
      store.shown = false;
    }
    const entry = this.#entry.reachedPast(slice, references);
    // Leading frames lack references by design, and are not shown.
    if (entry !== undefined && store.shown) {
      this.#delivery.queue(() => inherit(store, entry));
    }
    // The first slice need not be the most dependent one.
    if (picture.leads && !wants(slice, this.#options.skip)) {
      store.skipped = true;
    }
  }

  /** Finishes the open picture, as no more of its slices will come. */
  endPicture(): void {
    const picture = this.#picture;
    if (!picture) return;
    this.#picture = undefined;
    const { frame: { store, decodes, buffering }, first: { header }, poc } =
      picture;
    const missing = decodes ? this.#backend.endPicture() : 0;
    if (decodes) this.macroblocks += macroblocksOf(header);
    const restarts = this.#dpb.endPicture(store, header, poc);
    if (restarts) {
      this.#entry.restart();
      this.#skipping.restart();
      this.#recoveryPoints.restart();
    }
    const whole = store.decoded === Structure.Frame;
    if (whole) this.#frame = undefined;

    const { output } = this.#delivery;
    const { references } = this.#dpb;
    this.#mayHurry = buffering.prompt === true;
    // V8 puts a function that is written straight into a property in its old generation,
    // where it would keep each picture's state alive until a full collection.
    const release = (): void => {
      if (restarts) output.drain();
      if (whole) this.#output(store, references, buffering);
    };
    picture.release = release;
    this.#delivery.queueWith(
      missing,
      (count) => picture.conclude(count),
      { stores: [store, ...picture.references] },
    );
  }

  /** Ends a frame that has only one field. */
  #endFrame(): void {
    if (!this.#frame) return;
    const { store, decodes, buffering } = this.#frame;
    const { references } = this.#dpb;
    this.#frame = undefined;
    this.#delivery.queueWith(
      decodes
        ? this.#backend.completeFrame(store.surface, store.decoded as Structure)
        : undefined,
      () => this.#output(store, references, buffering),
      { stores: [store] },
    );
  }

  #output(
    store: FrameStore,
    references: readonly FrameStore[],
    buffering: Buffering,
  ): void {
    const late = this.#delivery.output.add(store, references, buffering);
    // Without any capacity, decoding order was asked for.
    if (!late || !store.shown || store.skipped || !buffering.capacity) return;
    if (this.#toldOfLateFrame) return;
    this.#toldOfLateFrame = true;
    this.#delivery.report({
      type: "warning",
      message:
        "A frame comes out of order, as the stream reorders more than its headers say",
    });
  }
}
