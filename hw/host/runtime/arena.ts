/**
 * The memory of a module's instance, and a bounded pool of those.
 *
 * The memory of a dropped instance lingers until a garbage collection that may
 * be long in coming, so instances are used again.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { collectIfDue, countLent } from "./lending.ts";
import { align, MAX_PAGES, PAGE_SIZE } from "./wasm.ts";

/** The pool keeps at most this many instances, of this many bytes in all. */
const POOL_INSTANCES = 8;
const POOL_BYTES = 128 * 2 ** 20;

/** The smallest page of any operating system. */
const HOST_PAGE = 4096;

const pool: Arena[] = [];

/** A memory that is handed out from the bottom up, and the instances over it. */
export abstract class Arena {
  /** Views of the whole memory. They change when it grows. */
  bytes: Uint8Array;
  words: Int32Array;
  protected readonly memory: WebAssembly.Memory;
  protected readonly heapStart: number;
  #top: number;
  /** Memory from here on has never been handed out, so it holds zeros. */
  #untouched: number;

  protected constructor(memory: WebAssembly.Memory, heapStart: number) {
    this.memory = memory;
    this.#top = this.#untouched = this.heapStart = heapStart;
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
    if (this.weight > POOL_BYTES) return this.discard(true);
    pool.push(this);
    let total = pool.reduce((sum, idle) => sum + idle.weight, 0);
    while (pool.length > POOL_INSTANCES || total > POOL_BYTES) {
      total -= pool[0].weight;
      pool.shift()!.discard(false);
    }
  }

  /** Frees what garbage collection would not. */
  discard(_isTooLarge: boolean): void {}

  /** The bytes that it keeps from others, in use or in the pool. */
  protected get weight(): number {
    return this.bytes.length;
  }

  /** Takes back all that was handed out. */
  reset(): void {
    this.#top = this.heapStart;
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

  /**
   * The same for a surface, whose pages are written to at once. Kernels read a
   * surface before they write it, and a fresh page that is read first faults
   * twice. The second fault interrupts every core on which the process runs.
   */
  allocateSurface(size: number): number {
    const fresh = this.#untouched;
    const start = this.allocate(size), { bytes } = this;
    for (let at = Math.max(start, fresh); at < start + size; at += HOST_PAGE) {
      bytes[at] = 0;
    }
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

/** Where a module keeps a thread's state: behind its tables, and before its heap. */
export interface ContextLayout {
  readonly contextStart: number;
  readonly contextSize: number;
}

/** The export `configure` of a module, which takes up to 31 integers. */
export type Configure = (...values: (number | boolean)[]) => void;

/** A memory and the instances over it, whether it has one thread or several. */
export interface ModuleArena<Exports> extends Arena {
  /** This thread's instance. */
  readonly exports: Exports;
  /** Has each thread call `configure`, with the arguments of one call of `values`. */
  configureThreads(values: () => (number | boolean)[]): void;
}

/** An instance of a module for one thread. */
export class PlainInstance<Exports> extends Arena
  implements ModuleArena<Exports> {
  readonly exports: Exports;
  /** The functions that the module imports, by name, until `release`. */
  callbacks: Record<string, (...values: number[]) => void> = {};
  readonly #module: WebAssembly.Module;
  readonly #contextStart: number;

  private constructor(
    module: WebAssembly.Module,
    heapStart: number,
    contextStart: number,
  ) {
    const initial = Math.ceil(heapStart / PAGE_SIZE);
    super(new WebAssembly.Memory({ initial }), heapStart);
    this.#module = module;
    this.#contextStart = contextStart;
    const imports: WebAssembly.Imports = { env: { memory: this.memory } };
    for (const { module: file, name } of WebAssembly.Module.imports(module)) {
      (imports[file] ??= {})[name] ??= (...values: number[]) =>
        this.callbacks[name]?.(...values);
    }
    this.exports = new WebAssembly.Instance(module, imports).exports as Exports;
  }

  /**
   * Takes an instance from the pool, or makes one. Below `contextStart` lie the
   * module's tables, and whatever state its last user left there. From there up
   * to `heapStart`, `reset` clears the memory.
   */
  static acquire<Exports>(
    module: WebAssembly.Module,
    heapStart: number,
    contextStart: number = heapStart,
  ): PlainInstance<Exports> {
    const instance =
      Arena.reuse((idle): idle is PlainInstance<Exports> =>
        idle instanceof PlainInstance && idle.#module === module
      ) ?? new PlainInstance<Exports>(module, heapStart, contextStart);
    instance.reset();
    return instance;
  }

  configureThreads(values: () => (number | boolean)[]): void {
    (this.exports as { configure: Configure }).configure(...values());
  }

  override reset(): void {
    super.reset();
    this.clear(this.#contextStart, this.heapStart);
  }

  override release(): void {
    this.callbacks = {};
    super.release();
  }
}
