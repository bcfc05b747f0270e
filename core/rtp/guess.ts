import { PAYLOAD_FORMATS, STATIC_VIDEO } from "./formats.ts";
import { Likeness, type Recognition } from "./likeness.ts";
import type { RtpPacket } from "./packet.ts";

/** Types below this are assigned. Some cameras count dynamic ones from here. */
const FIRST_FREE_TYPE = 35;
/** Packets that show a codec, when none of them is proof. */
const ENOUGH_PACKETS = 12;
/** More tell nothing new, and a survey of a capture must stay cheap. */
const MAX_JUDGED_PACKETS = 4096;

interface Tally {
  readonly encoding: string;
  readonly recognition: Recognition;
  possible: number;
  typical: number;
  proof: boolean;
}

/** Tells the encoding of one source and payload type from its packets. */
export class CodecGuess {
  packets = 0;
  #judged = 0;
  #payloadType = 0;
  readonly #tallies: Tally[] = [...PAYLOAD_FORMATS].flatMap((
    [encoding, { recognition }],
  ) =>
    recognition
      ? { encoding, recognition, possible: 0, typical: 0, proof: false }
      : []
  );

  add({ payloadType, payload }: RtpPacket): void {
    // Padding alone, as WebRTC sends to probe the bandwidth.
    if (payload.length === 0) return;
    this.#payloadType = payloadType;
    if (++this.packets > MAX_JUDGED_PACKETS) return;
    this.#judged++;
    if (payloadType < FIRST_FREE_TYPE) return;
    for (const tally of this.#tallies) {
      const likeness = tally.recognition.judge(payload);
      if (likeness >= Likeness.Possible) tally.possible++;
      if (likeness >= Likeness.Typical) tally.typical++;
      tally.proof ||= likeness === Likeness.Proof;
    }
  }

  /** The encoding name of video, if it shows. At the `end`, less evidence has to do. */
  codec(end: boolean): string | undefined {
    const packets = this.#judged;
    const type = this.#payloadType;
    const enough = packets >= (end ? 2 : ENOUGH_PACKETS);
    if (type < FIRST_FREE_TYPE) return enough ? STATIC_VIDEO[type] : undefined;
    const proven = this.#tallies.find(({ proof, possible }) =>
      proof && possible >= packets / 2
    );
    if (proven || !enough) return proven?.encoding;
    return this.#tallies.find(({ recognition, possible, typical }) =>
      recognition.suffices?.({ packets, possible, typical })
    )?.encoding;
  }

  /** Whether most packets cannot be of `encoding`, as far as content tells that. */
  refutes(encoding: string): boolean {
    const tally = this.#tallies.find((tally) => tally.encoding === encoding);
    return tally !== undefined && this.#payloadType >= FIRST_FREE_TYPE &&
      tally.possible < this.#judged / 2;
  }
}
