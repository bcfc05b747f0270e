import { DecodeError } from "../../core/errors.ts";
import type { EventSink } from "../../core/events.ts";
import { type Backend, bitDepthOf } from "../../core/h264/backend.ts";
import { Delivery } from "../../core/process/delivery.ts";
import { CLEAN, type FrameStore } from "../../core/h264/frame_store.ts";
import { fieldCountOf, metadataOf } from "../../core/h264/metadata.ts";
import { PictureDecoder } from "../../core/h264/picture_decoder.ts";
import { pixelFormat } from "../../core/h264/profiles.ts";
import type { Keeper } from "../../core/h264/side_data.ts";
import type { CodedSlice } from "../../core/h264/slice_reader.ts";
import type { Rectangle } from "../../core/h264/sps.ts";
import { limitsOf } from "../../core/limits.ts";
import { type Plane, type Sampling, samplingOf } from "../../core/picture.ts";
import { type Counters, createCounters } from "./controls.ts";
import { EventLog } from "./event_log.ts";
import { DecodedFrame, type Frame } from "../frame/frame.ts";
import {
  FramePool,
  type PlaneLease,
  type SizedPlane,
} from "../frame/frame_pool.ts";
import type { FrameStreamOptions } from "./options.ts";
import { Timeline } from "../frame/timeline.ts";
import { Budget } from "../codecs/h264/budget.ts";

export { loadBackend } from "../codecs/h264/backends.ts";

/**
 * Gives the next slice, which stays valid until the next call; "end" at a
 * flush, or there the reason why the input is not H.264; "picture" where the
 * caller says that one ends; or `undefined` after input that was not a slice.
 */
export type SliceSource = () =>
  | CodedSlice
  | "needs-input"
  | "end"
  | DecodeError
  | "picture"
  | undefined;

/** Bounds a call of `next` on input that finishes no picture. */
const MAX_STEPS = 256;

/** Pulls slices through the decoding process, and wraps what comes out. */
export class FrameDecoder {
  /** Tells the user of an event, in its place among the others and the frames. */
  readonly emit: EventSink = (event) => this.#delivery.emit(event);
  readonly budget: Budget;
  readonly counters: Counters;
  readonly #events: EventLog;
  readonly #report: EventSink = (event) => {
    if (!this.#interruption) this.#events.emit(event);
  };
  readonly #createBackend: () => Backend;
  readonly #options: FrameStreamOptions;
  readonly #pool = new FramePool();
  readonly #sideDataPool = new FramePool();
  #delivery: Delivery;
  #timeline = new Timeline();
  /** Taken at the first slice, so that an idle decoder holds no memory. */
  #backend: Backend | undefined;
  #pictures: PictureDecoder | undefined;
  /** A slice that has to wait until the delivery is idle. */
  #deferred: CodedSlice | undefined;
  #borrowed: Frame | undefined;
  /** What ended decoding. It is thrown once the good frames are out. */
  #failure: { readonly error: unknown } | undefined;
  /** Whether input is held up until a flush or a failure has been delivered. */
  #ending = false;
  /** What the source said of the input at the last flush. */
  #refusal: DecodeError | undefined;
  /** Whether the last `next` stopped at a result that a worker owes. */
  #blocked = false;
  /** Whether `next` is under way, so that a call can only be from a callback. */
  #running = false;
  /** What a callback asked for. It waits until the memory is out of use. */
  #interruption: "reset" | "dispose" | undefined;
  /** The size of the last frame given. */
  #size: Rectangle | undefined;

  constructor(
    createBackend: () => Backend,
    options: FrameStreamOptions,
    counters: Counters = createCounters(),
  ) {
    this.counters = counters;
    this.budget = new Budget(limitsOf(options), counters, options.sideData);
    this.#createBackend = createBackend;
    this.#options = options;
    this.#events = new EventLog(options, counters);
    this.#delivery = new Delivery(this.#report);
  }

  get work(): number {
    return this.counters.work;
  }

  /** Decodes at most one picture from `source`. */
  next(source: SliceSource): Frame | "needs-input" | "pending" {
    if (this.#running) {
      throw new DOMException(
        "Cannot call next from one of the decoder's callbacks",
        "InvalidStateError",
      );
    }
    this.#running = true;
    try {
      const result = this.#run(source);
      return this.#interruption === "dispose" ? "needs-input" : result;
    } finally {
      const interruption = this.#interruption;
      this.#running = false;
      this.#interruption = undefined;
      if (interruption) this[interruption]();
    }
  }

  /** If the last `next` lacked a module or a worker's result, a promise of some progress. */
  wait(): Promise<void> | undefined {
    return this.#pictures?.preparing ??
      (this.#blocked ? this.#backend?.threads?.wait() : undefined);
  }

  /** Drops all pictures, and any failure. */
  reset(): void {
    if (this.#running) this.#interruption ??= "reset";
    else this.#clear();
  }

  dispose(): void {
    if (this.#running) this.#interruption = "dispose";
    else this.#clear();
    this.#pool.dispose();
    this.#sideDataPool.dispose();
  }

  #clear(): void {
    this.#borrowed?.close();
    this.#backend?.dispose();
    this.#backend =
      this.#pictures =
      this.#deferred =
      this.#failure =
        undefined;
    this.#ending = this.#blocked = false;
    this.#delivery = new Delivery(this.#report);
    this.#timeline = new Timeline();
  }

  #run(source: SliceSource): Frame | "needs-input" | "pending" {
    this.#borrowed?.close();
    this.#blocked = false;
    const macroblocks = this.#pictures?.macroblocks ?? 0;
    let starved = false;
    for (let step = 0; step < MAX_STEPS && !this.#interruption; step++) {
      // Workers get their pictures before the reader gets a frame.
      if (starved || !this.#readsAhead) {
        const store = this.#take();
        if (this.#interruption) break;
        const frame = store && this.#give(store);
        if (frame) return frame;
        if (store) continue;
        if (this.#failure) throw this.#failure.error;
        if (!this.#delivery.idle) {
          if (!starved && this.#readsAhead) continue;
          this.#blocked = !this.#backend!.threads!.assist();
          return starved && this.#blocked ? "needs-input" : "pending";
        }
        if (this.#ending) {
          this.#ending = false;
          this.#checkEnd();
        }
        if (starved) return "needs-input";
        if ((this.#pictures?.macroblocks ?? 0) > macroblocks) break;
      }
      starved = !this.#advance(source);
      if (this.#pictures?.preparing) break;
    }
    return "pending";
  }

  /** Whether to take more input although results are outstanding. */
  get #readsAhead(): boolean {
    const threads = this.#backend?.threads;
    return threads !== undefined && !this.#ending && !this.#deferred &&
      this.#delivery.hasRoom(threads.lookahead);
  }

  #take(): FrameStore | undefined {
    try {
      return this.#delivery.take();
    } catch (error) {
      this.#failure = { error };
      this.#ending = true;
      this.#delivery.abort();
      return this.#delivery.take();
    }
  }

  /** Takes one step. False if there is no input for it. */
  #advance(source: SliceSource): boolean {
    try {
      const input = this.#deferred ?? source();
      if (input === "needs-input") return false;
      if (input === "end" || input instanceof DecodeError) {
        this.#ending = true;
        this.#refusal = input === "end" ? undefined : input;
        this.#pictures?.flush();
      } else if (input === "picture") this.#pictures?.endPicture();
      else if (input) this.#decode(input);
    } catch (error) {
      this.#ending = true;
      this.#delivery.queue(() => {
        throw error;
      });
    }
    return true;
  }

  #decode(slice: CodedSlice): void {
    this.#backend ??= this.#createBackend();
    this.#pictures ??= new PictureDecoder(
      this.#backend,
      this.budget,
      this.#delivery,
      this.#options,
    );
    this.#deferred = this.#pictures.decode(slice) ? undefined : slice;
  }

  /** Throws if the input up to a flush ends in a refusal, or has no picture. */
  #checkEnd(): void {
    const refusal = this.#refusal ?? this.#pictures?.takeDoubt();
    if (refusal) throw refusal;
    const { frames, skipped } = this.counters;
    if (frames + skipped > 0 || this.#options.skip === "all") return;
    throw this.#events.explainSilence();
  }

  /** Makes a frame of a store whose turn has come, unless it is left out. */
  #give(store: FrameStore): Frame | undefined {
    if (!store.shown && !this.#options.showUnrecovered) return undefined;
    const { sps, notes } = store;
    const timestamp = this.#timeline.stamp(
      store.timestamp,
      sps.vui.frameRate,
      fieldCountOf(sps, notes!),
    );
    const withheld = store.damagedAt !== CLEAN &&
      this.#options.concealment === "off";
    if (store.skipped || withheld) return void this.counters.skipped++;
    const { width, height } = sps.visible;
    const before = this.#size ?? sps.visible;
    this.#size = sps.visible;
    if (width !== before.width || height !== before.height) {
      try {
        this.#events.emit({ type: "resize", width, height });
      } catch (error) {
        // The frames that wait come after the event, so they are dropped too.
        this.#clear();
        this.#failure = { error };
        return undefined;
      }
      if (this.#interruption) return undefined;
    }
    const frame = this.#wrap(store, timestamp);
    this.counters.frames++;
    this.counters.concealed += Number(frame.concealed);
    return frame;
  }

  #wrap(store: FrameStore, timestamp: number): Frame {
    const { sps, notes } = store;
    const { visible, vui } = sps;
    const { borrow, modules, sideData } = this.#options;
    const format = pixelFormat(sps);
    const sampling = samplingOf(format);
    const planes = sideData === "only"
      ? []
      : this.#backend!.planes(store.surface)
        .map((plane, i) =>
          crop(
            plane,
            visible,
            i ? sampling : { ...sampling, shiftX: 0, shiftY: 0 },
          )
        );
    const lease: PlaneLease = borrow || sideData === "only"
      ? { planes: planes.map(({ data, stride }) => ({ data, stride })) }
      : this.#pool.copy(planes);
    let kept: Uint8Array | undefined;
    const keep: Keeper = (bytes) =>
      borrow ? bytes : kept = this.#sideDataPool.hold(bytes);
    const frame = new DecodedFrame(
      {
        width: visible.width,
        height: visible.height,
        format,
        bitDepth: bitDepthOf(sps),
        pixelAspectRatio: vui.pixelAspectRatio,
        timestamp,
        colorSpace: vui.colorSpace,
        matrixCoefficients: vui.colorCodes?.matrix,
        type: store.type,
        interlaced: store.interlaced,
        concealed: store.damagedAt !== CLEAN || !store.shown,
        metadata: metadataOf.bind(undefined, sps, notes!),
        sideData: sideData
          ? {
            left: visible.x,
            top: visible.y,
            order: notes!.poc,
            ...this.#backend!.sideData!(store.surface, keep),
          }
          : undefined,
      },
      {
        planes: lease.planes,
        release: () => {
          lease.release?.();
          if (kept) this.#sideDataPool.recycle(kept);
        },
      },
      modules?.pixels,
    );
    if (borrow) this.#borrowed = frame;
    return frame;
  }
}

/** The visible part of a plane. Its width counts bytes. */
function crop(
  { data, stride }: Plane,
  visible: Rectangle,
  { shiftX, shiftY, bytes }: Sampling,
): SizedPlane {
  // Monochrome frames may have an odd size.
  const width = (visible.width + shiftX >> shiftX) * bytes;
  const height = visible.height + shiftY >> shiftY;
  const start = (visible.y >> shiftY) * stride + (visible.x >> shiftX) * bytes;
  const end = start + (height - 1) * stride + width;
  return { data: data.subarray(start, end), stride, width, height };
}
