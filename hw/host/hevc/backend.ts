/**
 * The back end of the HEVC decoder on one thread: the driver of its WebAssembly
 * modules.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import type {
  Backend,
  PictureJob,
  SegmentDataParser,
  SegmentJob,
  SegmentResult,
  SurfaceFormat,
} from "../../../core/hevc/backend.ts";
import { RECORD_LENGTH } from "../../../core/hevc/record.ts";
import { unitBytesOf } from "../../../core/hevc/support.ts";
import { type AllLimits, DEFAULT_LIMITS } from "../../../core/limits.ts";
import type { Plane } from "../../../core/picture.ts";
import type {
  Keeper,
  MacroblockArrays,
  SideDataMode,
} from "../../../core/side_data.ts";
import { PlainInstance } from "../runtime/arena.ts";
import type { ModuleChoice } from "../runtime/module_set.ts";
import { sizeOfJob, writeJob } from "./job.ts";
import { CONTEXT_START } from "./layout.ts";
import { HEAP_START, isDeep, maxJobSize, usualJobSize } from "./memory_plan.ts";
import type { HevcExports } from "./module.ts";
import { segmentError } from "./segment_errors.ts";
import { Surfaces } from "./surfaces.ts";

/** The entropy path, and a way to watch it. */
export interface BackendOptions {
  /** They bound the segments that will come. */
  readonly limits?: AllLimits;
  /** The software path. Without it, the packed path runs. */
  readonly parser?: SegmentDataParser;
  readonly sideData?: SideDataMode;
  /** Sees the record of each coding tree unit, which is valid during the call. */
  readonly onRecord?: (record: Uint8Array) => void;
}

class WasmBackend implements Backend {
  readonly #modules: ModuleChoice;
  readonly #options: BackendOptions;
  #instance: PlainInstance<HevcExports> | undefined;
  #surfaces!: Surfaces;
  #poc = 0;
  /** The address of the current picture's surface. */
  #address = 0;
  #job = 0;
  #jobSize = 0;

  constructor(modules: ModuleChoice, options: BackendOptions) {
    this.#modules = modules;
    this.#options = options;
  }

  prepare(format: SurfaceFormat): Promise<void> | undefined {
    const module = this.#modules.get(isDeep(format));
    return module instanceof Promise ? module : undefined;
  }

  configure(format: SurfaceFormat): void {
    this.dispose();
    const instance = this.#instance = PlainInstance.acquire<HevcExports>(
      this.#modules.get(isDeep(format)) as WebAssembly.Module,
      HEAP_START,
      CONTEXT_START,
    );
    this.#surfaces = new Surfaces(instance, format, this.#options.sideData);
    this.#jobSize = 0;
    // V8 puts a function that is written straight into a property in its old generation,
    // where it would keep the back end of each seek alive until a full collection.
    const onRecord = (): void => {
      const record = this.#surfaces.workspace;
      const length = instance.words[record + RECORD_LENGTH >> 2];
      this.#options.onRecord!(instance.bytes.subarray(record, record + length));
    };
    instance.callbacks.onRecord = onRecord;
  }

  fillGrey(surface: number): void {
    this.#surfaces.fillGrey(surface);
  }

  beginPicture(picture: PictureJob): void {
    this.#poc = picture.poc;
    this.#address = this.#surfaces.begin(picture);
    this.#instance!.exports.beginPicture(this.#address);
  }

  decodeSegment(segment: SegmentJob): SegmentResult {
    const { parser, onRecord } = this.#options;
    const instance = this.#instance!;
    this.#reserveJob(sizeOfJob(segment));
    writeJob(instance, this.#job, segment, {
      poc: this.#poc,
      addressOf: this.#surfaces.addressOf,
      isRecorded: onRecord !== undefined,
    });
    const error = parser
      ? this.#runSoftware(segment, parser)
      : this.#errorOf(instance.exports.decodeSegment(this.#job));
    return { remaining: this.#surfaces.remainingAt(this.#address), error };
  }

  endPicture(): number {
    const lost = this.#surfaces.remainingAt(this.#address);
    if (lost > 0) this.#instance!.exports.concealPicture();
    return lost;
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#surfaces.planes(surface);
  }

  sideData(surface: number, keep: Keeper): MacroblockArrays {
    return this.#surfaces.sideData(surface, keep);
  }

  dispose(): void {
    this.#instance?.release();
    this.#instance = undefined;
  }

  /** Makes room for a job. The plan has two: a usual one, and the largest. */
  #reserveJob(needed: number): void {
    if (needed <= this.#jobSize) return;
    const { plan, format } = this.#surfaces;
    const most = unitBytesOf(format, this.#options.limits ?? DEFAULT_LIMITS);
    const size = needed <= usualJobSize(plan)
      ? usualJobSize(plan)
      : Math.max(needed, maxJobSize(plan, most));
    this.#job = this.#instance!.allocate(size);
    this.#jobSize = size;
  }

  #errorOf(bits: number): DecodeError | undefined {
    if (bits) return segmentError(bits, this.#instance!.exports.blockAddress());
  }

  #runSoftware(
    segment: SegmentJob,
    parser: SegmentDataParser,
  ): DecodeError | undefined {
    const { bytes, exports } = this.#instance!;
    const misplaced = this.#errorOf(exports.beginSegment(this.#job));
    if (misplaced) return misplaced;
    try {
      parser(segment, (record) => {
        this.#options.onRecord?.(record);
        bytes.set(record, this.#surfaces.workspace);
        exports.reconstructRecord();
      });
      exports.endSegment();
    } catch (error) {
      if (error instanceof DecodeError) return error;
      throw error;
    }
  }
}

/** Makes a back end. It takes an instance from the pool, and `dispose` returns it. */
export function createHevcBackend(
  modules: ModuleChoice,
  options: BackendOptions = {},
): Backend {
  return new WasmBackend(modules, options);
}
