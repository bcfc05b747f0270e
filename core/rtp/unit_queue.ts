import { Queue } from "../queue.ts";
import type { AccessUnit, Counters } from "./types.ts";

/** A queue with a limit holds no more than this, however few its units. */
const MAX_BYTES = 64 * 2 ** 20;
/** Some senders have no point of recovery for minutes, or never mark one. */
const MAX_SKIPPED_UNITS = 150;

interface Entry {
  readonly unit: AccessUnit;
  readonly recovers: boolean;
}

/** Holds units for a reader, and skips ahead if that falls too far behind. */
export class UnitQueue {
  readonly #limit: number;
  readonly #counters: Counters;
  #entries = new Queue<Entry>();
  #length = 0;
  #bytes = 0;
  /** Units dropped in the search for a point of recovery; 0 outside one. */
  #skipped = 0;
  #skippedDiscontinuity = false;

  constructor(limit: number, counters: Counters) {
    this.#limit = limit;
    this.#counters = counters;
  }

  push(unit: AccessUnit, recovers: boolean): void {
    this.#admit({ unit, recovers });
    if (this.#limit === Infinity) return;
    while (this.#length > this.#limit || this.#bytes > MAX_BYTES) {
      const old = this.#entries;
      this.#entries = new Queue();
      this.#length = this.#bytes = 0;
      this.#drop(old.shift()!);
      for (let entry; (entry = old.shift());) this.#admit(entry);
    }
  }

  shift(): AccessUnit | undefined {
    const unit = this.#entries.shift()?.unit;
    if (!unit) return undefined;
    this.#length--;
    this.#bytes -= unit.data.length;
    return unit;
  }

  #admit(entry: Entry): void {
    if (this.#skipped > 0) {
      const { unit, recovers } = entry;
      if (!recovers && this.#skipped < MAX_SKIPPED_UNITS) {
        return this.#drop(entry);
      }
      // Short of a key picture, decoding goes on with concealment. A restart
      // would hide whole refresh cycles, and a slow reader would see nothing.
      const discontinuity = unit.key || unit.discontinuity ||
        this.#skippedDiscontinuity;
      const loss = unit.loss || !unit.key;
      entry = { unit: { ...unit, discontinuity, loss }, recovers };
      this.#skipped = 0;
      this.#skippedDiscontinuity = false;
    }
    this.#entries.push(entry);
    this.#length++;
    this.#bytes += entry.unit.data.length;
  }

  #drop({ unit }: Entry): void {
    this.#skipped++;
    this.#skippedDiscontinuity ||= unit.discontinuity;
    this.#counters.dropped++;
  }
}
