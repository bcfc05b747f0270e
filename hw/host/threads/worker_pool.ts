/**
 * A shared memory, the workers over it, and the host's side of their board.
 *
 * @module
 */
import {
  Arena,
  type Configure,
  type ContextLayout,
  type ModuleArena,
} from "../runtime/arena.ts";
import { countLent } from "../runtime/lending.ts";
import { align, MAX_PAGES, PAGE_SIZE } from "../runtime/wasm.ts";
import * as layout from "./layout.ts";
import { inBackground, type KeepAlive, type Workers } from "./spawn.ts";

/** The exports of `hw/asm/threads/main.ts` that the host calls. */
interface ThreadExports {
  readonly configure: Configure;
  attach(board: number): void;
  runTask(mayWait: boolean): number;
  setActive(count: number): void;
  clearMemory(start: number, end: number): void;
  signal(): void;
  stopWorkers(): void;
}

/** What a pool is made from. */
export interface PoolSpec extends ContextLayout {
  /** A build for threads. */
  readonly module: WebAssembly.Module;
  readonly workers: Workers;
}

/** A task as the board has it. See `layout.ts`. */
export interface Posting {
  readonly commands: number;
  readonly surface: number;
  readonly reads: number;
  readonly follows: number;
  readonly cost: number;
  readonly continues: boolean;
  readonly unfinished: boolean;
}

/** About what an idle worker holds, outside the shared memory. */
const WORKER_BYTES = 12 * 2 ** 20;
/** How long `spare` is kept, in milliseconds. */
const SPARE_TIME = 1000;

/**
 * The last pool that was too large to stay idle. A decoder lets go of its pool at
 * each seek, and would then start all its workers again. No other decoder gets it,
 * as that might hold the memory for long and need little of it.
 */
let spare: {
  readonly pool: WorkerPool<unknown>;
  readonly timer: ReturnType<typeof setTimeout>;
} | undefined;

function takeSpare(): WorkerPool<unknown> | undefined {
  const pool = spare?.pool;
  clearTimeout(spare?.timer);
  spare = undefined;
  return pool;
}

function stopSpare(): void {
  takeSpare()?.stop();
}

/**
 * Runs tasks on workers and on this thread. The memory has the tables, each
 * thread's context, the board and then the heap.
 */
export class WorkerPool<Exports> extends Arena implements ModuleArena<Exports> {
  readonly exports: Exports;
  readonly #exports: ThreadExports;
  readonly #board: number;
  /** The number that the next task will get. */
  posted = 0;
  /** That of its latest user. Each decoder has `workers` of its own. */
  #spec: PoolSpec;
  readonly #workers: KeepAlive[] = [];
  /** Whether the host has refused a worker. */
  #refused = false;
  /**
   * As large as the workers, and never touched, so it takes no memory. An engine
   * counts it towards its next collection, which it does not do for them.
   */
  #workerWeight: ArrayBuffer | undefined;
  #waiting: { readonly promise: Promise<void>; wake(): void } | undefined;
  #cause: unknown;

  private constructor(spec: PoolSpec) {
    const board = contextOf(spec, spec.workers.count);
    const heapStart = align(board + layout.BOARD_SIZE);
    const initial = Math.ceil(heapStart / PAGE_SIZE);
    super(
      new WebAssembly.Memory({ initial, maximum: MAX_PAGES, shared: true }),
      heapStart,
    );
    this.#spec = spec;
    this.#board = board;
    const { exports } = new WebAssembly.Instance(spec.module, {
      env: { memory: this.memory, context: spec.contextStart },
      main: { onSetup(): void {} },
      board: { onAwaited: () => this.#wake() },
    });
    this.exports = exports as Exports;
    this.#exports = exports as unknown as ThreadExports;
    this.#exports.attach(board);
  }

  /** Takes an idle pool, or makes one. It may not be `quiet` yet. */
  static acquire<Exports>(spec: PoolSpec): WorkerPool<Exports> {
    const { module, workers } = spec;
    const fits = (idle: Arena): idle is WorkerPool<Exports> =>
      idle instanceof WorkerPool && idle.#spec.module === module &&
      idle.#spec.workers.spawn === workers.spawn &&
      idle.#spec.workers.count === workers.count && !idle.#stopped;
    const own = spare?.pool;
    if (own && own.#spec.workers === workers && fits(own)) {
      takeSpare();
      countLent(own.weight);
      return own;
    }
    stopSpare();
    const pool = Arena.reuse(fits) ?? new WorkerPool<Exports>(spec);
    pool.#spec = spec;
    return pool;
  }

  /** Ends the `spare` if it waits for the decoder that has these `workers`. */
  static stopSpareOf(workers: Workers): void {
    if (spare && spare.pool.#spec.workers === workers) stopSpare();
  }

  /** How many workers have been spawned, for this user or an earlier one. */
  get spawned(): number {
    return this.#workers.length;
  }

  /** A bit for each worker that has started. */
  get started(): number {
    return this.#load(layout.BOARD_STARTED);
  }

  /** An instance has globals of its own, so a worker does this before its next task. */
  configureThreads(values: () => (number | boolean)[]): void {
    this.#exports.configure(...values());
    for (let index = 0; index < this.#spec.workers.count; index++) {
      const setup = layout.BOARD_SETUPS + index * layout.SETUP_SIZE;
      const words = values().map(Number);
      this.words.set([words.length, ...words], this.#board + setup >> 2);
    }
  }

  /**
   * Whether every task is done.
   *
   * @throws {Error} If a worker has failed.
   */
  get quiet(): boolean {
    this.#checkWorkers();
    return this.#firstUndone() === this.posted;
  }

  /** Cancels the tasks, and becomes idle while the workers let go of them. */
  override release(): void {
    this.#wake();
    this.#changeMode(layout.MODE_RUN, layout.MODE_CANCEL);
    if (this.#stopped) return;
    // There may be no worker to pass them over.
    while (this.#exports.runTask(false));
    this.#exports.signal();
    super.release();
  }

  /** Becomes the `spare`, if its user has just let go of it and it has workers. */
  override discard(isTooLarge: boolean): void {
    if (!isTooLarge || this.spawned === 0) return this.stop();
    stopSpare();
    spare = { pool: this, timer: inBackground(stopSpare, SPARE_TIME) };
  }

  /** Ends the workers. */
  stop(): void {
    this.#exports.stopWorkers();
  }

  /** The pool must be `quiet`. */
  override reset(): void {
    super.reset();
    this.clear(this.#spec.contextStart, this.#board);
    this.#changeMode(layout.MODE_CANCEL, layout.MODE_RUN);
    this.#store(layout.BOARD_HOLDER, 0);
    this.retire(this.posted);
  }

  post(posting: Posting): void {
    const { posted } = this;
    const task = taskOf(posted);
    this.#store(task + layout.TASK_COMMANDS, posting.commands);
    this.#store(task + layout.TASK_SURFACE, posting.surface);
    this.#store(task + layout.TASK_READS, posting.reads);
    this.#store(task + layout.TASK_FOLLOWS, posting.follows);
    this.#store(task + layout.TASK_COST, posting.cost);
    this.#store(task + layout.TASK_CONTINUES, Number(posting.continues));
    this.#store(task + layout.TASK_UNFINISHED, Number(posting.unfinished));
    this.#store(task + layout.TASK_STATE, stateOf(posted, layout.PHASE_POSTED));
    this.#store(layout.BOARD_POSTED, this.posted = posted + 1);
    this.#exports.signal();
  }

  /** @throws {Error} If a worker has failed, since no result can be trusted then. */
  isDone(number: number): boolean {
    const done = this.#isDone(number);
    this.#checkWorkers();
    return done;
  }

  /** Says that the tasks before `number` are done, and their results read. */
  retire(number: number): void {
    this.#store(layout.BOARD_OLDEST, number);
  }

  /** Spawns what is lacking of `count` workers, and lets only those take tasks. */
  activate(count: number): void {
    if (this.#stopped) return;
    this.#exports.setActive(count);
    try {
      while (this.spawned < count && !this.#refused) this.#spawn();
    } catch {
      this.#refused = true;
    }
  }

  /**
   * Runs a task on this thread. Unless that `takesAny`, it does so only while no
   * active worker is up, or to end a picture that it began. So the first frames do
   * not wait for workers, and it does no harm if they never come.
   */
  runTask(takesAny: boolean): boolean {
    const active = (1 << this.#load(layout.BOARD_ACTIVE)) - 1;
    const runs = takesAny || (this.started & active) === 0 ||
      this.#load(layout.BOARD_HOLDER) < 0;
    try {
      return runs && this.#exports.runTask(takesAny) !== 0;
    } catch (error) {
      // The task will never be done, and this pool's next user would wait for it.
      this.#fail(error);
      return true;
    }
  }

  /**
   * Settles when the oldest task that is not retired is done, or a worker has
   * failed. Only until then do the workers keep the process alive.
   */
  wait(): Promise<void> {
    // The tasks of the pool's last user are never retired one by one.
    const number = this.#load(layout.BOARD_MODE) === layout.MODE_CANCEL
      ? this.#firstUndone()
      : this.#oldest;
    this.#store(layout.BOARD_AWAITED, stateOf(number, layout.PHASE_DONE));
    if (number === this.posted || this.#stopped || this.#isDone(number)) {
      // The store may have kept an earlier wait's message from being sent.
      this.#wake();
      return Promise.resolve();
    }
    if (!this.#waiting) {
      let wake!: () => void;
      const promise = new Promise<void>((resolve) => wake = resolve);
      this.#waiting = { promise, wake };
      this.#workers.forEach((keepAlive) => keepAlive(true));
    }
    return this.#waiting.promise;
  }

  /** JavaScript fills a shared buffer a byte at a time. */
  protected override clear(start: number, end: number): void {
    this.#exports.clearMemory(start, end);
  }

  protected override get weight(): number {
    return super.weight + (this.#workerWeight?.byteLength ?? 0);
  }

  get #stopped(): boolean {
    return this.#load(layout.BOARD_MODE) === layout.MODE_STOP;
  }

  /** The board has the numbers modulo 2 ** 32. */
  get #oldest(): number {
    return this.posted - (this.posted - this.#load(layout.BOARD_OLDEST) | 0);
  }

  #checkWorkers(): void {
    if (!this.#stopped) return;
    const cause = this.#cause;
    const detail = cause === undefined ? "" : `: ${cause}`;
    throw new Error(`Cannot decode as a worker has failed${detail}`, { cause });
  }

  #isDone(number: number): boolean {
    const state = this.#load(taskOf(number) + layout.TASK_STATE);
    return state === stateOf(number, layout.PHASE_DONE);
  }

  #firstUndone(): number {
    let number = this.#oldest;
    while (number < this.posted && this.#isDone(number)) number++;
    return number;
  }

  #spawn(): void {
    const { module, workers: { spawn } } = this.#spec;
    const index = this.spawned, context = contextOf(this.#spec, index);
    const board = this.#board, { memory } = this;
    this.#workers.push(spawn({ module, memory, context, board, index }, {
      onMessage: (fault) => fault ? this.#fail(fault) : this.#wake(),
      onError: (cause) => {
        // The others, or this thread, stand in for one that never started.
        if (this.started >> index & 1) this.#fail(cause);
      },
    }));
    this.#workerWeight = new ArrayBuffer(this.spawned * WORKER_BYTES);
    countLent(WORKER_BYTES);
  }

  #fail(cause: unknown): void {
    this.#cause ??= cause;
    this.stop();
    this.#wake();
  }

  #wake(): void {
    if (!this.#waiting) return;
    this.#waiting.wake();
    this.#waiting = undefined;
    this.#workers.forEach((keepAlive) => keepAlive(false));
  }

  #changeMode(from: number, to: number): void {
    const index = this.#board + layout.BOARD_MODE >> 2;
    Atomics.compareExchange(this.words, index, from, to);
  }

  #load(field: number): number {
    return Atomics.load(this.words, this.#board + field >> 2);
  }

  #store(field: number, value: number): void {
    Atomics.store(this.words, this.#board + field >> 2, value);
  }
}

/** The workers' contexts follow the host's. */
function contextOf(spec: ContextLayout, worker: number): number {
  return align(spec.contextStart) + (worker + 1) * align(spec.contextSize);
}

function taskOf(number: number): number {
  return layout.BOARD_TASKS + number % layout.TASK_SLOTS * layout.TASK_SIZE;
}

function stateOf(number: number, phase: number): number {
  return layout.PHASES * number + phase | 0;
}
