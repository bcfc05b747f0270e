/** Decodes VP8 frames, on this thread or on several. @module */
import { DecodeError } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
import type { Later } from "../../../core/process/delivery.ts";
import type {
  FrameBackend,
  FrameJob,
  FrameResult,
} from "../../../core/process/slot_codec.ts";
import type { Vp8Header } from "../../../core/vp8/reader.ts";
import { type Arena, PlainInstance } from "../runtime/arena.ts";
import { GrowingBuffer } from "../runtime/growing_buffer.ts";
import type { TaskList } from "../threads/task_list.ts";
import { flagsOf, jobSizeOf, writeJob } from "./job.ts";
import * as layout from "./layout.ts";
import { type MemoryPlan, planMemory, SURFACES } from "./memory_plan.ts";

/** The exports of `hw/asm/vp8/main.ts`. */
export interface Vp8Exports {
  decodeFrame(job: number): void;
}

const GREY = 128;

/** A back end for one size of frame. A surface is an address. */
export class Vp8Backend implements FrameBackend<Vp8Header, number> {
  /** Whether the first frame takes only its own surface. */
  plansByUse = false;
  readonly threads: TaskList<unknown> | undefined;
  readonly #plan: MemoryPlan;
  readonly #arena: Arena;
  readonly #surfaces: number[] = [];
  #segmentMap = 0;
  /** Whether a key frame has made every segment 0, and the map does not show it yet. */
  #mapIsStale = false;
  /** The last frame to use the map, until its result is in. */
  #mapUser: { readonly surface: number } | undefined;
  /** On one thread there is one job, at the top of the memory, where it can grow. */
  readonly #job: GrowingBuffer;

  /** `runner` is the module for one thread, or the tasks of that for threads. */
  constructor(
    runner: WebAssembly.Module | TaskList<unknown>,
    { width, height }: Vp8Header,
  ) {
    this.#plan = planMemory(width, height);
    if (runner instanceof WebAssembly.Module) {
      this.#arena = PlainInstance.acquire(runner, layout.HEAP_START);
    } else [this.threads, this.#arena] = [runner, runner.arena];
    this.#job = new GrowingBuffer(this.#arena);
  }

  fits({ metadata: { coded } }: Vp8Header): boolean {
    const { columns, rows } = this.#plan;
    return coded.width === 16 * columns && coded.height === 16 * rows;
  }

  decode(
    header: Vp8Header,
    { slots, held, controls }: FrameJob<number>,
  ): FrameResult<number> {
    if (this.#segmentMap === 0) this.#allocate();
    const key = header.type === "I";
    const surface = this.#freeSurface(held);
    const missing = key || slots[0] && slots[1] && slots[2]
      ? 0
      : this.#greySurface(new Set([...held, surface]));
    const references = [0, 1, 2].map((slot) => slots[slot] ?? missing);
    const mapFlag = this.#mapFlagOf(header);
    const mapUser = mapFlag && this.#mapUser ? this.#mapUser.surface : 0;
    const self = { surface };
    if (mapFlag) this.#mapUser = self;

    const job = this.#placeJob(surface, jobSizeOf(this.#plan, header));
    writeJob(this.#arena, job, this.#plan, header, {
      surfaces: [surface, ...references],
      segmentMap: this.#segmentMap,
      mapUser,
      flags: flagsOf(header, controls) | mapFlag,
    });
    this.#arena.words[surface + layout.SURFACE_PROGRESS >> 2] = 0;
    // A key frame reads the last one only to conceal damage.
    const reads = [mapUser, ...references.slice(0, key ? 1 : 3)];
    const damage = this.#run(job, reads, () => {
      if (this.#mapUser === self) this.#mapUser = undefined;
      return damageOf(this.#arena.words, job);
    });
    return { surface, damage, reads };
  }

  planes(surface: number): Plane[] {
    const { stride, rows } = this.#plan;
    const luma = surface + layout.SURFACE_LUMA;
    const chroma = luma + 16 * rows * stride;
    return [luma, chroma, chroma + stride / 2].map((start) => ({
      data: this.#arena.bytes.subarray(start),
      stride,
    }));
  }

  dispose(): void {
    if (this.threads) this.threads.dispose();
    else this.#arena.release();
  }

  #allocate(): void {
    const { columns, rows, jobSize } = this.#plan;
    // A usual frame has less than 16 bytes for each macroblock.
    this.threads?.reset(jobSize + 1024 + 16 * columns * rows);
    this.#addSurfaces(this.plansByUse ? 1 : SURFACES);
    this.#segmentMap = this.#arena.allocate(columns * rows);
  }

  /** Only frames in flight can hold more than the plan has. */
  #freeSurface(held: ReadonlySet<number>): number {
    const free = this.#surfaces.find((surface) => !held.has(surface));
    if (free !== undefined) return free;
    this.#addSurfaces(Math.max(SURFACES - this.#surfaces.length, 1));
    return this.#surfaces.at(-1)!;
  }

  /**
   * Surfaces are allocated all at once, since the job can grow in place only while it
   * lies last in memory.
   */
  #addSurfaces(count: number): void {
    while (count-- > 0) {
      this.#surfaces.push(this.#arena.allocateSurface(this.#plan.surfaceSize));
    }
  }

  #greySurface(held: ReadonlySet<number>): number {
    const surface = this.#freeSurface(held);
    const { bytes, words } = this.#arena;
    bytes.fill(GREY, surface, surface + this.#plan.surfaceSize);
    words[surface + layout.SURFACE_PROGRESS >> 2] = this.#plan.rows;
    return surface;
  }

  #mapFlagOf({ type, frame }: Vp8Header): number {
    const isStale = this.#mapIsStale || type === "I";
    this.#mapIsStale = isStale && !frame.segmentationEnabled;
    if (!frame.segmentationEnabled) return 0;
    if (frame.segmentProbabilities) return layout.FLAG_READS_SEGMENTS;
    return isStale ? layout.FLAG_CLEARS_SEGMENTS : layout.FLAG_KEEPS_SEGMENTS;
  }

  #placeJob(surface: number, size: number): number {
    if (this.threads) {
      this.threads.begin(surface);
      return this.threads.add(0, size);
    }
    return this.#job.reserve(size);
  }

  #run<T>(job: number, reads: readonly number[], finish: () => T): Later<T> {
    if (!this.threads) {
      (this.#arena as PlainInstance<Vp8Exports>).exports.decodeFrame(job);
      return finish();
    }
    for (const source of reads) this.threads.sources.add(source);
    const result = this.threads.later(finish);
    this.threads.post();
    return result;
  }
}

function damageOf(words: Int32Array, job: number): DecodeError[] {
  const losses = [
    ["modes", words[job + layout.JOB_MODES_LOST >> 2]],
    ["coefficients", words[job + layout.JOB_TOKENS_LOST >> 2]],
  ] as const;
  return losses.filter(([, at]) => at >= 0).map(([what, macroblock]) =>
    new DecodeError("truncated", `The ${what} of a VP8 frame end too early`, {
      macroblock,
    })
  );
}
