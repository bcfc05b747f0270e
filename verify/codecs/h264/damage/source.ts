/** The H.264 streams that damage starts from. @module */
import fixtures from "../../../../fixtures/fixtures.json" with { type: "json" };
import type { DamageSource } from "../../h26x/inputs.ts";
import { type H264StreamOptions, recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { H264_UNITS } from "../generate/unit_syntax.ts";

/** From this width on, the rows of a surface have no slack between them. */
const TIGHT_WIDTH_IN_MBS = 12;
/** A seed stream is cut to about this many macroblocks, to keep inputs cheap. */
const MACROBLOCKS = 48;

function generatedStream(
  seed: number,
  options?: H264StreamOptions,
): Uint8Array {
  const [sequence] = recipeOf(seed, options);
  const shape = seed % 8 === 0
    ? { widthInMbs: TIGHT_WIDTH_IN_MBS, heightInMbs: 1 }
    : sequence;
  const { widthInMbs, heightInMbs } = shape;
  const length = Math.max(3, MACROBLOCKS / widthInMbs / heightInMbs);
  const frames = sequence.frames.slice(0, Math.min(length, 12));
  const recipe = [{ ...sequence, widthInMbs, heightInMbs, frames }];
  return buildStream(recipe).bytes;
}

export function h264Source(options?: H264StreamOptions): DamageSource {
  return {
    ...H264_UNITS,
    record: Uint8Array.of(1, 100, 0, 30, 0xff, 0xe0, 0),
    generate: (seed) => generatedStream(seed, options),
    fixtures: fixtures.map(({ file }) => file).filter((file) =>
      file.endsWith(".264")
    ),
  };
}
