/**
 * Valid H.264 streams for property tests with fast-check.
 *
 * @module
 */
export type { H264ExtendedTool } from "./arbitraries/extended.ts";
export { h264Streams } from "./arbitraries/h264_streams.ts";
export type { H264StreamOptions, H264Tool } from "./arbitraries/recipe.ts";
export type { H264FormatTool } from "./arbitraries/sample_format.ts";
export type { ExpectedFrame, H264Stream } from "./arbitraries/stream.ts";
