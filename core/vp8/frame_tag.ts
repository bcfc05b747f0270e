/** The uncompressed start of a frame (RFC 6386, 9.1). @module */
import { DecodeError } from "../errors.ts";

/** What the first bytes of a frame say. */
export interface FrameTag {
  readonly version: number;
  readonly shown: boolean;
  /** Present in a key frame. The scaling bits are only a hint, and players ignore them. */
  readonly size?: { readonly width: number; readonly height: number };
  /** Where the first partition lies. */
  readonly start: number;
  readonly end: number;
}

const START_CODE = 0x9d012a;

/** Whether a frame says that it is a key frame. */
export function isKeyFrame(data: Uint8Array): boolean {
  return data.length > 0 && (data[0] & 1) === 0;
}

/** @throws {DecodeError} If the bytes are too few, or are not those of VP8. */
export function parseFrameTag(data: Uint8Array): FrameTag {
  const start = isKeyFrame(data) ? 10 : 3;
  if (data.length < start) {
    const reason = `A VP8 frame of ${data.length} bytes ends within its tag`;
    throw new DecodeError("truncated", reason);
  }
  const bits = data[0] | data[1] << 8 | data[2] << 16;
  const tag = {
    version: bits >> 1 & 7,
    shown: (bits & 16) !== 0,
    start,
    end: start + (bits >> 5),
  };
  if (!isKeyFrame(data)) return tag;
  if ((data[3] << 16 | data[4] << 8 | data[5]) !== START_CODE) {
    throw new DecodeError("invalid", "A VP8 key frame lacks its start code");
  }
  const width = (data[6] | data[7] << 8) & 0x3fff;
  const height = (data[8] | data[9] << 8) & 0x3fff;
  if (width === 0 || height === 0) {
    const reason = `A VP8 key frame has a size of ${width}x${height}`;
    throw new DecodeError("invalid", reason);
  }
  return { ...tag, size: { width, height } };
}
