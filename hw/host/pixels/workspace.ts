/** An instance of the pixel module, and the scratch memory in it. @module */
import { missingModule } from "../../../core/errors.ts";
import { DROP_ALPHA, HEAP } from "../../asm/pixels/memory_map.ts";
import { WASM } from "../../modules/pixels.ts";
import { compiled, PAGE_SIZE } from "../runtime/wasm.ts";
import type { Kernels } from "./kernels.ts";

/** Covers the most that a kernel reads or writes past the end of a row. */
const PADDING = 64;

/** Rounds up to a multiple of `step`, which is a power of two. */
export function roundUp(value: number, step: number): number {
  return (value + step - 1) & -step;
}

/**
 * The kernels and their memory. Copies are synchronous, so one workspace serves
 * them all. It holds rows, never a picture, and grows only with their width.
 */
export class Workspace {
  readonly kernels: Kernels;
  /** Views of the whole memory. `allocate` may replace them. */
  bytes!: Uint8Array;
  words!: Int16Array;
  integers!: Int32Array;
  floats!: Float32Array;
  readonly #memory = new WebAssembly.Memory({ initial: 1 });
  #top = HEAP;

  constructor(module: WebAssembly.Module) {
    const imports = { env: { memory: this.#memory } };
    const { exports } = new WebAssembly.Instance(module, imports);
    this.kernels = exports as unknown as Kernels;
    this.#view();
    this.bytes.set([0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14], DROP_ALPHA);
  }

  /** Takes back everything that `allocate` gave out. */
  reset(): void {
    this.#top = HEAP;
  }

  /** The address of `size` bytes, aligned and padded. They are not cleared. */
  allocate(size: number): number {
    const address = this.#top;
    this.#top += roundUp(size, 64) + PADDING;
    const missing = this.#top - this.bytes.length;
    if (missing > 0) {
      this.#memory.grow(Math.ceil(missing / PAGE_SIZE));
      this.#view();
    }
    return address;
  }

  #view(): void {
    const { buffer } = this.#memory;
    this.bytes = new Uint8Array(buffer);
    this.words = new Int16Array(buffer);
    this.integers = new Int32Array(buffer);
    this.floats = new Float32Array(buffer);
  }
}

const workspaces = new WeakMap<WebAssembly.Module, Workspace>();
let embedded: WebAssembly.Module | undefined;

function compileEmbedded(): WebAssembly.Module {
  try {
    return compiled(WASM, (bytes) => new WebAssembly.Module(bytes));
  } catch (error) {
    // Some runtimes refuse to compile from bytes.
    throw missingModule("pixels", error);
  }
}

/**
 * The workspace of the caller's module, or else of the embedded one, which is
 * compiled on first use.
 *
 * @throws {TypeError} If `module` is not the pixel module.
 * @throws {DecodeError} If there is none, and the runtime cannot compile one.
 */
export function workspaceFor(module?: WebAssembly.Module): Workspace {
  module ??= embedded ??= compileEmbedded();
  let workspace = workspaces.get(module);
  if (!workspace) {
    if (
      !(module instanceof WebAssembly.Module) ||
      !WebAssembly.Module.exports(module).some(({ name }) => name === "toRgb")
    ) {
      throw new TypeError(
        "Cannot copy pixels as modules.pixels must be pixels.wasm, compiled to a WebAssembly.Module",
      );
    }
    workspace = new Workspace(module);
    workspaces.set(module, workspace);
  }
  return workspace;
}
