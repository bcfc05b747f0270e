/** Runs the public decoder, and keeps all that it gives. @module */
import {
  DecodeError,
  type DecoderOptions,
  TheoraDecoder,
} from "../../../mod.ts";
import { samplesOf } from "../../harness/bytes.ts";

export interface Transcript {
  /** The planes of each frame, without padding. */
  readonly pictures: Uint8Array[];
  readonly timestamps: number[];
  readonly concealed: boolean[];
  /** The message of each damage event. */
  readonly damage: string[];
  /** What ended decoding, if anything did. */
  error?: DecodeError;
}

export async function decode(
  chunks: readonly Uint8Array[],
  options: DecoderOptions = {},
): Promise<Transcript> {
  const result: Transcript = {
    pictures: [],
    timestamps: [],
    concealed: [],
    damage: [],
  };
  const decoder = await TheoraDecoder.create({
    ...options,
    borrow: true,
    onEvent(event) {
      if (event.type === "damage") result.damage.push(event.error.message);
    },
  });
  try {
    for (const chunk of chunks) decoder.push(chunk);
    decoder.flush();
    for (let frame; (frame = decoder.next()) !== "needs-input";) {
      if (frame === "pending") continue;
      result.pictures.push(samplesOf(frame));
      result.timestamps.push(frame.timestamp);
      result.concealed.push(frame.concealed);
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    result.error = error;
  } finally {
    decoder.dispose();
  }
  return result;
}
