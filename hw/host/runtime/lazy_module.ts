/**
 * A module that synchronous code asks for, and that only then starts to load.
 *
 * @module
 */
import { missingModule } from "../../../core/errors.ts";
import { type EmbeddedImport, embeddedLoader } from "./wasm.ts";

/** Whoever asks so often during one load is not waiting for it. */
const IMPATIENT_ASKS = 64;
/** Whoever asks so often without one `await` never lets it finish. */
const HOPELESS_ASKS = 100_000;

/** The parts of Deno and Node that read a file at once. */
interface Host {
  readonly Deno?: {
    readonly permissions?: { querySync?(what: object): { state: string } };
  };
  readonly process?: { getBuiltinModule?(id: string): unknown };
}

interface FileSystem {
  readFileSync(path: URL): Uint8Array<ArrayBuffer>;
}

/** Compiles a `.wasm` file of this package, where that needs no one's consent. */
function compileFile(name: string): WebAssembly.Module | undefined {
  const { Deno, process } = globalThis as Host;
  try {
    // Neither a literal nor an import, which bundlers would try to resolve.
    const path = new URL(
      ["..", "..", "modules", `${name}.wasm`].join("/"),
      import.meta.url,
    );
    const access = Deno?.permissions?.querySync?.({ name: "read", path });
    if (Deno && access?.state !== "granted") return undefined;
    const files = process?.getBuiltinModule?.("node:fs") as
      | FileSystem
      | undefined;
    return files && new WebAssembly.Module(files.readFileSync(path));
  } catch {
    return undefined;
  }
}

/** One of the embedded modules, shared by all decoders. */
export class LazyModule {
  readonly #name: string;
  /** Compiles it, once. */
  readonly load: () => Promise<WebAssembly.Module>;
  #module: WebAssembly.Module | undefined;
  #loading: Promise<void> | undefined;
  #failure: { readonly cause: unknown } | undefined;
  /** Calls of `get` during the load: in all, and since promises last had a turn. */
  #asks = 0;
  #asksAtOnce = 0;

  /** `name` is that of its file in `hw/modules/`. */
  constructor(name: string, load: EmbeddedImport) {
    this.#name = name;
    this.load = embeddedLoader(load);
  }

  /**
   * The module, or a promise after which to ask again. It never rejects.
   *
   * An import ends only if the event loop turns. For a caller that keeps asking
   * instead, the module is read from its file if the host allows that.
   *
   * @throws {DecodeError} If the host cannot load or compile it.
   * @throws {DOMException} If the caller would ask for ever.
   */
  get(): WebAssembly.Module | Promise<void> {
    if (!this.#module && ++this.#asks === IMPATIENT_ASKS) {
      this.#module = compileFile(this.#name);
    }
    if (this.#module) return this.#module;
    if (this.#failure) throw missingModule(this.#name, this.#failure.cause);
    if (this.#asksAtOnce++ === 0) queueMicrotask(() => this.#asksAtOnce = 0);
    if (this.#asksAtOnce > HOPELESS_ASKS) {
      throw new DOMException(
        `Cannot load ${this.#name}.wasm while next is called in a loop: await wait() when it gives "pending"`,
        "InvalidStateError",
      );
    }
    return this.#loading ??= this.load().then(
      (module) => void (this.#module ??= module),
      (cause) => void (this.#failure = { cause }),
    );
  }
}
