/**
 * Valid H.264 streams for property tests with fast-check.
 *
 * @module
 */
export type { H264ExtendedTool } from "./codecs/h264/generate/extended.ts";
export { h264Streams } from "./codecs/h264/generate/h264_streams.ts";
export type {
  H264StreamOptions,
  H264Tool,
} from "./codecs/h264/generate/recipe.ts";
export type { H264FormatTool } from "./codecs/h264/generate/sample_format.ts";
export type {
  ExpectedFrame,
  H264Stream,
} from "./codecs/h264/generate/stream.ts";
