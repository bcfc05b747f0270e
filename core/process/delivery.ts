import type { EventSink } from "../events.ts";
import { Queue } from "../queue.ts";

/**
 * The result of a call, or a function that gives it once it has come. Results
 * come in the order of the calls. The function throws if a thread has failed.
 */
export type Later<T> = T | (() => T | "pending");

/** Holds finished frames until their turn. */
export interface Output<Store> {
  readonly hasReady: boolean;
  /** The frames whose surfaces are still needed for output. */
  readonly held: readonly Store[];
  /** The next frame, if its turn has come. */
  take(): Store | undefined;
  /** Lets all frames out. */
  drain(): void;
}

/** The output of a process that finishes frames in the order of showing them. */
export class InOrder<Store> implements Output<Store> {
  readonly held: Store[] = [];

  get hasReady(): boolean {
    return this.held.length > 0;
  }

  add(frame: Store): void {
    this.held.push(frame);
  }

  take(): Store | undefined {
    return this.held.shift();
  }

  drain(): void {}
}

/** The memory that cannot be used again until a step has run. */
export interface StepResources<Store> {
  /** A picture's frame and its references. It counts as one picture ahead. */
  readonly stores?: readonly Store[];
  /** Bytes of slice data. */
  readonly bytes?: number;
}

interface Step<Store> extends StepResources<Store> {
  /** Runs the step, unless its result is still to come. */
  readonly attempt: () => boolean;
}

/** The bytes that a step counts for besides its slice data: about the head of a slice job. */
const STEP_BYTES = 4096;
/** The bytes that may be queued for each picture of lookahead. */
const PICTURE_BYTES = 4 * 2 ** 20;

/**
 * The one queue through which events and frames leave the decoder.
 *
 * The decoding process may run ahead of the back end, since it needs headers
 * only. All that depends on what became of slice data, and all that a user can
 * see, it leaves here as *steps*. They run in order, each once its result is in
 * and the frames before it are taken, so the order of events and frames does
 * not depend on when results come.
 */
export class Delivery<Store, Order extends Output<Store> = Output<Store>> {
  /** Only steps may change it. */
  output: Order;
  /** Tells the user at once. Only steps may call it. */
  readonly report: EventSink;
  readonly #steps = new Queue<Step<Store>>();
  /** The `stores` of the steps that have some, oldest first. */
  readonly #stores: (readonly Store[])[] = [];
  #head: Step<Store> | undefined;
  #bytes = 0;

  /** Tells the user of an event, after all that is queued. */
  readonly emit: EventSink = (event) => this.queue(() => this.report(event));

  constructor(report: EventSink, output: Order) {
    this.output = output;
    this.report = report;
  }

  /** Whether every step has run, and every frame whose turn has come is taken. */
  get idle(): boolean {
    return !this.#head && !this.output.hasReady;
  }

  /** The frames whose surfaces a step or the output still needs. */
  get held(): readonly Store[] {
    return this.output.held.concat(...this.#stores);
  }

  /** Whether the queue is within the pictures and bytes that a lookahead of `pictures` allows. */
  hasRoom(pictures: number): boolean {
    return this.#stores.length <= pictures &&
      this.#bytes < pictures * PICTURE_BYTES;
  }

  /** Queues a step that needs no result. */
  queue(action: () => void): void {
    this.queueWith(undefined, action);
  }

  /** Queues a step that takes a result of the back end. */
  queueWith<T>(
    later: Later<T>,
    action: (result: T) => void,
    { stores, bytes = 0 }: StepResources<Store> = {},
  ): void {
    const attempt = (): boolean => {
      const result = typeof later === "function"
        ? (later as () => T | "pending")()
        : later;
      if (result !== "pending") action(result as T);
      return result !== "pending";
    };
    const step = { attempt, stores, bytes: STEP_BYTES + bytes };
    if (this.#head) this.#steps.push(step);
    else this.#head = step;
    if (stores) this.#stores.push(stores);
    this.#bytes += step.bytes;
  }

  /**
   * Runs steps until a frame's turn comes, or until one lacks its result.
   *
   * @throws What a step throws. Call `abort` then.
   */
  take(): Store | undefined {
    for (;;) {
      const frame = this.output.take();
      if (frame || !this.#head?.attempt()) return frame;
      this.#dropHead();
    }
  }

  /** Drops the steps, and lets out the frames that were finished before them. */
  abort(): void {
    while (this.#head) this.#dropHead();
    this.output.drain();
  }

  /** Drops the steps and the frames, and goes on with a new `output`. */
  clear(output: Order): void {
    while (this.#head) this.#dropHead();
    this.output = output;
  }

  #dropHead(): void {
    const { stores, bytes = 0 } = this.#head!;
    if (stores) this.#stores.shift();
    this.#bytes -= bytes;
    this.#head = this.#steps.shift();
  }
}
