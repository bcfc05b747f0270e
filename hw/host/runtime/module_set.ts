/** Chooses among the builds of a codec's module. @module */
import type { Workers } from "../threads/spawn.ts";
import { LazyModule } from "./lazy_module.ts";
import type { EmbeddedImport } from "./wasm.ts";

/** What a build adds to the codec's name, in `hw/modules/` and the option `modules`. */
type Suffix = "" | "_deep" | "_threads" | "_deep_threads";

/**
 * The key of an option that is not public. If there are `threads`, the decoder has
 * a single worker, since several decoders run side by side.
 */
export const ON_ONE_WORKER: unique symbol = Symbol("on one worker");

/** The options of a decoder that the choice depends on. */
export interface ModuleOptions {
  readonly modules?: Readonly<Partial<Record<string, WebAssembly.Module>>>;
  readonly threads?: number | "auto";
  readonly [ON_ONE_WORKER]?: boolean;
  readonly entropy?: string;
  readonly sideData?: unknown;
  readonly maxMemory?: number;
}

/** The builds that one decoder uses. */
export interface ModuleChoice {
  /** Present if they are the builds for threads. */
  readonly workers?: Workers;
  /**
   * The 8-bit module, which is there at once, or the deep one. See `LazyModule.get`.
   */
  get(deep: boolean): WebAssembly.Module | Promise<void>;
}

/** The builds of one codec. Each is loaded at its first use, for all decoders. */
export class ModuleSet {
  readonly #name: string;
  readonly #builds: Partial<Record<Suffix, LazyModule>> = {};

  /** The imports stay with the caller, where a bundler can see their paths. */
  constructor(name: string, imports: Partial<Record<Suffix, EmbeddedImport>>) {
    this.#name = name;
    for (const [suffix, load] of Object.entries(imports)) {
      this.#builds[suffix as Suffix] = new LazyModule(name + suffix, load);
    }
  }

  /** Compiles an embedded build. */
  load(suffix: Suffix = ""): Promise<WebAssembly.Module> {
    return this.#builds[suffix]!.load();
  }

  /** Loads the 8-bit build: that for threads, if the options and the host allow. */
  async choose(options: ModuleOptions): Promise<ModuleChoice> {
    const workers = this.#builds._threads && await workersFor(options);
    const threaded = workers &&
      await this.#choose(options, "_threads").catch(() => undefined);
    return threaded ? { ...threaded, workers } : this.#choose(options, "");
  }

  async #choose(
    { modules }: ModuleOptions,
    suffix: "" | "_threads",
  ): Promise<ModuleChoice> {
    const first = modules?.[this.#name + suffix] ?? await this.load(suffix);
    const second = `_deep${suffix}` as const;
    return {
      get: (deep) =>
        deep
          ? modules?.[this.#name + second] ?? this.#builds[second]!.get()
          : first,
    };
  }
}

async function workersFor(
  options: ModuleOptions,
): Promise<Workers | undefined> {
  const { threads = 1, entropy, sideData, maxMemory = Infinity } = options;
  // The memory plan, which `maxMemory` bounds, has no pictures in flight.
  if (
    threads === 1 || entropy === "software" || sideData || maxMemory < Infinity
  ) return undefined;
  const { findWorkers } = await import("../threads/spawn.ts");
  return findWorkers(options[ON_ONE_WORKER] ? 1 : threads);
}
