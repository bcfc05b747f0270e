/**
 * The H.264 module, and a bounded pool of its instances.
 *
 * The memory of a dropped instance lingers until a garbage collection that may
 * be long in coming, so instances are used again.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { decodeEmbedded, PAGE_SIZE } from "../wasm.ts";
import { CONTEXT_START } from "./layout.ts";
import { align, HEAP_START } from "./memory_plan.ts";

/** The exports of `hw/asm/h264/main.ts`. Surfaces and jobs are addresses. */
export interface H264Exports {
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

/** Addresses stay positive as i32, on both sides. */
const MAX_MEMORY = 2 ** 31 - PAGE_SIZE;
/** The pool keeps at most this many instances, of this many bytes in all. */
const POOL_INSTANCES = 8;
const POOL_BYTES = 128 * 2 ** 20;

let embedded: Promise<WebAssembly.Module> | undefined;
const pool: Instance[] = [];

/** Compiles the embedded module, once. */
export function loadH264Module(): Promise<WebAssembly.Module> {
  return embedded ??= import("../../modules/h264.ts").then(({ WASM }) =>
    WebAssembly.compile(decodeEmbedded(WASM))
  );
}

/** An instance with its memory, which it hands out from the bottom up. */
export class Instance {
  readonly exports: H264Exports;
  /** Views of the whole memory. They change when it grows. */
  bytes: Uint8Array;
  words: Int32Array;
  /** Called for each record while a slice is being recorded. */
  onRecord: (() => void) | undefined;
  readonly #module: WebAssembly.Module;
  readonly #memory: WebAssembly.Memory;
  #top = HEAP_START;
  /** Memory from here on has never been handed out, so it holds zeros. */
  #untouched = HEAP_START;

  private constructor(module: WebAssembly.Module) {
    this.#module = module;
    const memory = new WebAssembly.Memory({
      initial: Math.ceil(HEAP_START / PAGE_SIZE),
    });
    const imports = {
      env: { memory },
      slice_data: { onRecord: () => this.onRecord?.() },
    };
    const { exports } = new WebAssembly.Instance(module, imports);
    this.exports = exports as unknown as H264Exports;
    this.#memory = memory;
    this.bytes = new Uint8Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
  }

  /** Takes an instance of `module` from the pool, or makes one. */
  static acquire(module: WebAssembly.Module): Instance {
    const index = pool.findLastIndex((idle) => idle.#module === module);
    return index < 0 ? new Instance(module) : pool.splice(index, 1)[0];
  }

  /** Returns this instance to the pool, which drops its oldest if it is full. */
  release(): void {
    this.onRecord = undefined;
    if (this.bytes.length > POOL_BYTES) return;
    pool.push(this);
    let total = pool.reduce((sum, idle) => sum + idle.bytes.length, 0);
    while (pool.length > POOL_INSTANCES || total > POOL_BYTES) {
      total -= pool.shift()!.bytes.length;
    }
  }

  /** Takes back all that was handed out, and clears the context. */
  reset(): void {
    this.#top = HEAP_START;
    this.bytes.fill(0, CONTEXT_START, HEAP_START);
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
    this.bytes.fill(0, start, Math.min(end, this.#untouched));
    this.#top = end;
    this.#untouched = Math.max(this.#untouched, end);
    return start;
  }

  #grow(size: number): void {
    const refusal = `Cannot get the ${
      Math.ceil(size / 2 ** 20)
    } MB of memory that the stream needs`;
    if (size > MAX_MEMORY) throw new DecodeError("limit", refusal);
    try {
      this.#memory.grow(Math.ceil((size - this.bytes.length) / PAGE_SIZE));
    } catch {
      throw new DecodeError("limit", refusal);
    }
    this.bytes = new Uint8Array(this.#memory.buffer);
    this.words = new Int32Array(this.#memory.buffer);
  }
}
