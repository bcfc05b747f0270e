import { MAX_REORDERED_PACKETS } from "../../core/process/packet.ts";
import type { Frame } from "../frame/frame.ts";

/**
 * AVI times its packets in decoding order, and so do careless writers of other
 * containers. Where times only rise and frames still come out in another order,
 * each takes the earliest time that no frame has taken, rather than its packet's.
 */
export class DisplayTimes {
  /** The times that no frame has taken, and those of the packets that have given none. */
  #unused: number[] = [];
  #pending: number[] = [];
  /** The latest packet that has given a frame. */
  #latest = -Infinity;

  /** Notes the time of a packet that goes to the decoder. They rise. */
  add(time: number): void {
    this.#unused.push(time);
    // Threads read ahead, and packets that give no frame must not pile up.
    if (this.#pending.push(time) > 4 * MAX_REORDERED_PACKETS) this.#forget(1);
  }

  /** The time to show `frame` at. */
  take({ timestamp, type }: Frame): number {
    const index = this.#pending.indexOf(timestamp);
    if (index < 0) return timestamp;
    this.#pending.splice(index, 1);
    // Only B frames are shown before a frame that was decoded earlier.
    const isInOrder = type !== "B" && timestamp > this.#latest;
    this.#forget(isInOrder ? index : index - MAX_REORDERED_PACKETS);
    this.#latest = Math.max(this.#latest, timestamp);
    return this.#unused.shift()!;
  }

  clear(): void {
    [this.#unused, this.#pending, this.#latest] = [[], [], -Infinity];
  }

  /** Gives up on the frames of the first `count` packets. */
  #forget(count: number): void {
    this.#unused.splice(0, count);
    this.#pending.splice(0, count);
  }
}
