/** A decoder's configuration: whether it is valid, and supported. @module */
import type { ColorSpace } from "../../core/color_space.ts";
import { type Limits, limitsOf } from "../../core/limits.ts";
import { openNalReader } from "../codecs/h264/open_reader.ts";
import {
  oneOf,
  optionalSize,
  quarterTurns,
  refuse,
  viewOf,
} from "./arguments.ts";
import { VideoColorSpace } from "./color_space.ts";

/** Describes the chunks that a {@linkcode VideoDecoder} will get. */
export interface VideoDecoderConfig {
  /** A codec string, such as `"avc1.64001f"`. */
  codec: string;
  /** An avcC record. Without one, chunks are in Annex B format. */
  description?: ArrayBufferView | ArrayBufferLike;
  /** A hint: the stream's own size decides. */
  codedWidth?: number;
  /** A hint: the stream's own size decides. */
  codedHeight?: number;
  /** With `displayAspectHeight`, replaces the stream's shape of the picture. */
  displayAspectWidth?: number;
  /** With `displayAspectWidth`, replaces the stream's shape of the picture. */
  displayAspectHeight?: number;
  /** Replaces what the stream says, member by member. */
  colorSpace?: Partial<ColorSpace>;
  /** A hint that changes nothing: decoding is always in software. */
  hardwareAcceleration?:
    | "no-preference"
    | "prefer-hardware"
    | "prefer-software";
  /** Holds no frame back, unless the stream is known to reorder them. */
  optimizeForLatency?: boolean;
  /** Degrees clockwise, for the frames' `rotation`. */
  rotation?: number;
  /** For the frames' `flip`. */
  flip?: boolean;
}

/** RFC 6381, 3.3: profile_idc, the constraint flags and level_idc. */
const AVC_CODEC = /^avc[13]\.([\da-fA-F]{2})[\da-fA-F]{2}([\da-fA-F]{2})$/;
/** Every profile of A.2: all that have a single layer and a single view. */
const PROFILES = [44, 66, 77, 88, 100, 110, 122, 244];
/** level_idc in Table A-1, with 9 for level 1b. */
const LEVEL = /^(9|1[0-3]|[2-6][0-2])$/;

/**
 * "Clone Configuration", with the defaults of its dictionary.
 *
 * @throws {TypeError} If it is not a "valid VideoDecoderConfig".
 */
export function cloneConfig(config: VideoDecoderConfig): VideoDecoderConfig {
  const { codec, description, colorSpace, optimizeForLatency } = config ?? {};
  if (codec === undefined || /^[\t\n\f\r ]*$/.test(codec)) {
    refuse("codec", "a codec string", codec);
  }
  quarterTurns(config.rotation);
  const [codedWidth, codedHeight] =
    optionalSize("coded", config.codedWidth, config.codedHeight) ?? [];
  const [displayAspectWidth, displayAspectHeight] = optionalSize(
    "displayAspect",
    config.displayAspectWidth,
    config.displayAspectHeight,
  ) ?? [];
  const clone: VideoDecoderConfig = {
    codec: String(codec),
    description: description === undefined
      ? undefined
      : viewOf("description", description).slice().buffer,
    codedWidth,
    codedHeight,
    displayAspectWidth,
    displayAspectHeight,
    colorSpace: colorSpace && new VideoColorSpace(colorSpace).toJSON(),
    hardwareAcceleration: oneOf(
      "hardwareAcceleration",
      config.hardwareAcceleration ?? "no-preference",
      ["no-preference", "prefer-hardware", "prefer-software"],
    ),
    optimizeForLatency,
    rotation: Number(config.rotation ?? 0),
    flip: Boolean(config.flip),
  };
  const given = Object.entries(clone).filter(([, v]) => v !== undefined);
  return Object.fromEntries(given) as VideoDecoderConfig;
}

/** The avcC record of a configuration. An empty one counts as none. */
export function descriptionOf(
  { description }: Pick<VideoDecoderConfig, "description">,
): Uint8Array | undefined {
  if (!description?.byteLength) return undefined;
  return viewOf("description", description);
}

/** Whether a codec string names H.264 in a supported profile, at any level. */
export function hasSupportedProfile(codec: string): boolean {
  const [, profile] = /^avc[13]\.([\da-f]{2})/i.exec(codec) ?? [];
  return PROFILES.includes(parseInt(profile, 16));
}

/** "Check Configuration Support": why `config` is not supported, if it is not. */
export function objectionTo(
  config: VideoDecoderConfig,
  limits: Limits = {},
): string | undefined {
  const { codec, codedWidth = 0, codedHeight = 0 } = config;
  const [, profile, level] = AVC_CODEC.exec(codec) ?? [];
  const subject = `Cannot decode ${JSON.stringify(codec)}`;
  if (!profile) return `${subject}: only H.264 (avc1, avc3) is supported`;
  if (!hasSupportedProfile(codec)) {
    return `${subject}: its profile is scalable, multiview or unknown`;
  }
  if (!LEVEL.test(String(parseInt(level, 16)))) {
    return `${subject}: H.264 has no such level`;
  }
  const { maxWidth, maxHeight, maxPixels } = limitsOf(limits);
  if (
    codedWidth > maxWidth || codedHeight > maxHeight ||
    codedWidth * codedHeight > maxPixels
  ) return `${subject}: ${codedWidth}x${codedHeight} is past the size limit`;
  try {
    openNalReader({ description: descriptionOf(config) });
  } catch (error) {
    return (error as Error).message;
  }
}
