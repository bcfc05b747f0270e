import { MAX_REORDERED_PACKETS } from "../../core/process/packet.ts";
import type { Frame } from "../frame/frame.ts";

/**
 * AVI times its packets in decoding order. So a frame that comes out takes the
 * earliest time that no frame has taken, rather than its own packet's.
 */
export class DisplayTimes {
  #unused: number[] = [];

  /** Notes the time of a packet that goes to the decoder. They rise. */
  add(time: number): void {
    // Threads read ahead, and packets that give no frame must not pile up.
    if (this.#unused.push(time) > 4 * MAX_REORDERED_PACKETS) {
      this.#unused.shift();
    }
  }

  /** The time to show `frame` at. */
  take(frame: Frame): number {
    // All before an IDR picture have come out, so what they left is for no frame.
    if (frame.type === "I" && frame.metadata().idr) {
      this.#unused = this.#unused.filter((time) => time >= frame.timestamp);
    }
    return this.#unused.shift() ?? frame.timestamp;
  }

  clear(): void {
    this.#unused = [];
  }
}
