import { CaptureFile } from "../../core/capture/file.ts";
import { type Datagram, NetworkReader } from "../../core/capture/network.ts";
import { DecodeError } from "../../core/errors.ts";
import { Queue } from "../../core/queue.ts";
import type { Stage } from "../stage/stage_stream.ts";

/** Bounds a call of `next` on a capture of other traffic. */
const MAX_STEPS = 1024;

/** Gives the RTP and RTCP of a capture. A payload is valid until the next call. */
export class DatagramStage implements Stage<Uint8Array, Datagram> {
  work = 0;
  /** When the latest packet was captured, in milliseconds. */
  time = 0;
  readonly #file = new CaptureFile();
  readonly #found = new Queue<Datagram>();
  readonly #network = new NetworkReader((datagram) =>
    this.#found.push(datagram)
  );
  #ended = false;

  /** Whether the input so far ends inside a record. */
  get cutShort(): boolean {
    return this.#file.cutShort;
  }

  /** A fault of the capture itself that may explain why it gave no video. */
  get fault(): DecodeError | undefined {
    const { unknownLinkType, snapped } = this.#network;
    if (snapped) {
      const reason =
        "The capture has only the start of each packet: record it with a larger snap length";
      return new DecodeError("truncated", reason);
    }
    if (unknownLinkType === undefined) return undefined;
    const reason = `Cannot read a capture of link type ${unknownLinkType}`;
    return new DecodeError("unsupported", reason);
  }

  push(bytes: Uint8Array): void {
    this.#file.push(bytes);
  }

  flush(): void {
    this.#ended = true;
  }

  next(): Datagram | "needs-input" | "pending" {
    for (let step = 0; step < MAX_STEPS; step++) {
      const datagram = this.#found.shift();
      if (datagram) return datagram;
      const frame = this.#file.next();
      if (!frame) {
        if (this.#ended) this.#network.flush();
        return this.#found.shift() ?? "needs-input";
      }
      this.work += 4;
      this.time = frame.time;
      this.#network.read(frame);
    }
    return "pending";
  }
}
