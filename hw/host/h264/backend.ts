/**
 * The back end of the H.264 decoder: the host of its WebAssembly module.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import {
  type ImmediateBackend,
  MAX_SURFACES,
  type PictureJob,
  type Reference,
  type SliceDataParser,
  type SliceJob,
  type SliceResult,
  Structure,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import { unitBytesOf } from "../../../core/h264/buffering.ts";
import { RECORD_SIZE } from "../../../core/h264/record.ts";
import { type AllLimits, DEFAULT_LIMITS } from "../../../core/limits.ts";
import type { Plane } from "../../../core/picture.ts";
import { type ResolvedReference, writeConcealment, writeJob } from "./job.ts";
import * as layout from "./layout.ts";
import {
  jobSize,
  type MemoryPlan,
  planFormat,
  usualJobSize,
} from "./memory_plan.ts";
import { Instance } from "./module.ts";
import { sliceError } from "./slice_errors.ts";

export { loadH264Module } from "./module.ts";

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
  /** Sees each macroblock's record, which is valid during the call. */
  readonly onRecord?: (record: Uint8Array) => void;
  readonly onSliceEnd?: (end: SliceEnd) => void;
}

/** A mid-grey surface, which stands in for pictures that were never written. */
const GREY = MAX_SURFACES;
const RECORD = layout.CONTEXT_START + layout.CONTEXT_RECORD;

class WasmBackend implements ImmediateBackend {
  readonly #instance: Instance;
  readonly #options: BackendOptions;
  #disposed = false;
  #format!: SurfaceFormat;
  #plan!: MemoryPlan;
  #picture!: PictureJob;
  /** The address of each surface that has one. */
  #surfaces: number[] = [];
  /** The fields of each surface that hold a finished picture. */
  readonly #finished = new Uint8Array(MAX_SURFACES);
  #job = 0;
  #jobSize = 0;

  constructor(module: WebAssembly.Module, options: BackendOptions) {
    const instance = this.#instance = Instance.acquire(module);
    this.#options = options;
    instance.onRecord = () =>
      options.onRecord?.(instance.bytes.subarray(RECORD, RECORD + RECORD_SIZE));
  }

  configure(format: SurfaceFormat): void {
    const instance = this.#instance;
    const plan = this.#plan = planFormat(format);
    this.#format = format;
    this.#surfaces = [];
    this.#finished.fill(0);
    this.#jobSize = 0;
    instance.reset();
    instance.exports.configure(
      format.widthInMbs,
      format.heightInMbs,
      format.chromaFormatIdc !== 0,
      plan.stride,
      plan.mapOffset,
      plan.infoOffset,
      plan.lumaOffset,
      plan.chromaOffset,
      instance.allocate(plan.columnsSize),
      instance.allocate(plan.scratchSize),
    );
  }

  beginPicture(picture: PictureJob): void {
    const { surface, structure } = this.#picture = picture;
    const address = this.#addressOf(surface);
    // Only a second field finds its own half of the surface free.
    if (this.#finished[surface] & structure) this.#finished[surface] = 0;
    const { words, exports } = this.#instance;
    words[address + layout.PICTURE_STRUCTURE >> 2] = structure;
    words[address + layout.PICTURE_MBAFF >> 2] = Number(picture.mbaff);
    words[address + layout.PICTURE_TOP_POC >> 2] = picture.topPoc;
    words[address + layout.PICTURE_BOTTOM_POC >> 2] = picture.bottomPoc;
    const { mode, past, future } = picture.concealment;
    const sources = [past, future].map((source) =>
      source && this.#standIn(source.surface, source.structure) !== GREY
        ? this.#resolve(source)
        : undefined
    );
    writeConcealment(words, address, mode, sources);
    exports.beginPicture(address);
  }

  decodeSlice(slice: SliceJob): SliceResult {
    const { parser } = this.#options;
    // The field macroblocks of a frame double each list.
    const limit = layout.MAX_REFERENCES >> Number(this.#picture.mbaff);
    if (Math.max(...slice.numRefIdxActive) > limit) {
      throw new RangeError(`Cannot take more than ${limit} references`);
    }
    const lists = slice.lists.map((list) =>
      list.map((reference) => this.#resolve(reference))
    );
    this.#reserveJob(parser ? 0 : slice.payload.length);
    writeJob(
      this.#instance,
      this.#job,
      this.#surfaces[this.#picture.surface],
      slice,
      lists,
    );
    const error = parser
      ? this.#runSoftware(slice, parser)
      : this.#runPacked(slice);
    // A slice that was merely cut short is right as far as it goes.
    if (error?.code === "invalid") this.#instance.exports.distrustSlice();
    return { remaining: this.#remaining(), error };
  }

  endPicture(): number {
    const { surface, structure } = this.#picture;
    const lost = this.#remaining();
    if (lost > 0) {
      this.#instance.exports.concealPicture(this.#surfaces[surface]);
    }
    this.#finished[surface] |= structure;
    return lost;
  }

  completeFrame(surface: number, decoded: Structure): void {
    this.#instance.exports.completeFrame(
      this.#addressOf(surface),
      Number(decoded === Structure.Bottom),
    );
    this.#finished[surface] = Structure.Frame;
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    const address = this.#addressOf(surface);
    const { stride, lumaOffset, chromaOffset } = this.#plan;
    const { widthInMbs, heightInMbs } = this.#format;
    const plane = (offset: number, size: number): Plane => {
      const start = address + offset;
      const end = start + (size * heightInMbs - 1) * stride + size * widthInMbs;
      return { data: this.#instance.bytes.subarray(start, end), stride };
    };
    return [
      plane(lumaOffset, 16),
      plane(chromaOffset, 8),
      plane(chromaOffset + stride / 2, 8),
    ];
  }

  dispose(): void {
    if (!this.#disposed) this.#instance.release();
    this.#disposed = true;
  }

  #addressOf(surface: number): number {
    let address = this.#surfaces[surface];
    if (address !== undefined) return address;
    const instance = this.#instance;
    address = this.#surfaces[surface] = instance.allocate(
      this.#plan.surfaceSize,
    );
    if (surface === GREY) instance.exports.clearSurface(address);
    else if (this.#format.chromaFormatIdc === 0) {
      instance.exports.clearChroma(address);
    }
    return address;
  }

  /** `surface` if it holds a finished `structure`, and otherwise the grey one. */
  #standIn(surface: number | undefined, structure: Structure): number {
    if (surface === undefined) return GREY;
    return (this.#finished[surface] & structure) === structure ? surface : GREY;
  }

  #resolve(reference: Reference): ResolvedReference {
    const surface = this.#standIn(reference.surface, reference.structure);
    const number = surface === GREY ? GREY : reference.id ?? surface;
    return { reference, number, address: this.#addressOf(surface) };
  }

  /** Makes room for a job. The plan has two: a usual one, and the largest. */
  #reserveJob(payloadSize: number): void {
    const needed = jobSize(payloadSize);
    if (needed <= this.#jobSize) return;
    const usual = usualJobSize(this.#format);
    const most = unitBytesOf(
      this.#format,
      this.#options.limits ?? DEFAULT_LIMITS,
    );
    const size = needed <= usual ? usual : Math.max(needed, jobSize(most));
    this.#job = this.#instance.allocate(size);
    this.#jobSize = size;
  }

  #remaining(): number {
    const surface = this.#surfaces[this.#picture.surface];
    return this.#instance.words[surface + layout.PICTURE_REMAINING >> 2];
  }

  #runPacked(slice: SliceJob): DecodeError | undefined {
    const { bytes, words, exports } = this.#instance;
    const { onRecord, onSliceEnd } = this.#options;
    bytes.set(slice.payload, this.#job + layout.JOB_PAYLOAD);
    const errors = exports.decodeSlice(this.#job, onRecord !== undefined);
    if (errors) return sliceError(errors, exports.macroblockAddress());
    if (onSliceEnd) {
      const states = layout.CONTEXT_START + layout.CONTEXT_CABAC >> 2;
      const contexts = new Uint8Array(layout.CABAC_CONTEXTS).map((_, i) =>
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
    exports.beginSlice(this.#job);
    try {
      parser(this.#format, this.#picture, slice, (record) => {
        this.#options.onRecord?.(record);
        bytes.set(record, RECORD);
        const errors = exports.reconstructRecord();
        if (errors) throw sliceError(errors, exports.macroblockAddress());
      });
    } catch (error) {
      if (error instanceof DecodeError) return error;
      throw error;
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
