/** What a picture needs, and whether it may have that. @module */
import { CODECS } from "../../../core/codecs.ts";
import type { PictureHeader } from "../../../core/process/simple_codec.ts";
import { DecodeError } from "../../../core/errors.ts";
import {
  type AllLimits,
  DEFAULT_LIMITS,
  pastLimit,
} from "../../../core/limits.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../../decode/reduction.ts";
import type { CodecTraits } from "./parts.ts";

/** A packet lies in a buffer that grows by doubling, and again in the module. */
export const PACKET_COPIES = 3;
/** None of these codecs can code a longer side. */
const MAX_SIDE = 2 ** 18;

function copiesOf({ packetCopies = PACKET_COPIES }: CodecTraits): number {
  return packetCopies;
}

/** The limits for gathering a packet, before its headers can be judged. */
export function framingLimits(limits: AllLimits): AllLimits {
  const affordable = Math.floor(limits.maxMemory / PACKET_COPIES);
  return { ...limits, maxUnitBytes: Math.min(limits.maxUnitBytes, affordable) };
}

/** Names the user's own limit in a framer's error, where `framingLimits` lowered one. */
export function framingError(
  error: DecodeError,
  limits: AllLimits,
): DecodeError {
  const { maxUnitBytes } = framingLimits(limits);
  if (error.code !== "limit" || maxUnitBytes === limits.maxUnitBytes) {
    return error;
  }
  const subject =
    `The memory for a picture of more than ${maxUnitBytes} coded bytes`;
  return pastLimit(subject, "maxMemory", limits.maxMemory, error.location);
}

/**
 * The error for a picture that cannot be decoded, or is past a limit. `given`
 * has the limits that the caller set. `frames` counts those that the back end
 * has had, with this one.
 */
export function refusalOf(
  codec: CodecTraits,
  header: PictureHeader,
  packetBytes: number,
  limits: AllLimits,
  given: ReducingOptions,
  frames = Infinity,
): DecodeError | undefined {
  if (header.unsupported) {
    const reason = `Cannot decode ${
      CODECS[codec.id].title
    } with ${header.unsupported}`;
    return new DecodeError("unsupported", reason);
  }
  const { width, height } = header.metadata.coded;
  // A missing reference that is shown takes a grey surface.
  const unused = given[PLANS_BY_USE] && !given.showUnrecovered &&
    codec.unusedMemory?.(header, frames);
  const memory = header.memory - (unused || 0) + copiesOf(codec) * packetBytes;
  const picture = `A picture of ${width}x${height}`;
  const isExempt = typeof given.maxPixels !== "number" &&
    codec.isExempt?.(header, packetBytes);
  const needs = [
    ["maxWidth", width, picture],
    ["maxHeight", height, picture],
    ["maxPixels", isExempt ? 0 : width * height, picture],
    ["maxMemory", memory, `A memory plan of ${memory} bytes`],
  ] as const;
  for (const [name, value, subject] of needs) {
    if (value > limits[name]) return pastLimit(subject, name, limits[name]);
  }
}

/** What `probe` says of a stream with this picture. */
export function describe(
  codec: CodecTraits,
  header: PictureHeader,
  packetBytes: number,
  limits: AllLimits,
): StreamInfo {
  const { coded, pixelAspectRatio, frameRate, fieldOrder } = header.metadata;
  // Later packets may be larger, but hardly past a byte for each pixel.
  const largest = Math.min(coded.width * coded.height, limits.maxUnitBytes);
  const { rotation = 0, flip = false } = header;
  return {
    codec: CODECS[codec.id].codec,
    codecString: header.codecString,
    profile: header.profile,
    level: header.level ?? null,
    width: header.width,
    height: header.height,
    format: header.format,
    interlaced: fieldOrder !== "progressive",
    colorSpace: header.colorSpace,
    pixelAspectRatio: pixelAspectRatio ?? null,
    frameRate: frameRate ?? null,
    memory: header.memory + copiesOf(codec) * Math.max(packetBytes, largest),
    ...(rotation !== 0 || flip) && { rotation, flip },
  };
}

/** The most bytes that a decoder holds for any stream within `limits`. */
export function memoryWithin(codec: CodecTraits, limits: AllLimits): number {
  const { maxWidth, maxHeight, maxPixels, maxUnitBytes, maxMemory } = limits;
  const isDefault = maxPixels === DEFAULT_LIMITS.maxPixels;
  let most = isDefault ? codec.exemptMemory ?? 0 : 0;
  // Borders and rounding make any shape a candidate for the worst.
  const widest = Math.min(maxWidth, maxPixels, MAX_SIDE);
  for (let width = 16; width - 15 <= widest; width += 16) {
    const height = Math.min(maxHeight, maxPixels / (width - 15), MAX_SIDE);
    most = Math.max(most, codec.memoryUpTo(width, Math.ceil(height)));
  }
  return Math.min(most + copiesOf(codec) * maxUnitBytes, maxMemory);
}
