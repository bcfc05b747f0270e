import type { Backend } from "../../core/h264/backend.ts";
import type { FrameStore } from "../../core/h264/frame_store.ts";
import { DEFAULT_LIMITS } from "../../core/h264/limits.ts";
import { PictureDecoder } from "../../core/h264/picture_decoder.ts";
import type { CodedSlice } from "../../core/h264/slice_reader.ts";
import type { Rectangle } from "../../core/h264/sps.ts";
import type { Plane } from "../../core/picture.ts";
import { EventLog } from "../event_log.ts";
import { DecodedFrame, type Frame } from "../frame.ts";
import { FramePool, type SizedPlane } from "../frame_pool.ts";
import type { FrameStreamOptions } from "../options.ts";
import { workOfBytes } from "../pacer.ts";
import { Timeline } from "../timeline.ts";

/**
 * Gives the next slice, which stays valid until the next call; "end" at a
 * flush; or `undefined` after input that was not a slice.
 */
export type SliceSource = () => CodedSlice | "needs-input" | "end" | undefined;

/** Bounds a call of `next` on input that finishes no picture. */
const MAX_STEPS = 256;

/** Loads the WebAssembly module, and the software path if `options` need it. */
export async function loadBackend(
  { entropy, trace, modules }: FrameStreamOptions,
): Promise<() => Backend> {
  const [host, software] = await Promise.all([
    import("../../hw/host/h264/backend.ts"),
    entropy === "software" || trace
      ? import("../../core/h264/software/slice_data.ts")
      : undefined,
  ]);
  const module = modules?.h264 ?? await host.loadH264Module();
  return () =>
    host.createH264Backend(module, {
      parser: software?.createSliceDataParser(trace),
    });
}

/** Pulls slices through the decoding process, and wraps what comes out. */
export class FrameDecoder {
  readonly events: EventLog;
  readonly #createBackend: () => Backend;
  readonly #options: FrameStreamOptions;
  readonly #pool = new FramePool();
  #timeline = new Timeline();
  /** Taken at the first slice, so that an idle decoder holds no memory. */
  #backend: Backend | undefined;
  #pictures: PictureDecoder | undefined;
  /** A slice that has to wait until the frames before it are taken. */
  #deferred: CodedSlice | undefined;
  #borrowed: Frame | undefined;
  /** What ended decoding. It is thrown once the good frames are out. */
  #failure: { readonly error: unknown } | undefined;
  #flushed = false;
  #gaveFrame = false;
  #work = 0;

  constructor(createBackend: () => Backend, options: FrameStreamOptions) {
    this.#createBackend = createBackend;
    this.#options = options;
    this.events = new EventLog(options);
  }

  get work(): number {
    return this.#work + (this.#pictures?.macroblocks ?? 0);
  }

  /** Decodes at most one picture from `source`. */
  next(source: SliceSource): Frame | "needs-input" | "pending" {
    this.#borrowed?.close();
    const macroblocks = this.#pictures?.macroblocks ?? 0;
    for (let step = 0; step < MAX_STEPS; step++) {
      const store = this.#pictures?.take();
      if (store) return this.#wrap(store);
      if (this.#failure) throw this.#failure.error;
      if (this.#flushed) {
        this.#flushed = false;
        if (!this.#gaveFrame) throw this.events.explainSilence();
      }
      if ((this.#pictures?.macroblocks ?? 0) > macroblocks) break;
      try {
        if (!this.#advance(source)) return "needs-input";
      } catch (error) {
        this.#failure = { error };
        this.#pictures?.abort();
      }
    }
    return "pending";
  }

  /** Drops all pictures, and any failure. */
  reset(): void {
    this.#borrowed?.close();
    this.#work = this.work;
    this.#pictures = this.#deferred = this.#failure = undefined;
    this.#flushed = false;
    this.#timeline = new Timeline();
  }

  dispose(): void {
    this.reset();
    this.#pool.dispose();
    this.#backend?.dispose();
    this.#backend = undefined;
  }

  /** Takes one step. False if there is no input for it. */
  #advance(source: SliceSource): boolean {
    const input = this.#deferred ?? source();
    if (input === "needs-input") return false;
    if (input === "end") {
      this.#flushed = true;
      this.#pictures?.flush();
    } else if (input) {
      this.#backend ??= this.#createBackend();
      this.#pictures ??= new PictureDecoder(
        this.#backend,
        DEFAULT_LIMITS,
        this.events.emit,
      );
      this.#deferred = this.#pictures.decode(input) ? undefined : input;
      this.#work += workOfBytes(input.nal.data.length);
    }
    return true;
  }

  #wrap(store: FrameStore): Frame {
    const { visible, vui } = store.sps;
    const { borrow, modules } = this.#options;
    const planes = this.#backend!.planes(store.surface)
      .map((plane, i) => crop(plane, visible, i === 0 ? 0 : 1));
    const frame = new DecodedFrame(
      {
        width: visible.width,
        height: visible.height,
        timestamp: this.#timeline.stamp(store.timestamp, vui.frameRate),
        colorSpace: vui.colorSpace,
        matrixCoefficients: vui.matrixCoefficients,
        type: store.type,
        interlaced: store.interlaced,
        concealed: store.concealed,
      },
      borrow
        ? { planes: planes.map(({ data, stride }) => ({ data, stride })) }
        : this.#pool.copy(planes),
      modules?.pixels,
    );
    if (borrow) this.#borrowed = frame;
    this.#gaveFrame = true;
    return frame;
  }
}

/** The visible part of a plane that is subsampled by `shift` both ways. */
function crop(plane: Plane, visible: Rectangle, shift: 0 | 1): SizedPlane {
  const { data, stride } = plane;
  // Monochrome frames may have an odd size.
  const width = visible.width + shift >> shift;
  const height = visible.height + shift >> shift;
  const start = (visible.y >> shift) * stride + (visible.x >> shift);
  const end = start + (height - 1) * stride + width;
  return { data: data.subarray(start, end), stride, width, height };
}
