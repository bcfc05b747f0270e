import type { Output } from "../process/delivery.ts";
import { type Buffering, MAX_DPB_FRAMES } from "./buffering.ts";
import { CLEAN, type FrameStore } from "./frame_store.ts";
import type { Sps } from "./sps.ts";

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
    { reorderDepth, dpbFrames, capacity }: Buffering,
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
      if (held <= capacity && (waiting.length <= depth || held <= dpbFrames)) {
        return;
      }
      this.#lastPoc = waiting[0].poc;
      this.#ready.push(...waiting.splice(0, 1));
    }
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
