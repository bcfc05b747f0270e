/**
 * Bounds assertions for any module that runs in a `PlainInstance`.
 *
 * A load must lie in the tables, the module's state or an allocation, and a
 * store in one of the last two. Nothing may touch the gaps that are left around
 * allocations, or memory that was handed out before the latest `reset`.
 *
 * @module
 */
import { PlainInstance } from "../../../hw/host/runtime/arena.ts";
import { instrument, READ, WRITE } from "./instrument.ts";
import { GAP, Shadow, type Span } from "./shadow.ts";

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
  const allocate = instance.allocate.bind(instance);
  const reset = instance.reset.bind(instance);
  const allocations: Span[] = [];
  const shadow = new Shadow(instance.exports, () => [state, ...allocations]);

  Object.assign(instance, {
    exports: Object.fromEntries(
      Object.entries(instance.exports as object).map(([name, value]) => [
        name,
        typeof value === "function"
          ? (...values: number[]): unknown => shadow.call(name, values)
          : value,
      ]),
    ),
    allocate(size: number): number {
      const start = allocate(GAP + size) + GAP;
      allocations.push([start, start + size]);
      shadow.grant([start, start + size], READ | WRITE);
      return start;
    },
    reset(): void {
      reset();
      for (const span of allocations.splice(0)) shadow.grant(span, 0);
    },
  });
  shadow.grant(tables, READ);
  shadow.grant(state, READ | WRITE);
}
