import { Queue } from "../queue.ts";
import type { Counters, ReceivedUnit } from "./types.ts";

/** A queue with a limit holds no more than this, however few its units. */
const MAX_BYTES = 64 * 2 ** 20;
/** Some senders have no point of recovery for minutes, or never mark one. */
const MAX_SKIPPED_UNITS = 150;

/** Holds units for a reader, and skips ahead if that falls too far behind. */
export class UnitQueue {
  readonly #limit: number;
  readonly #counters: Counters;
  #units = new Queue<ReceivedUnit>();
  #length = 0;
  #bytes = 0;
  /** Units dropped in the search for a point of recovery; 0 outside one. */
  #skipped = 0;
  #skippedDiscontinuity = false;

  constructor(limit: number, counters: Counters) {
    this.#limit = limit;
    this.#counters = counters;
  }

  push(unit: ReceivedUnit): void {
    this.#admit(unit);
    if (this.#limit === Infinity) return;
    while (this.#length > this.#limit || this.#bytes > MAX_BYTES) {
      const old = this.#units;
      this.#units = new Queue();
      this.#length = this.#bytes = 0;
      this.#drop(old.shift()!);
      for (let next; (next = old.shift());) this.#admit(next);
    }
  }

  shift(): ReceivedUnit | undefined {
    const unit = this.#units.shift();
    if (!unit) return undefined;
    this.#length--;
    this.#bytes -= unit.data.length;
    return unit;
  }

  #admit(unit: ReceivedUnit): void {
    if (this.#skipped > 0) {
      if (!unit.key && !unit.recovers && this.#skipped < MAX_SKIPPED_UNITS) {
        return this.#drop(unit);
      }
      // Short of a key picture, decoding goes on with concealment. A restart
      // would hide whole refresh cycles, and a slow reader would see nothing.
      const discontinuity = unit.key || unit.discontinuity ||
        this.#skippedDiscontinuity;
      const loss = unit.loss || !unit.key;
      unit = { ...unit, discontinuity, loss };
      this.#skipped = 0;
      this.#skippedDiscontinuity = false;
    }
    this.#units.push(unit);
    this.#length++;
    this.#bytes += unit.data.length;
  }

  #drop(unit: ReceivedUnit): void {
    this.#skipped++;
    this.#skippedDiscontinuity ||= unit.discontinuity;
    this.#counters.dropped++;
  }
}
