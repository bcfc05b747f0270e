/** Runs the public decoder over bytes, and keeps all that it gives. @module */
import {
  DecodeError,
  type DecoderOptions,
  type Frame,
  JpegDecoder,
} from "../../../mod.ts";

export interface Picture extends
  Pick<
    Frame,
    "width" | "height" | "format" | "concealed" | "rotation" | "flip"
  > {
  readonly samples: Uint8Array;
}

export interface Transcript {
  readonly pictures: Picture[];
  /** The code and the message of each report of damage. */
  readonly damage: string[];
  /** The same of the error that ended decoding. */
  error?: string;
}

export interface RunOptions extends DecoderOptions {
  /** Gives RGB instead of planes. */
  readonly rgb?: boolean;
  readonly chunkSize?: number;
}

const describe = ({ code, message }: DecodeError): string =>
  `${code}: ${message}`;

/** Any error other than a `DecodeError` is thrown. */
export async function decode(
  bytes: Uint8Array,
  { rgb, chunkSize = bytes.length, ...options }: RunOptions = {},
): Promise<Transcript> {
  const transcript: Transcript = { pictures: [], damage: [] };
  const decoder = await JpegDecoder.create({
    ...options,
    onEvent(event): void {
      if (event.type === "damage") {
        transcript.damage.push(describe(event.error));
      }
    },
  });
  try {
    for (let at = 0; at < bytes.length; at += chunkSize) {
      decoder.push(bytes.subarray(at, at + chunkSize));
    }
    decoder.flush();
    for (let frame; (frame = decoder.next()) !== "needs-input";) {
      if (frame !== "pending") transcript.pictures.push(pictureOf(frame, rgb));
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    transcript.error = describe(error);
  } finally {
    decoder.dispose();
  }
  return transcript;
}

function pictureOf(frame: Frame, rgb?: boolean): Picture {
  const { width, height, format, concealed, rotation, flip } = frame;
  const options = rgb ? { format: "RGB" } as const : undefined;
  const samples = new Uint8Array(frame.allocationSize(options));
  frame.copyTo(samples, options);
  frame.close();
  return { width, height, format, concealed, rotation, flip, samples };
}
