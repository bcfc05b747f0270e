/**
 * The back end of the H.264 decoder: the host of its WebAssembly module.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import {
  chromaArrayTypeOf,
  type ImmediateBackend,
  isDeep,
  type PictureJob,
  type SliceDataParser,
  type SliceJob,
  type SliceResult,
  Structure,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import { unitBytesOf } from "../../../core/h264/buffering.ts";
import {
  RECORD_BITS,
  RECORD_SIZE,
  WIDE_RECORD_SIZE,
} from "../../../core/h264/record.ts";
import type {
  Keeper,
  MacroblockArrays,
  SideDataMode,
} from "../../../core/side_data.ts";
import { type AllLimits, DEFAULT_LIMITS } from "../../../core/limits.ts";
import type { Plane } from "../../../core/picture.ts";
import { PlainInstance } from "../runtime/arena.ts";
import { sizeOfJob, writeJob } from "./job.ts";
import * as layout from "./layout.ts";
import { HEAP_START, maxJobSize, usualJobSize } from "./memory_plan.ts";
import { type H264Exports, loadH264Module } from "./module.ts";
import { readSideData } from "./side_data.ts";
import { WITH_SAMPLES, WITHOUT_SAMPLES } from "../side_data/layout.ts";
import { sliceError } from "./slice_errors.ts";
import { Surfaces } from "./surfaces.ts";

export { loadH264Module };

/** The state in which the packed path ended a slice. */
export interface SliceEnd {
  /** Bits of the RBSP that were read; in CABAC, as the standard's engine reads. */
  readonly bitPosition: number;
  /** `2 * pStateIdx + valMPS`, by ctxIdx. */
  readonly contexts: Uint8Array;
}

/** The entropy path, and ways to watch it. */
export interface BackendOptions {
  /** They bound the slices that will come. */
  readonly limits?: AllLimits;
  /** The software path. Without it, the packed path runs. */
  readonly parser?: SliceDataParser;
  readonly sideData?: SideDataMode;
  /** Sees each macroblock's record, which is valid during the call. */
  readonly onRecord?: (record: Uint8Array) => void;
  readonly onSliceEnd?: (end: SliceEnd) => void;
}

const RECORD = layout.CONTEXT_START + layout.CONTEXT_RECORD;

class WasmBackend implements ImmediateBackend {
  readonly #instance: PlainInstance<H264Exports>;
  readonly #options: BackendOptions;
  #disposed = false;
  #surfaces!: Surfaces;
  #picture!: PictureJob;
  /** The address of the current picture's surface. */
  #address = 0;
  #job = 0;
  #jobSize = 0;
  #recordEnd = 0;

  constructor(module: WebAssembly.Module, options: BackendOptions) {
    const instance = this.#instance = PlainInstance.acquire<H264Exports>(
      module,
      HEAP_START,
      layout.CONTEXT_START,
    );
    this.#options = options;
    // V8 puts a function that is written straight into a property in its old generation,
    // where it would keep the back end of each seek alive until a full collection.
    const onRecord = (): void =>
      options.onRecord?.(instance.bytes.subarray(RECORD, this.#recordEnd));
    instance.callbacks.onRecord = onRecord;
  }

  configure(format: SurfaceFormat): void {
    const { sideData } = this.#options;
    this.#instance.reset();
    this.#surfaces = new Surfaces(this.#instance, format, sideData);
    if (sideData) {
      this.#instance.exports.enableSideData(
        sideData === "only" ? WITHOUT_SAMPLES : WITH_SAMPLES,
      );
    }
    this.#jobSize = 0;
    this.#recordEnd = RECORD +
      (isDeep(format) ? WIDE_RECORD_SIZE : RECORD_SIZE);
  }

  beginPicture(picture: PictureJob): void {
    this.#picture = picture;
    this.#address = this.#surfaces.addressOf(picture.surface);
    for (const layer of this.#surfaces.layers) {
      this.#surfaces.begin(picture, layer, this.#address + layer);
      this.#instance.exports.beginPicture(this.#address + layer);
    }
  }

  decodeSlice(slice: SliceJob): SliceResult {
    const { parser } = this.#options;
    const layer = this.#surfaces.layerOf(slice);
    // As with threads, a colour plane that is whole takes no more slices.
    if (this.#surfaces.layers.length > 1 && this.#remainingIn(layer) === 0) {
      return { remaining: this.#remaining() };
    }
    const lists = this.#surfaces.resolveLists(slice, this.#picture);
    const spare = slice.redundancy ? this.#surfaces.spareAddress(0) : 0;
    this.#reserveJob(sizeOfJob(slice));
    writeJob(
      this.#instance,
      this.#job,
      this.#address + layer,
      slice,
      lists,
      spare,
    );
    const error = parser ? this.#runSoftware(slice, parser) : this.#runPacked();
    // A slice that was merely cut short is right as far as it goes.
    if (error?.code === "invalid") this.#instance.exports.distrustSlice();
    return { remaining: this.#remaining(), error };
  }

  endPicture(): number {
    const { surface, structure } = this.#picture;
    const lost = this.#remaining();
    for (const layer of this.#surfaces.layers) {
      if (this.#remainingIn(layer) === 0) continue;
      const { exports } = this.#instance;
      if (this.#options.sideData === "only") {
        exports.noteLosses(this.#address + layer);
      } else exports.concealPicture(this.#address + layer);
    }
    this.#surfaces.finish(surface, structure);
    return lost;
  }

  completeFrame(surface: number, decoded: Structure): void {
    for (const layer of this.#surfaces.layers) {
      this.#instance.exports.completeFrame(
        this.#surfaces.addressOf(surface) + layer,
        Number(decoded === Structure.Bottom),
      );
    }
    this.#surfaces.finish(surface, Structure.Frame);
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#surfaces.planes(surface);
  }

  sideData(surface: number, keep: Keeper): MacroblockArrays {
    return readSideData(this.#instance, this.#surfaces, surface, keep);
  }

  dispose(): void {
    if (!this.#disposed) this.#instance.release();
    this.#disposed = true;
  }

  /** Makes room for a job. The plan has two: a usual one, and the largest. */
  #reserveJob(needed: number): void {
    if (needed <= this.#jobSize) return;
    const usual = usualJobSize(this.#surfaces.format);
    const most = unitBytesOf(
      this.#surfaces.format,
      this.#options.limits ?? DEFAULT_LIMITS,
    );
    const size = needed <= usual
      ? usual
      : Math.max(needed, maxJobSize(this.#surfaces.format, most));
    this.#job = this.#instance.allocate(size);
    this.#jobSize = size;
  }

  #remaining(): number {
    return this.#surfaces.layers.reduce(
      (sum, layer) => sum + this.#remainingIn(layer),
      0,
    );
  }

  #remainingIn(layer: number): number {
    return this.#instance
      .words[this.#address + layer + layout.PICTURE_REMAINING >> 2];
  }

  #runPacked(): DecodeError | undefined {
    const { words, exports } = this.#instance;
    const { onRecord, onSliceEnd } = this.#options;
    const errors = exports.decodeSlice(this.#job, onRecord !== undefined);
    if (errors) return sliceError(errors, exports.macroblockAddress());
    if (onSliceEnd) {
      const states = layout.CONTEXT_START + layout.CONTEXT_CABAC >> 2;
      const count = chromaArrayTypeOf(this.#surfaces.format) === 3
        ? layout.CABAC_CONTEXTS_444
        : layout.CABAC_CONTEXTS;
      const contexts = new Uint8Array(count).map((_, i) =>
        words[states + 2 * i + 1] >> 4
      );
      onSliceEnd({ bitPosition: exports.bitPosition(), contexts });
    }
  }

  #runSoftware(
    slice: SliceJob,
    parser: SliceDataParser,
  ): DecodeError | undefined {
    const { bytes, exports } = this.#instance;
    const recordBits = new Uint16Array(bytes.buffer, RECORD + RECORD_BITS, 1);
    exports.beginSlice(this.#job);
    try {
      parser(
        this.#surfaces.format,
        this.#picture,
        slice,
        (record, bits = 0) => {
          this.#options.onRecord?.(record);
          bytes.set(record, RECORD);
          recordBits[0] = Math.min(bits, 0xffff);
          const errors = exports.reconstructRecord();
          if (errors) throw sliceError(errors, exports.macroblockAddress());
        },
      );
    } catch (error) {
      if (error instanceof DecodeError) return error;
      throw error;
    } finally {
      exports.endSlice();
    }
  }
}

/** Makes a back end over an instance from the pool; `dispose` returns it. */
export function createH264Backend(
  module: WebAssembly.Module,
  options: BackendOptions = {},
): ImmediateBackend {
  return new WasmBackend(module, options);
}
