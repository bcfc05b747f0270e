/**
 * Runs properties in a worker, and watches it. Nothing else can end a loop that
 * never returns.
 *
 * @module
 */
import type { Address } from "./registry.ts";

/** What goes with every request. */
export interface Setup {
  /** The URL of a module like `targets.ts`. */
  readonly registry: string;
  /** In shared memory: how many cases the request has begun. */
  readonly begun: Int32Array;
}

/** Random cases from a `seed`, or else the property's examples from `first` on. */
export interface Batch extends Address {
  readonly seed?: number;
  readonly first?: number;
  readonly numRuns: number;
}

export type Request =
  | { readonly kind: "list"; readonly target: string }
  | { readonly kind: "run" } & Batch
  | { readonly kind: "check"; readonly value: unknown } & Address;

export interface Replies {
  /** How many examples and random cases each property has. */
  list: { name: string; examples: number; numRuns: number }[];
  /** What went wrong, if anything did. */
  verdict: string | undefined;
}

export const HANG = "Hang: the case did not end";
const TICKS = 10;

export class Sandbox {
  /** A case that takes this long is a hang. */
  timeoutMs: number;
  readonly registry: string;
  readonly #begun = new Int32Array(new SharedArrayBuffer(4));
  #worker: Worker | undefined;

  constructor(
    timeoutMs: number,
    registry: URL = new URL("targets.ts", import.meta.url),
  ) {
    this.timeoutMs = timeoutMs;
    this.registry = registry.href;
  }

  /** The cases that the latest request has begun. A failure is in the last. */
  get begun(): number {
    return Atomics.load(this.#begun, 0);
  }

  async list(target: string): Promise<Replies["list"]> {
    const reply = await this.#ask({ kind: "list", target });
    if (Array.isArray(reply)) return reply as Replies["list"];
    throw new Error(`Cannot load the target ${target}: ${reply}`);
  }

  /** Stops at the first case that fails, and says what went wrong. */
  run(batch: Batch): Promise<Replies["verdict"]> {
    return this.#ask({ ...batch, kind: "run" }) as Promise<Replies["verdict"]>;
  }

  check(address: Address, value: unknown): Promise<Replies["verdict"]> {
    const request = { ...address, kind: "check" as const, value };
    return this.#ask(request) as Promise<Replies["verdict"]>;
  }

  /** Ends the worker. The next request starts another. */
  close(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #ask(request: Request): Promise<Replies[keyof Replies]> {
    const worker = this.#worker ??= new Worker(
      new URL("worker.ts", import.meta.url),
      { type: "module" },
    );
    Atomics.store(this.#begun, 0, 0);
    return new Promise((resolve) => {
      let seen = 0, idle = 0;
      const finish = (reply: Replies[keyof Replies], dead: boolean): void => {
        clearInterval(watchdog);
        if (dead) this.close();
        resolve(reply);
      };
      // It counts ticks, as the clock also runs while a machine sleeps. It starts with
      // the first case, as loading a target may compile for many seconds.
      const watchdog = setInterval(() => {
        idle = this.begun === seen && seen > 0 ? idle + 1 : 0;
        seen = this.begun;
        if (idle === TICKS) finish(HANG, true);
      }, this.timeoutMs / TICKS);
      worker.onmessage = ({ data }) => finish(data ?? undefined, false);
      worker.onerror = (event) => {
        event.preventDefault();
        finish(event.message, true);
      };
      const setup: Setup = { registry: this.registry, begun: this.#begun };
      worker.postMessage({ ...request, ...setup });
    });
  }
}
