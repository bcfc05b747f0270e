/**
 * Valid H.264 and HEVC streams for property tests with fast-check, and damage to do to them.
 *
 * @module
 */
export type { H264ExtendedTool } from "./codecs/h264/generate/extended.ts";
export { h264Streams } from "./codecs/h264/generate/h264_streams.ts";
export type { H264Profile } from "./codecs/h264/generate/profiles.ts";
export type {
  H264StreamOptions,
  H264Tool,
} from "./codecs/h264/generate/recipe.ts";
export type { H264FormatTool } from "./codecs/h264/generate/sample_format.ts";
export type {
  ExpectedFrame,
  H264Stream,
} from "./codecs/h264/generate/stream.ts";
export {
  type DamageOptions,
  damageStream,
} from "./codecs/h26x/damage_stream.ts";
export { hevcStreams } from "./codecs/hevc/generate/hevc_streams.ts";
export type { HevcProfile } from "./codecs/hevc/generate/profiles.ts";
export type {
  HevcStreamOptions,
  HevcTool,
} from "./codecs/hevc/generate/recipe.ts";
export type { HevcStream } from "./codecs/hevc/generate/stream.ts";
export type { StreamSize } from "./harness/recipes.ts";
