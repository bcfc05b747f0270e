import { type Codec, CODECS } from "../../core/codecs.ts";
import type { Controls } from "../../core/controls.ts";
import type { DecodeEvent } from "../../core/events.ts";
import { DEFAULT_LIMITS, type Limits } from "../../core/limits.ts";
import type { RtpOptions } from "../../core/rtp/types.ts";
import {
  anything,
  inRange,
  ofType,
  oneOf,
  type Rule,
  rule,
  type Rules,
} from "./option_rules.ts";

/** Options for {@linkcode NalStream}. */
export interface NalStreamOptions extends Pick<Limits, "maxUnitBytes"> {
  /**
   * Gives each picture as soon as its last slice is pushed. Every chunk must
   * then end with a whole NAL unit.
   */
  readonly noDelay?: boolean;
  /**
   * An avcC record, as MP4, Matroska and WebCodecs have it. With it the input
   * is length-prefixed NAL units; without it, Annex B. Or parameter sets with
   * start codes, for an Annex B input that lacks them.
   */
  readonly description?: Uint8Array;
}

/** Options for {@linkcode SliceStream}. */
export interface SliceStreamOptions {
  /** Ends with a `DecodeError` at the first damage, rather than going on. */
  readonly strict?: boolean;
  /**
   * Called with each event, as it happens. If it throws, decoding ends. It may
   * call any method of a decoder but `next`.
   */
  readonly onEvent?: (event: DecodeEvent) => void;
}

/** Options for {@linkcode FrameStream}. */
export interface FrameStreamOptions
  extends SliceStreamOptions, Controls, Limits {
  /**
   * Gives each picture as soon as its last slice is pushed. Every chunk must
   * then end with a whole NAL unit.
   */
  readonly noDelay?: boolean;
  /**
   * On joining a stream, gives the frames before the point of recovery too.
   * They are partly grey or wrong, and are marked as `concealed`.
   */
  readonly showUnrecovered?: boolean;
  /**
   * Which entropy decoder to use. Both give the same frames. `"packed"`, the
   * default, is the fast one; `"software"` is the readable one. VP8, VP9 and
   * AV1 refuse that.
   */
  readonly entropy?: "packed" | "software";
  /**
   * Gives frames that are views of the decoder's memory, and saves a copy. Each
   * is closed as soon as the next one is asked for.
   */
  readonly borrow?: boolean;
  /**
   * How many threads decode; 1 by default. More take several pictures at once,
   * and give the same frames and events. They are workers, but if there are as
   * many as cores the calling thread is one of them, except on a page.
   *
   * `"auto"` starts on the calling thread, and adds workers only once decoding has
   * been the bottleneck for a while. A short clip, or a live stream that one
   * thread keeps up with, starts none.
   *
   * A runtime without workers or shared memory uses one thread, and so do the
   * software path and a decoder with `maxMemory`.
   */
  readonly threads?: number | "auto";
  /**
   * Gives each frame its `sideData`: motion vectors, macroblock types, QP and
   * bits. With `"only"` no sample is decoded, and frames have no pixels. It is
   * for H.264 and HEVC, and takes one thread.
   */
  readonly sideData?: boolean | "only";
  /**
   * A codec without side data then gives plain frames, and is not refused.
   *
   * @internal
   */
  readonly sideDataIfAny?: boolean;
  /** Compiled modules, for runtimes that cannot compile WebAssembly from bytes. */
  readonly modules?: { readonly [Name in ModuleName]?: WebAssembly.Module };
}

/** The name of a `.wasm` file in `hw/modules/`. */
export type ModuleName =
  | "h264"
  | "h264_deep"
  | "h264_threads"
  | "h264_deep_threads"
  | "hevc"
  | "hevc_deep"
  | "hevc_threads"
  | "hevc_deep_threads"
  | "vp8"
  | "vp8_threads"
  | "vp9"
  | "vp9_deep"
  | "vp9_threads"
  | "vp9_deep_threads"
  | "av1"
  | "av1_deep"
  | "av1_threads"
  | "av1_deep_threads"
  | "jpeg"
  | "jpeg_threads"
  | "h263"
  | "theora"
  | "pixels";

/** Options for {@linkcode DecodeStream}, and for the decoder of each codec. */
export interface DecoderOptions extends NalStreamOptions, FrameStreamOptions {
  /**
   * The codec of a raw stream, which by default is told by its content. With a
   * `description`, the default is H.264.
   */
  readonly codec?: Codec | "sorenson";
  /**
   * Gives JPEG and HEIF photos at a half, a quarter or an eighth of their width
   * and height, which saves time or memory. Video codecs are not affected.
   */
  readonly downscale?: 1 | 2 | 4 | 8;
  /**
   * Compares each HEVC picture with the hash that its encoder may have put in
   * the stream. A difference counts as damage. Other codecs are not affected.
   */
  readonly checkHash?: boolean;
  /**
   * With `false`, AV1's film grain is left out. That is faster, and suits frames
   * that are scaled down or given to a model.
   */
  readonly filmGrain?: boolean;
  /**
   * Which of an AV1 stream's operating points to decode. The first, 0, has all
   * layers. A stream that has too few gives its last.
   */
  readonly operatingPoint?: number;
  /**
   * With `"keep"`, a frame for which a WebM file has transparency gets a fourth
   * plane, and a format such as `"I420A"`. `"discard"` by default.
   */
  readonly alpha?: "keep" | "discard";
}

/** Options of {@linkcode DecodeStream} and {@linkcode probe} for a packet capture. */
export interface CaptureOptions {
  /** Which RTP stream to take, and what its SDP says. */
  readonly rtp?: Omit<RtpOptions, "maxDelay">;
}

const limit: Rule = (name, value) => {
  // As a default, `null` has always passed.
  if (value !== null) inRange(0, Infinity, "number", TypeError)(name, value);
};

export const LIMIT_RULES = Object.fromEntries(
  Object.keys(DEFAULT_LIMITS).map((name) => [name, limit]),
) as Rules<Limits>;

export const CONTROL_RULES: Rules<Controls> = {
  skip: oneOf("none", "non-reference", "b", "non-key", "all"),
  degrade: oneOf(0, 1, 2, 3, 4),
  order: oneOf("display", "decode"),
  concealment: oneOf("motion", "slice-copy", "frame-copy", "off"),
};

export const DECODER_RULES: Rules<DecoderOptions> = {
  ...LIMIT_RULES,
  ...CONTROL_RULES,
  codec: oneOf(...Object.keys(CODECS)),
  description: (name, value) => void toBytes(value, name),
  noDelay: anything,
  strict: anything,
  onEvent: ofType("function"),
  showUnrecovered: anything,
  entropy: oneOf("packed", "software"),
  borrow: anything,
  threads: rule(
    'a whole number from 1 up, or "auto"',
    (value) => value === "auto" || Number.isInteger(value) && Number(value) > 0,
  ),
  sideData: oneOf(false, true, "only"),
  sideDataIfAny: anything,
  checkHash: anything,
  filmGrain: oneOf(true, false),
  operatingPoint: inRange(0, 31, "whole number"),
  alpha: oneOf("keep", "discard"),
  downscale: oneOf(1, 2, 4, 8),
  modules(_, modules): void {
    for (const [name, module] of Object.entries(modules ?? {})) {
      if (module === undefined || module instanceof WebAssembly.Module) {
        continue;
      }
      throw new TypeError(
        `Cannot use modules.${name} as it must be a compiled WebAssembly.Module: received ${typeof module}`,
      );
    }
  },
};

/** Those of `SourceOptions` and `CaptureOptions`. */
export const SOURCE_RULES: Readonly<Record<string, Rule>> = {
  fetch: anything,
  signal: anything,
  reconnect: ofType("boolean"),
  timeout: inRange(1),
  rtp: anything,
};

/** A plain view of a caller's bytes: `slice` on Node's `Buffer` does not copy. */
export function toBytes(value: unknown, name: string = "a chunk"): Uint8Array {
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  throw new TypeError(
    `Cannot read ${name} as it must be a Uint8Array: received ${typeof value}`,
  );
}
