import type { AccessUnit, ReceivedUnit } from "../../core/rtp/types.ts";
import type { AudioPacket } from "../../core/audio.ts";
import { Queue } from "../../core/queue.ts";
import type { Stage } from "../stage/stage_stream.ts";
import { type RtpReceiver, SESSIONS } from "./receiver.ts";

/** An RTP or RTCP packet, or several: a batch saves a promise for each. */
export type Packets = Uint8Array | readonly Uint8Array[];

/** Runs a receiver as a stage. Access units in the input pass through, and sound is dropped. */
export class PacketStage implements Stage<Packets | AccessUnit, AccessUnit> {
  work = 0;
  readonly #receiver: RtpReceiver;
  readonly #passing = new Queue<AccessUnit>();
  #ended = false;
  #gaveUnit = false;

  constructor(receiver: RtpReceiver) {
    this.#receiver = receiver;
  }

  push(input: Packets | AccessUnit | AudioPacket): void {
    if ((input as AudioPacket)?.audio) return;
    if ((input as AccessUnit)?.data instanceof Uint8Array) {
      return this.#passing.push(input as AccessUnit);
    }
    for (const packet of Array.isArray(input) ? input : [input]) {
      this.#receiver.push(packet);
      this.work += 8;
    }
  }

  flush(): void {
    this.#receiver.flush();
    this.#ended = true;
  }

  next(): AccessUnit | "needs-input" {
    const unit: ReceivedUnit | undefined = this.#passing.shift() ??
      this.#receiver.next();
    this.#gaveUnit ||= unit !== undefined;
    if (this.#ended && !this.#gaveUnit) {
      throw SESSIONS.get(this.#receiver)!.explainSilence();
    }
    // A recorder must not wait for sound that is dropped here.
    if (!unit?.pendingAudio) return unit ?? "needs-input";
    const { pendingAudio: _, ...silent } = unit;
    return silent;
  }
}
