import { createHash } from "node:crypto";
import { planeSize } from "../../core/picture.ts";
import {
  type CaptureOptions,
  type DecodeError,
  type DecoderOptions,
  DecodeStream,
  type Frame,
} from "../../mod.ts";
import { md5Of } from "../harness/bytes.ts";

/** The size of one frame, and the MD5 of its raw planes. */
export interface FrameDigest {
  readonly width: number;
  readonly height: number;
  readonly md5: string;
}

/** All that came out of decoding one stream. */
export interface StreamDigest {
  /** The MD5 of the raw planes of all frames, in output order. */
  readonly md5: string;
  /** The MD5 of the first `prefix` frames, and of the last `suffix` frames. */
  readonly prefixMd5?: string;
  readonly suffixMd5?: string;
  readonly frames: readonly FrameDigest[];
  /** The damage that the decoder reported and went on from. */
  readonly damage: readonly DecodeError[];
  /** What ended the stream early, if anything did. */
  readonly error?: unknown;
}

/**
 * Packs the planes without their padding. It reads `planes` and not `copyTo`,
 * so that a wrong hash points at the decoder and not at a conversion.
 */
function rawPlanes(frame: Frame): Uint8Array {
  const sizes = frame.planes.map((_, index) => planeSize(frame, index));
  const raw = new Uint8Array(
    sizes.reduce((sum, { width, height }) => sum + width * height, 0),
  );
  let offset = 0;
  frame.planes.forEach(({ data, stride }, index) => {
    const { width: columns, height: rows } = sizes[index];
    for (let y = 0; y < rows; y++, offset += columns) {
      raw.set(data.subarray(y * stride, y * stride + columns), offset);
    }
  });
  return raw;
}

function rgbOf(frame: Frame): Uint8Array {
  const rgb = new Uint8Array(frame.allocationSize({ format: "RGB" }));
  frame.copyTo(rgb, { format: "RGB" });
  return rgb;
}

/** What to hash or keep, beside the whole. */
interface DigestOptions {
  /** So many first frames, and last frames, get an MD5 of their own. */
  readonly prefix?: number;
  readonly suffix?: number;
  /** Takes RGB24 in the place of the raw planes. */
  readonly rgb?: boolean;
  readonly onFrame?: (raw: Uint8Array) => void;
}

/** Decodes a stream and hashes its frames. An error is returned, not thrown. */
export async function digestStream(
  bytes: Uint8Array,
  options: DecoderOptions & CaptureOptions = {},
  { prefix = 0, suffix = 0, rgb, onFrame }: DigestOptions = {},
): Promise<StreamDigest> {
  const whole = createHash("md5");
  const first = createHash("md5");
  const last: Uint8Array[] = [];
  const frames: FrameDigest[] = [];
  const damage: DecodeError[] = [];
  let error: unknown;
  try {
    const decoder = new DecodeStream({
      ...options,
      onEvent(event): void {
        if (event.type === "damage") damage.push(event.error);
      },
    });
    for await (
      const frame of ReadableStream.from([bytes]).pipeThrough(decoder)
    ) {
      const raw = rgb ? rgbOf(frame) : rawPlanes(frame);
      onFrame?.(raw);
      whole.update(raw);
      if (frames.length < prefix) first.update(raw);
      if (last.push(raw) > suffix) last.shift();
      frames.push({
        width: frame.width,
        height: frame.height,
        md5: md5Of(raw),
      });
      frame.close();
    }
  } catch (thrown) {
    error = thrown;
  }
  const prefixMd5 = first.digest("hex");
  const suffixMd5 = last
    .reduce((hash, raw) => hash.update(raw), createHash("md5")).digest("hex");
  return {
    md5: whole.digest("hex"),
    prefixMd5,
    suffixMd5,
    frames,
    damage,
    error,
  };
}
