/** Runs the public decoder over packets, and keeps all that it gives. @module */
import assert from "node:assert/strict";
import {
  type Codec,
  createDecoder,
  DecodeError,
  type DecoderOptions,
} from "../../../mod.ts";
import { samplesOf } from "../../harness/bytes.ts";

export interface Transcript {
  /** The planes of each frame, without padding. */
  readonly pictures: Uint8Array[];
  /**
   * Events and frames in their order: a damage's code, another event's type, or a
   * frame's type and its packet's number, with `?` if it is concealed.
   */
  readonly log: string[];
  /** The message of each damage event. */
  readonly damage: string[];
  /** That of the error which ended decoding, if one did. */
  error?: string;
}

/** Decodes one `push` for each packet. */
export async function decodePackets(
  codec: Codec,
  packets: readonly Uint8Array[],
  options: DecoderOptions = {},
): Promise<Transcript> {
  const result: Transcript = { pictures: [], log: [], damage: [] };
  using decoder = await createDecoder(codec, {
    ...options,
    borrow: true,
    onEvent(event) {
      result.log.push(event.type === "damage" ? event.error.code : event.type);
      if (event.type === "damage") result.damage.push(event.error.message);
    },
  });
  try {
    packets.forEach((packet, timestamp) => decoder.push(packet, { timestamp }));
    decoder.flush();
    for (;;) {
      const frame = decoder.next();
      if (typeof frame === "object") {
        result.pictures.push(samplesOf(frame));
        result.log.push(
          frame.type + frame.timestamp + (frame.concealed ? "?" : ""),
        );
      } else if (!await decoder.wait() && frame === "needs-input") {
        return result;
      }
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { ...result, error: error.message };
  }
}

/** Valid packets give the `expected` pictures, and no damage. */
export async function assertDecodes(
  codec: Codec,
  stream: readonly { packet: Uint8Array }[],
  expected: readonly Uint8Array[],
  threads: number,
): Promise<void> {
  const packets = stream.map(({ packet }) => packet);
  const { pictures, damage, error } = await decodePackets(codec, packets, {
    threads,
  });
  assert.deepEqual([damage, error], [[], undefined]);
  assert.deepEqual(
    pictures.map(({ length }) => length),
    expected.map(({ length }) => length),
  );
  expected.forEach((picture, i) => {
    const at = picture.findIndex((sample, at) => sample !== pictures[i][at]);
    assert.equal(at, -1, `Frame ${i} differs at byte ${at}`);
  });
}
