/** The progress bar. @module */
import type { Input } from "./input.ts";
import { report, showStatus } from "./terminal.ts";

const REDRAW_MS = 100;
const BAR_COLUMNS = 24;

/** Shows on the terminal how far decoding has come. */
export class Progress {
  readonly #input: Input;
  readonly #limit: number;
  readonly #start = performance.now();
  #drawn = -Infinity;

  /** Decoding ends with `input`, or after `limit` frames. */
  constructor(input: Input, limit: number) {
    this.#input = input;
    this.#limit = limit;
  }

  /** Redraws the bar, unless it has just been drawn. */
  update(frames: number): void {
    const now = performance.now();
    if (now - this.#drawn < REDRAW_MS) return;
    this.#drawn = now;
    showStatus(this.#bar(frames) + this.#speed(frames));
  }

  /** Replaces the bar with a summary. */
  finish(frames: number): void {
    report(`Decoded ${this.#speed(frames)}`);
  }

  #bar(frames: number): string {
    const read = this.#input.share;
    if (read === undefined) return "";
    const share = Math.min(1, Math.max(read, frames / this.#limit));
    const bar = "█".repeat(share * BAR_COLUMNS).padEnd(BAR_COLUMNS, "░");
    return `${bar} ${String(Math.floor(share * 100)).padStart(3)}%  `;
  }

  #speed(frames: number): string {
    const seconds = (performance.now() - this.#start) / 1000;
    return `${frames} ${frames === 1 ? "frame" : "frames"} in ` +
      `${seconds.toFixed(2)} s, ${Math.round(frames / seconds)} fps`;
  }
}
