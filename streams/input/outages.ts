/** Keeps the length of a live stream's outages in its times, which are in microseconds. @module */

export class OutageClock {
  /** Where the source adds the milliseconds of each outage. */
  readonly #outages: number[];
  /** The source's latest time, and the least that the next key frame may have. */
  #latest: number | undefined;
  #due: number | undefined;
  /** What is added to the source's times from `#seam` on, and before it. */
  #shift = 0;
  #earlierShift = 0;
  #seam = -Infinity;

  constructor(outages: number[] = []) {
    this.#outages = outages;
  }

  /**
   * Takes the next picture. Some from before an outage may still come, so the
   * gap goes before the next key frame, if the server's own clock leaves none.
   */
  note({ timestamp, key }: { timestamp: number; key: boolean }): void {
    for (const outage of this.#outages.splice(0)) {
      this.#due = (this.#due ?? this.#latest ?? -Infinity) + 1000 * outage;
    }
    if (key && this.#due !== undefined) {
      if (this.#due > timestamp) {
        [this.#earlierShift, this.#seam] = [this.#shift, timestamp];
        this.#shift += Math.round(this.#due - timestamp);
      }
      this.#due = undefined;
    }
    this.#latest = Math.max(this.#latest ?? timestamp, timestamp);
  }

  /** A picture or sound, at its time with the outages. */
  readonly place = <P extends { timestamp: number }>(packet: P): P => {
    const { timestamp } = packet;
    const shift = timestamp < this.#seam ? this.#earlierShift : this.#shift;
    return shift ? { ...packet, timestamp: timestamp + shift } : packet;
  };
}
