/**
 * A shared memory, the workers over it, and the host's side of their board.
 *
 * @module
 */
import { countLent } from "../runtime/lending.ts";
import { MAX_PAGES, PAGE_SIZE } from "../runtime/wasm.ts";
import { CONTEXT_SIZE, CONTEXT_START } from "../h264/layout.ts";
import { align } from "../runtime/wasm.ts";
import { H264Arena, type SetupExports } from "../h264/module.ts";
import * as layout from "./layout.ts";
import type { KeepAlive, Spawn } from "./spawn.ts";

/** The exports of `hw/asm/h264/threads/main.ts` that the host calls. */
interface ThreadExports extends SetupExports {
  runReadyTask(): number;
  clear(start: number, end: number): void;
  signal(): void;
  stop(): void;
}

/** What a team is made from. */
export interface TeamSpec {
  readonly module: WebAssembly.Module;
  readonly spawn: Spawn;
  readonly workers: number;
}

/** A task as the board has it. See `layout.ts`. */
export interface Posting {
  readonly commands: number;
  readonly surface: number;
  readonly reads: number;
  readonly follows: number;
  readonly cost: number;
}

/** About what an idle worker holds, outside the shared memory. */
const WORKER_BYTES = 8 * 2 ** 20;
const WORKER_CONTEXTS = align(layout.BOARD_END);

/** Runs tasks on workers, and on this thread for as long as none has started. */
export class Team extends H264Arena {
  readonly exports: ThreadExports;
  readonly contexts: readonly Pick<SetupExports, "configure">[];
  /** The number that the next task will get. */
  posted = 0;
  readonly #spec: TeamSpec;
  /** Absent until there is work. */
  #workers: KeepAlive[] | undefined;
  /**
   * As large as the workers, and never touched, so it takes no memory. An engine
   * counts it towards its next collection, which it does not do for them.
   */
  #ballast: ArrayBuffer | undefined;
  #waiting: { readonly promise: Promise<void>; wake(): void } | undefined;
  #cause: unknown;

  private constructor(spec: TeamSpec) {
    const heapStart = WORKER_CONTEXTS + spec.workers * CONTEXT_SIZE;
    const initial = Math.ceil(heapStart / PAGE_SIZE);
    super(
      new WebAssembly.Memory({ initial, maximum: MAX_PAGES, shared: true }),
      heapStart,
    );
    this.#spec = spec;
    this.exports = new WebAssembly.Instance(spec.module, {
      env: { memory: this.memory, context: CONTEXT_START },
      slice_data: { onRecord(): void {} },
      board: { onAwaited: () => this.#wake() },
    }).exports as unknown as ThreadExports;
    // A part of a context is private to its instance, so a worker sets up its own.
    const workers = Array.from({ length: spec.workers }, (_, index) => ({
      configure: (...values: (number | boolean)[]): void => {
        const setup = layout.BOARD_SETUPS + index * layout.SETUP_SIZE;
        this.words.set([1, ...values.map(Number)], setup >> 2);
      },
    }));
    this.contexts = [this.exports, ...workers];
  }

  /** Takes a team from the pool, or makes one. It may not be `quiet` yet. */
  static acquire(spec: TeamSpec): Team {
    return H264Arena.reuse((idle): idle is Team =>
      idle instanceof Team && idle.#spec.spawn === spec.spawn &&
      idle.#spec.module === spec.module &&
      idle.#spec.workers === spec.workers && !idle.#stopped
    ) ?? new Team(spec);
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

  /** Cancels the tasks, and goes to the pool while the workers let go of them. */
  override release(): void {
    this.#wake();
    const { MODE_RUN, MODE_CANCEL, BOARD_MODE } = layout;
    Atomics.compareExchange(this.words, BOARD_MODE >> 2, MODE_RUN, MODE_CANCEL);
    if (!this.#stopped) super.release();
  }

  /** Ends the workers. */
  override discard(): void {
    this.exports.stop();
  }

  /** The team must be `quiet`. */
  override reset(): void {
    super.reset();
    const { MODE_RUN, MODE_CANCEL, BOARD_MODE } = layout;
    this.clear(WORKER_CONTEXTS, contextOf(this.#spec.workers));
    Atomics.compareExchange(this.words, BOARD_MODE >> 2, MODE_CANCEL, MODE_RUN);
    this.retire(this.posted);
  }

  post(posting: Posting): void {
    const { words, posted } = this;
    const task = taskOf(posted);
    words[task + layout.TASK_COMMANDS >> 2] = posting.commands;
    words[task + layout.TASK_SURFACE >> 2] = posting.surface;
    words[task + layout.TASK_READS >> 2] = posting.reads;
    words[task + layout.TASK_FOLLOWS >> 2] = posting.follows;
    words[task + layout.TASK_COST >> 2] = posting.cost;
    this.#store(task + layout.TASK_STATE, stateOf(posted, layout.PHASE_POSTED));
    this.#store(layout.BOARD_POSTED, this.posted = posted + 1);
    this.exports.signal();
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

  /**
   * Starts the workers, and runs a task here if none is up yet. So the first
   * frames do not wait for them, and it does no harm if they never come.
   */
  assist(): boolean {
    this.#workers ??= this.#startWorkers();
    return this.#load(layout.BOARD_STARTED) === 0 &&
      this.exports.runReadyTask() !== 0;
  }

  /**
   * Settles when the oldest task that is not retired is done, or a worker has
   * failed. Only until then do the workers keep the process alive.
   */
  wait(): Promise<void> {
    // The tasks of the team's last user are never retired one by one.
    const number = this.#load(layout.BOARD_MODE) === layout.MODE_CANCEL
      ? this.#firstUndone()
      : this.#oldest;
    this.#store(layout.BOARD_AWAITED, stateOf(number, layout.PHASE_DONE));
    if (number === this.posted || this.#stopped || this.#isDone(number)) {
      return Promise.resolve();
    }
    if (!this.#waiting) {
      let wake!: () => void;
      const promise = new Promise<void>((resolve) => wake = resolve);
      this.#waiting = { promise, wake };
      this.#workers?.forEach((keepAlive) => keepAlive(true));
    }
    return this.#waiting.promise;
  }

  /** JavaScript fills a shared buffer a byte at a time. */
  protected override clear(start: number, end: number): void {
    this.exports.clear(start, end);
  }

  protected override get weight(): number {
    return super.weight + (this.#ballast?.byteLength ?? 0);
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

  #startWorkers(): KeepAlive[] {
    const { module, spawn, workers } = this.#spec;
    const started: KeepAlive[] = [];
    try {
      for (let index = 0; index < workers; index++) {
        const context = contextOf(index);
        started.push(spawn({ module, memory: this.memory, context, index }, {
          onMessage: (fault) => fault ? this.#fail(fault) : this.#wake(),
          onError: (cause) => {
            // The others, or this thread, stand in for one that never started.
            if (this.#load(layout.BOARD_STARTED) >> index & 1) {
              this.#fail(cause);
            }
          },
        }));
      }
    } catch {
      // The host allows no more workers, so there are fewer.
    }
    this.#ballast = new ArrayBuffer(started.length * WORKER_BYTES);
    countLent(this.#ballast.byteLength);
    return started;
  }

  #fail(cause: unknown): void {
    this.#cause ??= cause;
    this.exports.stop();
    this.#wake();
  }

  #wake(): void {
    if (!this.#waiting) return;
    this.#waiting.wake();
    this.#waiting = undefined;
    this.#workers?.forEach((keepAlive) => keepAlive(false));
  }

  #load(address: number): number {
    return Atomics.load(this.words, address >> 2);
  }

  #store(address: number, value: number): void {
    Atomics.store(this.words, address >> 2, value);
  }
}

function contextOf(worker: number): number {
  return WORKER_CONTEXTS + worker * CONTEXT_SIZE;
}

function taskOf(number: number): number {
  return layout.BOARD_TASKS + number % layout.TASK_SLOTS * layout.TASK_SIZE;
}

function stateOf(number: number, phase: number): number {
  return layout.PHASES * number + phase | 0;
}
