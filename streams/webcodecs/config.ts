/** A decoder's configuration: whether it is valid, and supported. @module */
import { CODECS } from "../../core/codecs.ts";
import type { ColorSpace } from "../../core/color_space.ts";
import { type Limits, limitsOf } from "../../core/limits.ts";
import type { TrackConfig } from "../../core/process/packet.ts";
import {
  oneOf,
  optionalSize,
  quarterTurns,
  refuse,
  viewOf,
} from "./arguments.ts";
import { VideoColorSpace } from "./color_space.ts";
import { registrationOf, REGISTRATIONS } from "./registrations.ts";

/** Describes the chunks that a {@linkcode VideoDecoder} will get. */
export interface VideoDecoderConfig {
  /** A codec string, such as `"avc1.64001f"`. */
  codec: string;
  /** An avcC or hvcC record. Without one, chunks are in Annex B format. */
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

/** The track of a configuration with a known codec. An empty description counts as none. */
export function trackConfigOf(
  { codec, description }: VideoDecoderConfig,
): TrackConfig {
  const registration = registrationOf(codec)!;
  return {
    codec: registration.codec,
    description: registration.checkDescription && description?.byteLength
      ? viewOf("description", description)
      : undefined,
  };
}

/** Whether a chunk that is marked as key is plainly none. */
export function dependsOnOthers(
  data: Uint8Array,
  config: VideoDecoderConfig,
): boolean {
  return registrationOf(config.codec)
    ?.dependsOnOthers({ config: trackConfigOf(config), data, key: true }) ??
    false;
}

/** "Check Configuration Support": why `config` is not supported, if it is not. */
export function objectionTo(
  config: VideoDecoderConfig,
  limits: Limits = {},
): string | undefined {
  const { codec, codedWidth = 0, codedHeight = 0 } = config;
  const registration = registrationOf(codec);
  const subject = `Cannot decode ${JSON.stringify(codec)}`;
  if (!registration) {
    const known = REGISTRATIONS.flatMap(({ prefixes }) => prefixes).join(", ");
    return `${subject}: only ${known} are supported`;
  }
  const { title } = CODECS[registration.codec];
  if (!registration.isWellFormed(codec)) {
    return `${subject}: it is malformed, or ${title} has no such level`;
  }
  if (!registration.hasProfile(codec)) {
    return `${subject}: that profile of ${title} is not supported`;
  }
  const { maxWidth, maxHeight, maxPixels } = limitsOf(limits);
  if (
    codedWidth > maxWidth || codedHeight > maxHeight ||
    codedWidth * codedHeight > maxPixels
  ) return `${subject}: ${codedWidth}x${codedHeight} is past the size limit`;
  try {
    const { description } = trackConfigOf(config);
    if (description) registration.checkDescription!(description);
  } catch (error) {
    return (error as Error).message;
  }
}
