// Only its types: any other import would make every user install it.
import type fastCheck from "fast-check";
import {
  checkFastCheck,
  shrinking,
  toBase64,
} from "../../../harness/recipes.ts";
import {
  checkOptions,
  type H264StreamOptions,
  type Recipe,
  recipeOf,
  simplify,
} from "./recipe.ts";
import { buildStream, type H264Stream, type ModelStream } from "./stream.ts";

/** @internal */
type FastCheck = typeof fastCheck;
/** @internal */
type Arbitrary<T> = fastCheck.Arbitrary<T>;

/**
 * Valid H.264 streams of the Constrained Baseline, Main and High profiles, and in
 * a third of the sequences of those beyond High (see {@linkcode H264FormatTool}).
 * They have up to 24 frames of up to 80 by 96 pixels. A failing one shrinks to
 * few macroblocks and few tools, and stays valid. A level's limits on bit rate are
 * not kept. Its limits within a macroblock are kept only with `options.profile`.
 *
 * The Baseline and Extended profiles come on request: name one as the `profile`,
 * or see {@linkcode H264ExtendedTool}.
 *
 * Which stream a seed gives may change from release to release: to keep a
 * stream, keep its bytes.
 *
 * @param fc The caller's fast-check, version 4. This package does not install it.
 * @throws {TypeError} If `options` names an unknown tool or profile, or two that do not go together.
 * @throws {RangeError} If the size is out of range.
 *
 * @example Test a stage
 * ```ts
 * import assert from "node:assert/strict";
 * import fc from "fast-check";
 * import { probe } from "@framepipe/decoder";
 * import { h264Streams } from "@framepipe/decoder/verify";
 *
 * const streams = h264Streams(fc, { tools: { cropping: true, mbaff: false } });
 * await fc.assert(
 *   fc.asyncProperty(streams, async ({ bytes, frames }) => {
 *     assert.equal((await probe(bytes)).width, frames[0].width);
 *   }),
 *   { numRuns: 10 },
 * );
 * ```
 */
export function h264Streams(
  fc: FastCheck,
  options?: H264StreamOptions,
): Arbitrary<H264Stream> {
  checkFastCheck(fc);
  return streamsOf(fc, options);
}

/** The same streams, with all that the model knows about them. */
export function streamsOf(
  fc: FastCheck,
  options?: H264StreamOptions,
): Arbitrary<ModelStream> {
  return recipesOf(fc, options).map((recipe) =>
    Object.defineProperty(buildStream(recipe), fc.toStringMethod, {
      value: function (this: ModelStream): string {
        return describe(recipe, this);
      },
    })
  );
}

/** The recipes of those streams. */
export function recipesOf(
  fc: FastCheck,
  options?: H264StreamOptions,
): Arbitrary<Recipe> {
  checkOptions(options);
  return shrinking(
    fc,
    (seed) => recipeOf(seed, options),
    (recipe) => simplify(recipe, options),
  );
}

/** What fast-check prints of a counterexample: enough to decode it again. */
function describe(recipe: Recipe, { bytes }: H264Stream): string {
  const sequences = recipe.map(({ widthInMbs, heightInMbs, frames, tools }) =>
    `${frames.length} frames of ${widthInMbs}x${heightInMbs} macroblocks [${tools}]`
  );
  return `H.264 stream of ${sequences.join(", then ")}, in base64: ${
    toBase64(bytes)
  }`;
}
