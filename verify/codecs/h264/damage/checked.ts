/**
 * The H.264 modules with bounds assertions, for the option `modules`.
 *
 * A load must lie in the tables, the context or an allocation. A store must lie
 * in the context, the thread's scratch, or the job and surfaces that the call was
 * given. A job ends where its own data does, however large its buffer is.
 * Nothing may touch the gaps that are left around allocations.
 *
 * @module
 */
import * as layout from "../../../../hw/host/h264/layout.ts";
import { HEAP_START } from "../../../../hw/host/h264/memory_plan.ts";
import type { H264Exports } from "../../../../hw/host/h264/module.ts";
import { PlainInstance } from "../../../../hw/host/runtime/arena.ts";
import { decodeEmbedded } from "../../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../../hw/modules/h264.ts";
import { WASM as DEEP_WASM } from "../../../../hw/modules/h264_deep.ts";
import {
  instrument,
  type Instrumented,
  OutOfBounds,
  READ,
  WRITE,
} from "../../../harness/checked/instrument.ts";
import { GAP, Shadow, type Span } from "../../../harness/checked/shadow.ts";

type Instance = PlainInstance<H264Exports>;

const tablesOf = new WeakMap<WebAssembly.Module, Instrumented["data"]>();
const guarded = new WeakSet<Instance>();

// The driver has no hook for guarding a new instance, and users should not pay for one.
const acquire = PlainInstance.acquire.bind(PlainInstance);
PlainInstance.acquire = <Exports>(
  ...args: Parameters<typeof acquire>
): PlainInstance<Exports> => {
  const instance = acquire<Exports & H264Exports>(...args);
  const tables = tablesOf.get(args[0]);
  if (tables && !guarded.has(instance)) {
    guarded.add(instance);
    new Guard(instance, tables).install();
  }
  return instance;
};

/** Compiles the checked build of a binary. */
export async function compileChecked(
  original: Uint8Array,
): Promise<WebAssembly.Module> {
  const { binary, data } = instrument(original);
  const module = await WebAssembly.compile(binary);
  tablesOf.set(module, data);
  return module;
}

/** The checked builds of both modules that ship. */
export interface CheckedModules {
  readonly h264: WebAssembly.Module;
  readonly h264_deep: WebAssembly.Module;
}

export async function compileCheckedModules(): Promise<CheckedModules> {
  return {
    h264: await compileChecked(decodeEmbedded(WASM)),
    h264_deep: await compileChecked(decodeEmbedded(DEEP_WASM)),
  };
}

/** Keeps the shadow of an instance in step with what its driver does. */
class Guard {
  readonly #instance: Instance;
  readonly #shadow: Shadow;
  readonly #tables: Span;
  /** The end of each allocation, by its start. */
  readonly #ends = new Map<number, number>();
  /** The starts of the allocations that the latest call was given. */
  #lent: number[] = [];

  constructor(instance: Instance, tables: Span) {
    this.#instance = instance;
    this.#shadow = new Shadow(
      instance.exports,
      () => [tables, [layout.CONTEXT_START, HEAP_START], ...this.#ends],
    );
    this.#tables = tables;
  }

  install(): void {
    const instance = this.#instance;
    const allocate = instance.allocate.bind(instance);
    const reset = instance.reset.bind(instance);
    const exports = Object.fromEntries(
      Object.keys(instance.exports).map((name) => [
        name,
        (...values: number[]): unknown => this.#call(name, values),
      ]),
    );
    Object.assign(instance, {
      exports,
      allocate: (size: number): number => {
        const start = allocate(GAP + size) + GAP;
        this.#ends.set(start, start + size);
        this.#shadow.grant(this.#spanAt(start), READ);
        return start;
      },
      reset: (): void => {
        reset();
        for (const span of this.#ends) this.#shadow.grant(span, 0);
        this.#ends.clear();
        this.#lent = [];
      },
    });
    this.#shadow.grant(this.#tables, READ);
    this.#shadow.grant([layout.CONTEXT_START, HEAP_START], READ | WRITE);
  }

  #call(name: string, values: number[]): unknown {
    // A call without arguments goes on with the job of the call before it.
    if (values.length > 0 && name !== "enableSideData") {
      this.#lend(name, values);
    }
    return this.#shadow.call(name, values);
  }

  /** Makes writable what a call is given, and nothing that earlier ones were. */
  #lend(name: string, values: number[]): void {
    for (const start of this.#lent.splice(0)) {
      this.#shadow.grant(this.#spanAt(start), READ);
    }
    if (name === "configure") {
      // The columns and the scratch are the thread's until the next reset.
      for (const start of values.slice(-2)) {
        this.#shadow.grant(this.#spanAt(start), READ | WRITE);
      }
      return;
    }
    let [surface] = values;
    if (name === "decodeSlice" || name === "beginSlice") {
      const [job] = values, { words } = this.#instance;
      const span = this.#spanAt(job);
      const end = job + words[job + layout.JOB_SIZE >> 2];
      this.#shadow.grant(span, 0);
      this.#shadow.grant([job, Math.min(end, span[1])], READ | WRITE);
      this.#lent.push(job);
      surface = words[job + layout.JOB_SURFACE >> 2];
      const spare = words[job + layout.JOB_SPARE >> 2];
      if (spare) {
        this.#shadow.grant(this.#spanAt(spare), READ | WRITE);
        this.#lent.push(spare);
      }
    }
    // A separate colour plane starts within its surface.
    const [start] =
      [...this.#ends].find(([start, end]) =>
        start <= surface && surface < end
      ) ?? [surface];
    this.#shadow.grant(this.#spanAt(start), READ | WRITE);
    this.#lent.push(start);
  }

  #spanAt(start: number): Span {
    const end = this.#ends.get(start);
    if (end !== undefined) return [start, end];
    throw new OutOfBounds(
      `The driver passed ${start}, which it never allocated`,
    );
  }
}
