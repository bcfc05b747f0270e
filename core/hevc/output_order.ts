import type { Output } from "../process/delivery.ts";
import { type FrameStore, NEVER } from "./frame_store.ts";

/** When a sequence's frames must leave. */
export interface Buffering {
  /** So many frames may wait. */
  readonly reorder: number;
  /** So many may wait in a stream that reorders more than it says. */
  readonly maxReorder: number;
  /** A frame leaves once so many that precede it have been decoded after it. */
  readonly latency: number;
  /** Waiting and reference frames must leave room for the next picture in this. */
  readonly capacity: number;
}

/** Holds decoded frames until their turn: the output order of C.5.2. */
export class OutputOrder implements Output<FrameStore> {
  /** "Needed for output", by rising order count, each with its PicLatencyCount. */
  readonly #waiting: { readonly frame: FrameStore; latency: number }[] = [];
  /** Bumped, but not taken yet. */
  readonly #ready: FrameStore[] = [];
  #lastPoc = -Infinity;
  /** Reordering that the stream has shown beyond what it declares. */
  #extraDepth = 0;

  get hasReady(): boolean {
    return this.#ready.length > 0;
  }

  get held(): readonly FrameStore[] {
    return this.#waiting.map(({ frame }) => frame).concat(this.#ready);
  }

  /**
   * Bumps until the next picture fits beside its `references` (C.5.2.2).
   *
   * @param affords Whether there is memory for so many surfaces.
   */
  makeRoom(
    references: readonly FrameStore[],
    { capacity }: Buffering,
    affords: (surfaces: number) => boolean,
  ): void {
    // A stream that has understated its needs would come out in the wrong order.
    const understates = references.length >= capacity || this.#extraDepth > 0;
    for (;;) {
      const others = this.#waiting.filter(({ frame }) =>
        !references.includes(frame)
      ).length;
      const fits = (understates || references.length + others < capacity) &&
        affords(Math.max(references.length, 1) + others + 1);
      if (fits || others === 0) return;
      this.#bump();
    }
  }

  /** Adds a finished frame, and bumps those that need wait no longer (C.5.2.3). */
  add(frame: FrameStore, { reorder, maxReorder, latency }: Buffering): void {
    if (frame.poc < this.#lastPoc && maxReorder > 0) {
      // A later frame has been output already. Either the stream reorders more than
      // it said, or the count began again at a key frame that was lost.
      if (frame.damagedAt === NEVER) this.#extraDepth++;
      else if (frame.type !== "B") this.drain();
    }
    const waiting = this.#waiting;
    let index = waiting.length;
    while (index > 0 && waiting[index - 1].frame.poc > frame.poc) {
      waiting[--index].latency++;
    }
    waiting.splice(index, 0, { frame, latency: 0 });
    const depth = Math.min(reorder + this.#extraDepth, maxReorder);
    const isLate = (): boolean =>
      this.#extraDepth === 0 &&
      waiting.some((entry) => entry.latency >= latency);
    while (waiting.length > depth || isLate()) this.#bump();
  }

  /** Lets all frames out. The counts that follow need not be above theirs. */
  drain(): void {
    while (this.#waiting.length > 0) this.#bump();
    this.#lastPoc = -Infinity;
  }

  /** Drops the frames that wait, as NoOutputOfPriorPicsFlag says. */
  discard(): void {
    this.#waiting.length = 0;
    this.#lastPoc = -Infinity;
  }

  take(): FrameStore | undefined {
    return this.#ready.shift();
  }

  #bump(): void {
    const { frame } = this.#waiting.shift()!;
    this.#lastPoc = frame.poc;
    this.#ready.push(frame);
  }
}
