/** Decodes HEVC through the public API, and keeps what a test may want to see. @module */
import {
  createDecoder,
  DecodeError,
  type DecodeEvent,
  type Decoder,
  type DecoderOptions,
  type Frame,
  type FrameMetadata,
} from "../../../../mod.ts";
import { samplesOf } from "../../../harness/bytes.ts";

export interface SeenFrame
  extends Pick<Frame, "width" | "height" | "type" | "concealed" | "timestamp"> {
  readonly samples: Uint8Array;
  readonly metadata: FrameMetadata;
}

export interface Outcome {
  readonly frames: SeenFrame[];
  readonly events: DecodeEvent[];
  /** What ended decoding, if anything did. */
  error?: DecodeError;
}

/** Gives the frames that a decoder can give with the input so far. */
export async function drain(
  decoder: Decoder,
  frames: SeenFrame[] = [],
): Promise<SeenFrame[]> {
  for (;;) {
    const frame = decoder.next();
    if (typeof frame === "string") {
      if (!await decoder.wait() && frame === "needs-input") return frames;
    } else {
      const { width, height, type, concealed, timestamp } = frame;
      frames.push({
        width,
        height,
        type,
        concealed,
        timestamp,
        samples: samplesOf(frame),
        metadata: frame.metadata(),
      });
      frame.close();
    }
  }
}

export async function decode(
  bytes: Uint8Array,
  options: DecoderOptions = {},
  chunkSize: number = bytes.length,
): Promise<Outcome> {
  const outcome: Outcome = { frames: [], events: [] };
  using decoder = await createDecoder("hevc", {
    ...options,
    onEvent: (event) => outcome.events.push(event),
  });
  try {
    for (let at = 0; at < bytes.length; at += chunkSize) {
      decoder.push(bytes.subarray(at, at + chunkSize));
      await drain(decoder, outcome.frames);
    }
    decoder.flush();
    await drain(decoder, outcome.frames);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    outcome.error = error;
  }
  return outcome;
}

/** The samples of each frame of a valid stream. */
export async function decodeValid(
  bytes: Uint8Array,
  options: DecoderOptions = {},
): Promise<Uint8Array[]> {
  const { frames, error } = await decode(bytes, { ...options, strict: true });
  if (error) throw error;
  return frames.map(({ samples }) => samples);
}
