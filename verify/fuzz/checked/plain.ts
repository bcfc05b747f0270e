/**
 * Bounds assertions for any module that runs in a `PlainInstance`.
 *
 * A load must lie in the tables, the module's state or an allocation, and a
 * store in one of the last two. Nothing may touch the gaps that are left around
 * allocations, or memory that was handed out before the latest `reset`.
 *
 * @module
 */
import { PlainInstance } from "../../../hw/host/arena.ts";
import { PAGE_SIZE } from "../../../hw/host/wasm.ts";
import {
  type Assertions,
  instrument,
  OutOfBounds,
  READ,
  WRITE,
} from "./instrument.ts";

/** Wider than the rows of a block, in the pictures that are fuzzed. */
const GAP = 16384;

type Span = readonly [start: number, end: number];
type Call = (...values: number[]) => unknown;

/** Where the constant data of each checked module lies, and its state starts. */
const layouts = new WeakMap<WebAssembly.Module, [Span, number]>();
const guarded = new WeakSet<object>();

// The host has no hook for this, and users should not pay for one.
const acquire = PlainInstance.acquire.bind(PlainInstance);
PlainInstance.acquire = <Exports>(
  module: WebAssembly.Module,
  heapStart: number,
): PlainInstance<Exports> => {
  const instance = acquire<Exports>(module, heapStart);
  const layout = layouts.get(module);
  if (layout && !guarded.has(instance)) {
    guarded.add(instance);
    guard(instance, layout[0], [layout[1], heapStart]);
  }
  return instance;
};

/**
 * Compiles the checked build of a binary, for `options.modules`. The module may
 * write from `stateStart` up to its heap.
 */
export async function compileCheckedPlain(
  original: Uint8Array,
  stateStart: number,
): Promise<WebAssembly.Module> {
  const { binary, data } = instrument(original);
  const module = await WebAssembly.compile(binary);
  layouts.set(module, [data, stateStart]);
  return module;
}

/** Keeps the shadow of an instance in step with what its host allocates. */
function guard(
  instance: PlainInstance<unknown>,
  tables: Span,
  state: Span,
): void {
  const inner = instance.exports as Assertions & Record<string, Call>;
  const allocate = instance.allocate.bind(instance);
  const reset = instance.reset.bind(instance);
  const allocations: Span[] = [];

  const grant = ([start, end]: Span, rights: number): void => {
    const lacking = end + GAP - inner.shadow.buffer.byteLength;
    if (lacking > 0) inner.shadow.grow(Math.ceil(lacking / PAGE_SIZE));
    new Uint8Array(inner.shadow.buffer).fill(rights, start, end);
  };

  const checked = (name: string): Call => (...values) => {
    try {
      return inner[name](...values);
    } catch (cause) {
      const { refusedRight, refusedAddress, refusedSize } = inner;
      if (!refusedRight.value) throw cause;
      const verb = refusedRight.value === WRITE ? "wrote" : "read";
      refusedRight.value = 0;
      const address = refusedAddress.value;
      const [start, end] = allocations
        .findLast(([at]) => at - GAP / 2 <= address) ?? state;
      throw new OutOfBounds(
        `${name} ${verb} ${refusedSize.value} bytes at offset ${
          address - start
        } of the ${end - start} bytes at ${start}`,
        { cause },
      );
    }
  };

  Object.assign(instance, {
    exports: Object.fromEntries(
      Object.entries(inner).map(([name, value]) => [
        name,
        typeof value === "function" ? checked(name) : value,
      ]),
    ),
    allocate(size: number): number {
      const start = allocate(GAP + size) + GAP;
      allocations.push([start, start + size]);
      grant([start, start + size], READ | WRITE);
      return start;
    },
    reset(): void {
      reset();
      for (const span of allocations.splice(0)) grant(span, 0);
    },
  });
  grant(tables, READ);
  grant(state, READ | WRITE);
}
