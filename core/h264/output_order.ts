import type { Output } from "../process/delivery.ts";
import { type Buffering, MAX_DPB_FRAMES } from "./buffering.ts";
import { CLEAN, type FrameStore } from "./frame_store.ts";
import type { Sps } from "./sps.ts";

/** What the order count rises by from frame to frame, as a rule. */
const USUAL_STEP = 2;

/** Holds decoded frames until their turn: the bumping process (C.4.5.3). */
export class OutputOrder implements Output<FrameStore> {
  /** "Needed for output", by rising PicOrderCnt. */
  #waiting: FrameStore[] = [];
  /** Bumped, but not taken yet. */
  #ready: FrameStore[] = [];
  #lastPoc = -Infinity;
  #sps: Sps | undefined;
  /** Reordering that the stream has shown beyond what `#sps` declares. */
  #extraDepth = 0;
  /** The least rise of the order count from one output frame to the next. */
  #step: number | undefined;

  get hasReady(): boolean {
    return this.#ready.length > 0;
  }

  /** The frames whose surfaces are still needed for output. */
  get held(): readonly FrameStore[] {
    return this.#waiting.concat(this.#ready);
  }

  /** Adds a finished frame. `references` are those marked after it. */
  add(
    frame: FrameStore,
    references: readonly FrameStore[],
    { reorderDepth, dpbFrames, capacity, prompt }: Buffering,
  ): void {
    if (frame.sps !== this.#sps) this.#extraDepth = 0;
    this.#sps = frame.sps;
    if (frame.poc < this.#lastPoc) {
      // Its turn has passed. For a B frame, the stream reorders more than it
      // said. Otherwise the count began again, at an IDR picture that was lost.
      if (frame.type === "B" && frame.damagedAt === CLEAN) this.#extraDepth++;
      else if (frame.type !== "B") this.drain();
    }
    const waiting = this.#waiting;
    const later = waiting.findIndex(({ poc }) => poc > frame.poc);
    waiting.splice(later < 0 ? waiting.length : later, 0, frame);

    const depth = Math.min(reorderDepth + this.#extraDepth, MAX_DPB_FRAMES);
    while (waiting.length > 0) {
      const held = new Set(waiting.concat(references)).size;
      const mayWait = held <= capacity &&
        (waiting.length <= depth || held <= dpbFrames);
      if (mayWait && !(prompt && this.#isFirstDue(frame))) return;
      const rise = waiting[0].poc - this.#lastPoc;
      if (rise > 0 && rise < (this.#step ?? Infinity)) this.#step = rise;
      this.#lastPoc = waiting[0].poc;
      this.#ready.push(...waiting.splice(0, 1));
    }
  }

  /**
   * Whether no frame is to be expected before the first that waits. Encoders
   * leave a gap in the counts for B frames, and fill it before they go past it.
   */
  #isFirstDue(newest: FrameStore): boolean {
    const waiting = this.#waiting, [first] = waiting;
    if (waiting.length <= this.#extraDepth) return false;
    if (this.#lastPoc === -Infinity) return true;
    if (first !== newest && waiting.at(-1) === newest) return true;
    // A B frame within a gap may be the middle of a pyramid that counts by 1.
    const step = this.#step ?? (waiting.length > 1 ? 1 : USUAL_STEP);
    return first.poc - this.#lastPoc <= step;
  }

  /**
   * Shows the frames from `poc` on. Recovery goes by output order, so it also
   * covers some that were decoded before its point was known (D.2.8).
   */
  showFrom(poc: number): void {
    for (const frame of this.#waiting) frame.shown ||= frame.poc >= poc;
  }

  /** Lets all frames out. The counts that follow need not be above theirs. */
  drain(): void {
    this.#ready.push(...this.#waiting.splice(0));
    this.#lastPoc = -Infinity;
  }

  /** The next frame in output order, shown or not, if its turn has come. */
  take(): FrameStore | undefined {
    return this.#ready.shift();
  }
}
