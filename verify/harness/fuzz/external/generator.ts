/** What a codec offers for testing other decoders: the `generator` of its `external.ts`. @module */
import type { Codec } from "../../../../mod.ts";
import type { StreamSize } from "../../recipes.ts";

/** What every stream keeps to, also while it is shrunk. */
export interface Limits {
  readonly profile: string;
  readonly size?: StreamSize;
  /** The coding tools that are kept out. */
  readonly without: readonly string[];
}

/**
 * A stream for which the standard leaves one right output. All of its frames
 * have one size and format, as many decoders' commands would convert them if not.
 */
export interface Stream {
  readonly bytes: Uint8Array;
  /** The coding tools that it may use. */
  readonly tools: readonly string[];
  readonly monochrome?: boolean;
  /** The luma samples that are cropped off its left and top. */
  readonly crop?: readonly [left: number, top: number];
}

/** Makes streams from recipes, which are small values that can be shrunk freely. */
export interface Generator<Recipe = unknown> {
  /** Of a file, without the dot. */
  readonly extension: string;
  readonly defaultProfile: string;
  readonly profiles: readonly string[];
  readonly tools: readonly string[];
  /** The seed 0 gives the plainest recipe. */
  draw(seed: number, limits: Limits): Recipe;
  /** Simpler recipes, those with the most promise first. */
  simplify(recipe: Recipe, limits: Limits): Iterable<Recipe>;
  /** A recipe with the same size and tools, and other contents. */
  reseed(recipe: Recipe, seed: number): Recipe;
  /** About how many blocks of 16x16 its pictures have in all. */
  blocksOf(recipe: Recipe): number;
  build(recipe: Recipe): Stream;
  /** A known fault of FFmpeg 5.1 that the stream may meet, and the file that describes it. */
  ffmpegFault?(recipe: Recipe): string | undefined;
}

export const GENERATORS: Partial<
  Record<Codec, () => Promise<{ generator: Generator }>>
> = {
  h264: () => import("../../../codecs/h264/external.ts"),
  hevc: () => import("../../../codecs/hevc/external.ts"),
  vp8: () => import("../../../codecs/vp8/external.ts"),
  vp9: () => import("../../../codecs/vp9/external.ts"),
};

/** `without` as the option `tools` of a codec's own generator. */
export function turnedOff(without: readonly string[]): Record<string, false> {
  return Object.fromEntries(without.map((tool) => [tool, false]));
}
