/// <reference lib="dom" />
/** Decides which frame shows when. All times are in seconds. @module */
import type { FrameCursor, Shot } from "./frame_cursor.ts";

/** A frame is shown at the nearest refresh of a 60 Hz display. */
const HALF_REFRESH = 0.008;
/** Playing that is this far behind goes on from there, and does not hurry. */
const MAX_LAG = 0.05;
/** On the last frame with less than this left, playing starts from the top. */
const ALMOST_OVER = 0.5;

/** What a {@linkcode Playback} tells the page. */
export interface View {
  show(shot: Shot): void;
  /** `position`, `isPlaying` or `isBusy` has changed. */
  update(): void;
  fail(error: unknown): void;
}

/** Takes commands at any time, and carries them out in turn. */
export class Playback {
  readonly cursor: FrameCursor;
  /** It moves on between frames too, and is at once where a seek is going. */
  position = 0;
  readonly #view: View;
  #shown: Shot | undefined;
  /** Aborted to pause. */
  #playing: AbortController | undefined;
  #lastAction = Promise.resolve();
  #pending = 0;
  #seeks = 0;
  #closed = false;

  constructor(cursor: FrameCursor, view: View) {
    this.cursor = cursor;
    this.#view = view;
  }

  get isPlaying(): boolean {
    return this.#playing !== undefined;
  }

  /** Whether a seek, a step or other work is under way. */
  get isBusy(): boolean {
    return this.#pending > 0;
  }

  play(): void {
    if (this.#playing) return;
    const playing = this.#playing = new AbortController();
    this.#enqueue(async () => {
      try {
        if (!playing.signal.aborted) await this.#playOn(playing.signal);
      } finally {
        if (this.#playing === playing) this.pause();
      }
    });
    this.#view.update();
  }

  pause(): void {
    this.#playing?.abort();
    this.#playing = undefined;
    this.#view.update();
  }

  /** Pauses, and runs `action` when those before it are done. */
  work(action: () => Promise<void>): void {
    this.#pending++;
    this.pause();
    this.#enqueue(() =>
      action().finally(() => {
        this.#pending--;
        this.#view.update();
      })
    );
  }

  /** Goes to `time`, and plays on from there if it was playing. */
  seek(time: number): void {
    const { isPlaying, cursor } = this, seek = ++this.#seeks;
    const target = this.position = Math.max(0, Math.min(time, cursor.length));
    this.work(async () => {
      // A drag asks for more times than can be decoded, and only the last counts.
      if (seek !== this.#seeks) return;
      this.#show(await cursor.at(target));
      if (seek === this.#seeks) this.position = target;
    });
    if (isPlaying && target < cursor.length) this.play();
  }

  step(direction: "before" | "after"): void {
    const seeks = this.#seeks;
    this.work(async () => {
      const shot = this.#shown && await this.cursor[direction](this.#shown);
      this.#show(shot);
      if (shot && seeks === this.#seeks) this.position = shot.time;
    });
  }

  close(): void {
    this.#closed = true;
    this.pause();
    this.cursor.close();
  }

  #enqueue(action: () => Promise<void>): void {
    this.#lastAction = this.#lastAction.then(action).catch((error) => {
      if (!this.#closed) this.#view.fail(error);
    });
  }

  #show(shot: Shot | undefined): void {
    if (!shot || shot === this.#shown || this.#closed) return;
    this.#view.show(this.#shown = shot);
  }

  async #playOn(signal: AbortSignal): Promise<void> {
    const { cursor } = this;
    if (!this.#shown) return;
    let next = await cursor.after(this.#shown);
    if (signal.aborted) return;
    if (!next && cursor.length - this.position < ALMOST_OVER) {
      this.position = 0;
      this.#show(await cursor.at(0));
      next = await cursor.after(this.#shown);
    }
    let origin: number | undefined, readAfter: Shot | undefined;
    while (next || !cursor.hasFault && this.position < cursor.length) {
      if (next && next !== readAfter) {
        // Decoding within a refresh would hold back the picture that it draws.
        await new Promise((resolve) => setTimeout(resolve));
        await cursor.after(readAfter = next);
      }
      const now = await nextRefresh(signal);
      if (signal.aborted) return;
      // The clock starts only now that frames are at hand, so that none is late.
      origin ??= now - this.position;
      const due = next?.time ?? cursor.length;
      if (now - origin > due + MAX_LAG) origin = now - due;
      const time = now - origin;
      this.position = Math.min(time, cursor.length);
      // A display that is slower than the video skips frames, and keeps time.
      while (next && next.time <= time + HALF_REFRESH) {
        const shot: Shot = next;
        next = await cursor.after(shot);
        if (signal.aborted) return;
        if (next && next.time <= time + HALF_REFRESH) continue;
        this.position = Math.max(this.position, shot.time);
        this.#show(shot);
      }
      this.#view.update();
    }
    if (!signal.aborted) this.position = cursor.length;
  }
}

/** The time of the display's next refresh, which is the only clock of playing. */
function nextRefresh(signal: AbortSignal): Promise<number> {
  return new Promise((resolve) => {
    // A hidden page has no refreshes, and a pause must not wait for one.
    const abort = (): void => resolve(NaN);
    if (signal.aborted) return abort();
    signal.addEventListener("abort", abort);
    requestAnimationFrame((milliseconds) => {
      signal.removeEventListener("abort", abort);
      resolve(milliseconds / 1000);
    });
  });
}
