// Only its types: any other import would make every user install it.
import type fastCheck from "fast-check";
import {
  checkFastCheck,
  shrinking,
  toBase64,
} from "../../../harness/recipes.ts";
import {
  checkOptions,
  type HevcStreamOptions,
  type Recipe,
  recipeOf,
  simplify,
} from "./recipe.ts";
import { buildStream, type HevcStream } from "./stream.ts";

/** @internal */
type FastCheck = typeof fastCheck;
/** @internal */
type Arbitrary<T> = fastCheck.Arbitrary<T>;

/**
 * Valid HEVC streams of Main and Main 10, and half of them of the range
 * extensions. They have up to 24 pictures of up to 320 by 192 pixels. A failing one
 * shrinks to few blocks and few tools, and stays valid. A level's limits on bit rate
 * are not kept. Those on formats, tiles and slices are kept only with `options.profile`.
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
 * import { hevcStreams } from "@framepipe/decoder/verify";
 *
 * const streams = hevcStreams(fc, { tools: { cropping: true, pcm: false } });
 * await fc.assert(
 *   fc.asyncProperty(streams, async ({ bytes, frames }) => {
 *     assert.equal((await probe(bytes)).width, frames[0].width);
 *   }),
 *   { numRuns: 10 },
 * );
 * ```
 */
export function hevcStreams(
  fc: FastCheck,
  options?: HevcStreamOptions,
): Arbitrary<HevcStream> {
  checkFastCheck(fc);
  return recipesOf(fc, options).map((recipe) => {
    const { bytes, frames } = buildStream(recipe);
    const describe = (): string =>
      `HEVC stream of ${recipe.pictures} pictures [${recipe.tools}], in base64: ${
        toBase64(bytes)
      }`;
    return Object.defineProperty({ bytes, frames }, fc.toStringMethod, {
      value: describe,
    });
  });
}

/** The recipes of those streams. */
export function recipesOf(
  fc: FastCheck,
  options?: HevcStreamOptions,
): Arbitrary<Recipe> {
  checkOptions(options);
  return shrinking(
    fc,
    (seed) => recipeOf(seed, options),
    (recipe) => simplify(recipe, options),
  );
}
