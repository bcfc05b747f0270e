import { DecodeError, type DecodeErrorLocation } from "./errors.ts";

/**
 * Bounds on what an input may ask for. Input past one is refused with a
 * `DecodeError` of code `"limit"` that names it. The defaults admit 8K video.
 */
export interface Limits {
  /**
   * Width in pixels. 16384 by default. Cropping counts only up to the next
   * whole macroblock, pair of them, or 64 pixels in HEVC.
   */
  readonly maxWidth?: number;
  /** Height in pixels. 16384 by default. */
  readonly maxHeight?: number;
  /**
   * Width times height. 8192 * 4608 by default, which a JPEG photo may pass as
   * far as `docs/reference/limits.md` says. A value that is given holds for photos too.
   */
  readonly maxPixels?: number;
  /**
   * The level of H.264 or HEVC, such as 4.1, that a stream may declare or need.
   * Rates are not checked.
   */
  readonly maxLevel?: number;
  /** Reference frames of H.264 or HEVC. 16 by default. */
  readonly maxReferences?: number;
  /**
   * Frames that may wait for their turn to be output. 16 by default. H.264 that
   * declares no depth waits no longer, even if that spoils its order.
   */
  readonly maxReorder?: number;
  /** Bytes in a NAL unit, or in a picture of another codec. 32 MiB by default. */
  readonly maxUnitBytes?: number;
  /**
   * Bytes of a container that are held at once, such as all of a streamed MP4
   * file whose index is at its end. 256 MiB by default.
   */
  readonly maxBufferBytes?: number;
  /** Bytes in the decoder's memory plan, which it never goes past. */
  readonly maxMemory?: number;
  /**
   * Work over the decoder's life. A block of 16x16 pixels counts 1, and so do
   * 16 bytes of input.
   */
  readonly maxWork?: number;
}

/** Every limit, with a value. */
export type AllLimits = Required<Limits>;

/** Above real 8K video: 8192x4608, where level 6.2 ends at 8192x4352. */
export const DEFAULT_LIMITS: AllLimits = {
  maxWidth: 16384,
  maxHeight: 16384,
  maxPixels: 8192 * 4608,
  maxLevel: Infinity,
  maxReferences: 16,
  maxReorder: 16,
  maxUnitBytes: 32 * 2 ** 20,
  maxBufferBytes: 256 * 2 ** 20,
  maxMemory: Infinity,
  maxWork: Infinity,
};

/** The caller's limits, with defaults for the rest. */
export function limitsOf(options: Limits): AllLimits {
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    limits[name] = options[name] ?? limits[name];
  }
  return limits;
}

/** The error for a `subject` that is past the limit `name`, of `value`. */
export function pastLimit(
  subject: string,
  name: keyof Limits,
  value: number,
  location?: DecodeErrorLocation,
): DecodeError {
  const reason = `${subject} is past the limit ${name} of ${value}`;
  return new DecodeError("limit", reason, location);
}
