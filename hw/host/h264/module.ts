/**
 * The H.264 module, and a bounded pool of its instances.
 *
 * The memory of a dropped instance lingers until a garbage collection that may
 * be long in coming, so instances are used again.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { collectIfDue, countLent } from "../lending.ts";
import { decodeEmbedded, MAX_PAGES, PAGE_SIZE } from "../wasm.ts";
import { CONTEXT_START } from "./layout.ts";
import { align, HEAP_START } from "./memory_plan.ts";

/** The exports that prepare memory, which every build of the module has. */
export interface SetupExports {
  configure(
    widthInMbs: number,
    heightInMbs: number,
    hasChroma: boolean,
    stride: number,
    mapOffset: number,
    infoOffset: number,
    lumaOffset: number,
    chromaOffset: number,
    columns: number,
    scratch: number,
  ): void;
  clearSurface(surface: number): void;
  clearChroma(surface: number): void;
}

/** The exports of `hw/asm/h264/main.ts`. Surfaces and jobs are addresses. */
export interface H264Exports extends SetupExports {
  beginPicture(surface: number): void;
  decodeSlice(job: number, recording: boolean): number;
  beginSlice(job: number): void;
  reconstructRecord(): number;
  macroblockAddress(): number;
  bitPosition(): number;
  distrustSlice(): void;
  concealPicture(surface: number): void;
  completeFrame(surface: number, parity: number): void;
}

/** The pool keeps at most this many instances, of this many bytes in all. */
const POOL_INSTANCES = 8;
const POOL_BYTES = 128 * 2 ** 20;

let embedded: Promise<WebAssembly.Module> | undefined;
const pool: Arena[] = [];

/** Compiles the embedded module, once. */
export function loadH264Module(): Promise<WebAssembly.Module> {
  return embedded ??= import("../../modules/h264.ts").then(({ WASM }) =>
    WebAssembly.compile(decodeEmbedded(WASM))
  );
}

/** A memory that is handed out from the bottom up, and the instances over it. */
export abstract class Arena {
  /** This thread's instance. */
  abstract readonly exports: SetupExports;
  /** What configures each thread's context. */
  abstract readonly contexts: readonly Pick<SetupExports, "configure">[];
  /** Views of the whole memory. They change when it grows. */
  bytes: Uint8Array;
  words: Int32Array;
  protected readonly memory: WebAssembly.Memory;
  readonly #heapStart: number;
  #top: number;
  /** Memory from here on has never been handed out, so it holds zeros. */
  #untouched: number;

  protected constructor(memory: WebAssembly.Memory, heapStart: number) {
    this.memory = memory;
    this.#top = this.#untouched = this.#heapStart = heapStart;
    this.bytes = new Uint8Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    countLent(this.bytes.length);
  }

  /** Takes the latest arena that `fits` from the pool. */
  protected static reuse<T extends Arena>(
    fits: (idle: Arena) => idle is T,
  ): T | undefined {
    const index = pool.findLastIndex(fits);
    if (index < 0) return void collectIfDue();
    countLent(pool[index].weight);
    return pool.splice(index, 1)[0] as T;
  }

  /** Returns this arena to the pool, which drops its oldest if it is full. */
  release(): void {
    countLent(-this.weight);
    if (this.weight > POOL_BYTES) return this.discard();
    pool.push(this);
    let total = pool.reduce((sum, idle) => sum + idle.weight, 0);
    while (pool.length > POOL_INSTANCES || total > POOL_BYTES) {
      total -= pool[0].weight;
      pool.shift()!.discard();
    }
  }

  /** Frees what garbage collection would not. */
  discard(): void {}

  /** The bytes that it keeps from others, in use or in the pool. */
  protected get weight(): number {
    return this.bytes.length;
  }

  /** Takes back all that was handed out, and clears the context. */
  reset(): void {
    this.#top = this.#heapStart;
    this.clear(CONTEXT_START, HEAP_START);
  }

  /**
   * Hands out zeroed memory, so that nothing of an earlier stream can show.
   *
   * @throws {DecodeError} If the memory cannot grow that far.
   */
  allocate(size: number): number {
    const start = this.#top;
    const end = start + align(size);
    if (end > this.bytes.length) this.#grow(end);
    this.clear(start, Math.max(start, Math.min(end, this.#untouched)));
    this.#top = end;
    this.#untouched = Math.max(this.#untouched, end);
    return start;
  }

  protected clear(start: number, end: number): void {
    this.bytes.fill(0, start, end);
  }

  #grow(size: number): void {
    const refusal = `Cannot get the ${
      Math.ceil(size / 2 ** 20)
    } MB of memory that the stream needs`;
    if (size > MAX_PAGES * PAGE_SIZE) throw new DecodeError("limit", refusal);
    const before = this.bytes.length;
    try {
      this.memory.grow(Math.ceil((size - before) / PAGE_SIZE));
    } catch {
      throw new DecodeError("limit", refusal);
    }
    countLent(this.memory.buffer.byteLength - before);
    this.bytes = new Uint8Array(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
  }
}

/** An instance of the module over plain memory, for one thread. */
export class Instance extends Arena {
  readonly exports: H264Exports;
  readonly contexts: readonly SetupExports[];
  /** Called for each record while a slice is being recorded. */
  onRecord: (() => void) | undefined;
  readonly #module: WebAssembly.Module;

  private constructor(module: WebAssembly.Module) {
    const initial = Math.ceil(HEAP_START / PAGE_SIZE);
    super(new WebAssembly.Memory({ initial }), HEAP_START);
    this.#module = module;
    const imports = {
      env: { memory: this.memory },
      slice_data: { onRecord: () => this.onRecord?.() },
    };
    const { exports } = new WebAssembly.Instance(module, imports);
    this.exports = exports as unknown as H264Exports;
    this.contexts = [this.exports];
  }

  /** Takes an instance of `module` from the pool, or makes one. */
  static acquire(module: WebAssembly.Module): Instance {
    return Arena.reuse((idle): idle is Instance =>
      idle instanceof Instance && idle.#module === module
    ) ?? new Instance(module);
  }

  override release(): void {
    this.onRecord = undefined;
    super.release();
  }
}
