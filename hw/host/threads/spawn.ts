/**
 * Starts workers, in whichever way the host has.
 *
 * @module
 */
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

/** The workers of a decoder. */
export interface Workers {
  /** The most that it may have. */
  readonly count: number;
  readonly spawn: Spawn;
  /** Whether `spawn` holds the caller up until the worker runs: 60 ms on Deno. */
  readonly spawnBlocks?: boolean;
  /** Whether the caller's thread takes tasks as they do, and not only until one is up. */
  readonly callerDecodes?: boolean;
  /** With a clock, in milliseconds, they start only as they pay: see `Demand`. */
  readonly clock?: () => number;
}

/** More would each take memory, and seldom find a picture to work on. */
const MAX_AUTO_THREADS = 8;

/**
 * The worker's program, given a `port`. As text it needs no file, and so no
 * permission and no help from a bundler.
 */
const PROGRAM = `
port.onmessage = ({ data: { module, memory, context, board, index } }) => {
  let exports;
  try {
    ({ exports } = new WebAssembly.Instance(module, {
      env: { memory, context },
      main: {
        onSetup: (values, count) =>
          exports.configure(...new Int32Array(memory.buffer, values, count)),
      },
      board: { onAwaited: () => port.postMessage(null) },
    }));
    exports.attach(board);
    exports.serve(index);
  } catch (error) {
    // One that has no instance just ends, and the other threads stand in.
    exports?.stopWorkers();
    if (exports) port.postMessage(String(error));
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

const host = globalThis as {
  readonly crossOriginIsolated?: boolean;
  readonly Deno?: { unrefTimer(id: number): void };
  readonly navigator?: { readonly hardwareConcurrency?: number };
  readonly process?: { getBuiltinModule?(id: string): unknown };
};

/** Not an import, which bundlers for the web would try to resolve. */
function builtIn<Module>(id: string): Module | undefined {
  return host.process?.getBuiltinModule?.(id) as Module | undefined;
}

/** Deno takes 15 ms to load the module, so that waits for the first worker. */
const spawnNodeWorker: Spawn = (setup, listener) => {
  const worker = new (builtIn<NodeThreads>(THREADS)!.Worker)(
    `const port = require("${THREADS}").parentPort;${PROGRAM}`,
    { eval: true, execArgv: [] },
  );
  worker.on("message", listener.onMessage);
  worker.on("error", listener.onError);
  worker.on("exit", (code) => listener.onError(`It ended with ${code}`));
  worker.postMessage(setup);
  worker.unref();
  return (on) => on ? worker.ref() : worker.unref();
};

/** A timer that keeps no process alive. On Deno, that of `AbortSignal.timeout` does. */
export function inBackground(
  action: () => void,
  delay: number,
): ReturnType<typeof setTimeout> {
  const timer = setTimeout(action, delay);
  const handle = timer as number | { unref(): void };
  if (typeof handle === "object") handle.unref();
  else host.Deno?.unrefTimer(handle);
  return timer;
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** The host's way to start workers that share memory, if it has one. */
function findSpawn(): Spawn | undefined {
  const hasMemory = typeof SharedArrayBuffer === "function" &&
    succeeds(() =>
      new WebAssembly.Memory({ initial: 0, maximum: MAX_PAGES, shared: true })
    );
  if (!hasMemory) return undefined;
  // Deno's web workers start sooner, but have no public way to let a process end.
  if (host.Deno) return spawnNodeWorker;
  if (typeof Worker === "function" && host.crossOriginIsolated) {
    return spawnWebWorker;
  }
  return builtIn(THREADS) ? spawnNodeWorker : undefined;
}

function countCores(): number {
  return host.navigator?.hardwareConcurrency ??
    builtIn<{ availableParallelism(): number }>("node:os")
      ?.availableParallelism() ??
    1;
}

/** The main thread of a page may not wait for another thread's rows. */
function callerMayWait(): boolean {
  return succeeds(() =>
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 1)
  );
}

let found: { readonly spawn?: Spawn } | undefined;

/** The workers for the option `threads`, or nothing if the host allows none. */
export function findWorkers(option: number | "auto"): Workers | undefined {
  const { spawn } = found ??= { spawn: findSpawn() };
  if (!spawn) return undefined;
  const isAuto = option === "auto", cores = countCores();
  const threads = isAuto ? Math.min(cores, MAX_AUTO_THREADS) : option;
  if (isAuto && threads < 2) return undefined;
  // A worker in the caller's place would start later, and take turns with it on a core.
  const callerDecodes = (isAuto || threads >= Math.max(cores, 2)) &&
    callerMayWait();
  return {
    count: Math.min(threads - Number(callerDecodes), MAX_WORKERS),
    spawn,
    spawnBlocks: host.Deno !== undefined,
    callerDecodes,
    clock: isAuto ? () => performance.now() : undefined,
  };
}
