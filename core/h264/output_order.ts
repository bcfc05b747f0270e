import type { Output } from "../process/delivery.ts";
import { type Buffering, MAX_DPB_FRAMES } from "./buffering.ts";
import { CLEAN, type FrameStore } from "./frame_store.ts";
import { allowsBSlices } from "./profiles.ts";
import type { Sps } from "./sps.ts";

/** What the order count rises by from frame to frame, as a rule. */
const USUAL_STEP = 2;
/** Frames a second, where the VUI does not say. */
const USUAL_RATE = 25;

/** Holds decoded frames until their turn: the bumping process (C.4.5.3). */
export class OutputOrder implements Output<FrameStore> {
  /** "Needed for output", by rising PicOrderCnt. */
  #waiting: FrameStore[] = [];
  /** Bumped, but not taken yet. */
  #ready: FrameStore[] = [];
  #lastPoc = -Infinity;
  #lastTimestamp: number | undefined;
  #sps: Sps | undefined;
  /** Reordering that the stream has shown beyond what `#sps` declares. */
  #extraDepth = 0;
  /** The least rise of the order count from one output frame to the next. */
  #step: number | undefined;
  /** Whether the stream has had a B frame. */
  #reorders = false;

  get hasReady(): boolean {
    return this.#ready.length > 0;
  }

  /** The frames whose surfaces are still needed for output. */
  get held(): readonly FrameStore[] {
    return this.#waiting.concat(this.#ready);
  }

  /**
   * Adds a finished frame. `references` are those marked after it.
   *
   * @returns Whether a frame that is shown after it has left already.
   */
  add(
    frame: FrameStore,
    references: readonly FrameStore[],
    { reorderDepth, dpbFrames, capacity, prompt }: Buffering,
  ): boolean {
    if (frame.sps !== this.#sps) this.#extraDepth = 0;
    this.#sps = frame.sps;
    this.#reorders ||= frame.type === "B";
    // A B frame whose turn has passed shows that the stream reorders more than it
    // said. Another shows that the count began again, at an IDR picture that was lost.
    const passed = frame.poc < this.#lastPoc;
    const late = passed && frame.type === "B" && frame.damagedAt === CLEAN;
    if (late) this.#extraDepth++;
    else if (passed && frame.type !== "B") this.drain();
    const waiting = this.#waiting;
    const later = waiting.findIndex(({ poc }) => poc > frame.poc);
    waiting.splice(later < 0 ? waiting.length : later, 0, frame);

    const depth = Math.min(reorderDepth + this.#extraDepth, MAX_DPB_FRAMES);
    while (waiting.length > 0) {
      const held = new Set(waiting.concat(references)).size;
      const mayWait = held <= capacity &&
        (waiting.length <= depth || held <= dpbFrames);
      if (mayWait && !(prompt && this.#isFirstDue(frame))) break;
      this.#bump();
    }
    return late;
  }

  /**
   * For when the input has run out. The first two frames of a stream cannot show
   * that none will come before them, so they go if nothing speaks against that.
   */
  hurry(): void {
    if (this.#reorders || this.#step !== undefined) return;
    while (this.#waiting.length > 0 && !this.#leavesRoom(this.#waiting[0])) {
      this.#bump();
    }
  }

  #bump(): void {
    const first = this.#waiting.shift()!, rise = first.poc - this.#lastPoc;
    if (rise > 0 && rise < (this.#step ?? Infinity)) this.#step = rise;
    this.#lastPoc = first.poc;
    this.#lastTimestamp = first.timestamp;
    this.#ready.push(first);
  }

  /**
   * Whether no frame is to be expected before the first that waits. Encoders
   * leave a gap in the counts for B frames, and fill it before they go past it.
   */
  #isFirstDue(newest: FrameStore): boolean {
    const waiting = this.#waiting, [first] = waiting;
    if (waiting.length <= this.#extraDepth) return false;
    if (first !== newest && waiting.at(-1) === newest) return true;
    // B frames may be shown before the IDR picture that they follow.
    if (this.#lastPoc === -Infinity) {
      return !this.#reorders && this.#step !== undefined;
    }
    return first.poc - this.#lastPoc <= (this.#step ?? 1);
  }

  /** Whether the headers or the times tell of a frame between the last one and `frame`. */
  #leavesRoom({ poc, timestamp, sps, notes }: FrameStore): boolean {
    const mayHaveB = allowsBSlices(sps);
    if (this.#lastPoc === -Infinity) {
      return mayHaveB && poc > 0 && notes?.header.idrPicId !== undefined;
    }
    if (poc - this.#lastPoc > USUAL_STEP) return true;
    // A stream that counts by 1 has room here for one B frame.
    const rate = sps.vui.frameRate ?? USUAL_RATE;
    const frames = (timestamp! - this.#lastTimestamp!) * rate / 1e6;
    return mayHaveB &&
      (frames > 1.5 || sps.poc.type === 1 && sps.poc.offsetForNonRefPic < 0);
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
