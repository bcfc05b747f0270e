import fc from "fast-check";
import {
  checkTools,
  type H264StreamOptions,
  type Recipe,
  recipeOf,
  simplify,
} from "./recipe.ts";
import { buildStream, type H264Stream, type ModelStream } from "./stream.ts";

/**
 * Valid H.264 streams of the Constrained Baseline, Main and High profiles, of
 * up to 24 frames of up to 80 by 96 pixels. A failing one shrinks to few
 * macroblocks and few tools, and stays valid. Only the limits that a level puts
 * on bit rate and on bits per macroblock are not kept.
 *
 * Which stream a seed gives may change from release to release: to keep a
 * stream, keep its bytes.
 *
 * @throws {TypeError} If `options` names an unknown tool.
 *
 * @example Test a stage
 * ```ts
 * import assert from "node:assert/strict";
 * import fc from "fast-check";
 * import { probe } from "@framepipe/decoder";
 * import { h264Streams } from "@framepipe/decoder/verify";
 *
 * const streams = h264Streams({ tools: { cropping: true, mbaff: false } });
 * await fc.assert(
 *   fc.asyncProperty(streams, async ({ bytes, frames }) => {
 *     assert.equal((await probe(bytes)).width, frames[0].width);
 *   }),
 *   { numRuns: 10 },
 * );
 * ```
 */
export function h264Streams(
  options?: H264StreamOptions,
): fc.Arbitrary<H264Stream> {
  return modelStreams(options);
}

/** The same streams, with all that the model knows about them. */
export function modelStreams(
  options?: H264StreamOptions,
): fc.Arbitrary<ModelStream> {
  return recipes(options).map((recipe) =>
    Object.defineProperty(buildStream(recipe), fc.toStringMethod, {
      value: function (this: ModelStream): string {
        return describe(recipe, this);
      },
    })
  );
}

/** The recipes of those streams. */
export function recipes(options?: H264StreamOptions): fc.Arbitrary<Recipe> {
  checkTools(options);
  return new RecipeArbitrary(options);
}

class RecipeArbitrary extends fc.Arbitrary<Recipe> {
  readonly #options: H264StreamOptions | undefined;

  constructor(options: H264StreamOptions | undefined) {
    super();
    this.#options = options;
  }

  generate(random: fc.Random): fc.Value<Recipe> {
    const seed = random.nextInt(1, 2 ** 31 - 1);
    return new fc.Value(recipeOf(seed, this.#options), 0);
  }

  canShrinkWithoutContext(_value: unknown): _value is Recipe {
    return false;
  }

  /** Resumes at the candidate that last worked: those before it just failed to. */
  shrink(recipe: Recipe, resume: unknown): fc.Stream<fc.Value<Recipe>> {
    const all = [...simplify(recipe, this.#options)]
      .map((simpler, index) => new fc.Value(simpler, index));
    const start = Number(resume);
    return fc.stream([...all.slice(start), ...all.slice(0, start)].values());
  }
}

/** What fast-check prints of a counterexample: enough to decode it again. */
function describe(recipe: Recipe, { bytes }: H264Stream): string {
  const sequences = recipe.map(({ widthInMbs, heightInMbs, frames, tools }) =>
    `${frames.length} frames of ${widthInMbs}x${heightInMbs} macroblocks [${tools}]`
  );
  const base64 = btoa(
    Array.from(bytes, (b) => String.fromCharCode(b)).join(""),
  );
  return `H.264 stream of ${sequences.join(", then ")}, in base64: ${base64}`;
}
