/**
 * Starts workers, in whichever way the host has.
 *
 * @module
 */
import type { Workers } from "../runtime/module_set.ts";
import { MAX_PAGES } from "../runtime/wasm.ts";
import { MAX_WORKERS } from "./layout.ts";

/** All that a worker needs. */
export interface WorkerSetup {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  /** The address of its context. */
  readonly context: number;
  readonly board: number;
  readonly index: number;
}

/** What a worker tells the host. */
export interface WorkerListener {
  /** The awaited task is done; or, with a `fault`, the module has trapped. */
  onMessage(fault: string | null): void;
  /** The worker could not start, or the host has ended it. */
  onError(cause: unknown): void;
}

/** Makes a worker keep the process alive, or not. At first it does not. */
export type KeepAlive = (on: boolean) => void;

/** Starts a worker. It ends when the board tells it to. */
export type Spawn = (setup: WorkerSetup, listener: WorkerListener) => KeepAlive;

/**
 * The worker's program, given a `port`. As text it needs no file, and so no
 * permission and no help from a bundler.
 */
const PROGRAM = `
port.onmessage = ({ data: { module, memory, context, board, index } }) => {
  const { exports } = new WebAssembly.Instance(module, {
    env: { memory, context },
    main: {
      onSetup: (values, count) =>
        exports.configure(...new Int32Array(memory.buffer, values, count)),
    },
    board: { onAwaited: () => port.postMessage(null) },
  });
  try {
    exports.attach(board);
    exports.serve(index);
  } catch (error) {
    exports.stopWorkers();
    port.postMessage(String(error));
  }
  // Deno has no close on the port of a Node worker.
  (port.close ? port : globalThis).close();
};`;

const THREADS = "node:worker_threads";

/** The part of that module that is used. */
interface NodeThreads {
  readonly Worker: new (program: string, options: object) => NodeWorker;
}

interface NodeWorker {
  on(event: string, listener: (value: never) => void): void;
  postMessage(message: unknown): void;
  ref(): void;
  unref(): void;
}

let programUrl: string | undefined;

/** A page has no process to keep alive. */
const spawnWebWorker: Spawn = (setup, listener) => {
  programUrl ??= URL.createObjectURL(
    new Blob([`const port = self;${PROGRAM}`], { type: "text/javascript" }),
  );
  const worker = new Worker(programUrl, { type: "module" });
  worker.onmessage = ({ data }) => listener.onMessage(data);
  worker.onerror = (event) => {
    event.preventDefault();
    listener.onError(event.message);
  };
  worker.postMessage(setup);
  return () => {};
};

function nodeSpawner({ Worker }: NodeThreads): Spawn {
  const program = `const port = require("${THREADS}").parentPort;${PROGRAM}`;
  return (setup, listener) => {
    const worker = new Worker(program, {
      eval: true,
      execArgv: [],
    });
    worker.on("message", listener.onMessage);
    worker.on("error", listener.onError);
    worker.on("exit", (code) => listener.onError(`It ended with ${code}`));
    worker.postMessage(setup);
    worker.unref();
    return (on) => on ? worker.ref() : worker.unref();
  };
}

/** The host's way to start workers that share memory, if it has one. */
function findSpawn(): Spawn | undefined {
  const host = globalThis as {
    crossOriginIsolated?: boolean;
    Deno?: unknown;
    process?: { getBuiltinModule?(id: string): unknown };
  };
  if (typeof SharedArrayBuffer !== "function") return undefined;
  // Only a try shows whether the host has a shared memory to give.
  new WebAssembly.Memory({ initial: 0, maximum: MAX_PAGES, shared: true });
  // Deno's web workers start sooner, but have no public way to let a process end.
  if (typeof Worker === "function" && host.crossOriginIsolated && !host.Deno) {
    return spawnWebWorker;
  }
  // Not an import, which bundlers for the web would try to resolve.
  const threads = host.process?.getBuiltinModule?.(THREADS);
  return threads ? nodeSpawner(threads as NodeThreads) : undefined;
}

let found: { readonly spawn?: Spawn } | undefined;

/** The workers for the option `threads`, or nothing if the host allows none. */
export function findWorkers(threads: number): Workers | undefined {
  try {
    const { spawn } = found ??= { spawn: findSpawn() };
    return spawn && { spawn, count: Math.min(threads, MAX_WORKERS) };
  } catch {
    return undefined;
  }
}
