/** The arbitraries, bound to the project's own fast-check. @module */
import fc from "fast-check";
import { streamsOf } from "./h264_streams.ts";
import type { H264StreamOptions } from "./recipe.ts";
import type { ModelStream } from "./stream.ts";

/** Valid streams, with all that the model knows about them. */
export function modelStreams(
  options?: H264StreamOptions,
): fc.Arbitrary<ModelStream> {
  return streamsOf(fc, options);
}
