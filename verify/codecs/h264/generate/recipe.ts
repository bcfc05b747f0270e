/**
 * Recipes: small values from which streams are built. Every recipe gives a
 * valid stream, so one can be shrunk freely.
 *
 * @module
 */
import { Dice, times } from "../../../harness/dice.ts";
import {
  checkNames,
  checkSize,
  type StreamSize,
} from "../../../harness/recipes.ts";
import {
  EXTENDED_TOOLS,
  type H264ExtendedTool,
  withExtendedTools,
} from "./extended.ts";
import { coverOf, fixedTools, type H264Profile, PROFILES } from "./profiles.ts";
import {
  drawFormatTools,
  FORMAT_TOOLS,
  type H264FormatTool,
} from "./sample_format.ts";

/** Each coding tool, and the share of sequences that may use it. */
const TOOL_RATES: Readonly<
  Record<Exclude<H264Tool, H264FormatTool | H264ExtendedTool>, number>
> = {
  cabac: 0.5,
  residual: 0.95,
  deblocking: 0.9,
  inter: 0.92,
  bSlices: 0.7,
  slices: 0.5,
  fields: 0.35,
  unpairedFields: 0.25,
  mbaff: 0.3,
  transform8x8: 0.55,
  scalingMatrices: 0.3,
  chromaQpOffsets: 0.5,
  monochrome: 0.1,
  constrainedIntra: 0.25,
  weights: 0.45,
  listModification: 0.5,
  marking: 0.4,
  gaps: 0.15,
  cropping: 0.25,
  extremes: 0.35,
  padding: 0.2,
};

/**
 * Something that a generated H.264 stream may do. `marking` stands for memory
 * management operations and long-term references; `gaps` for gaps in frame_num;
 * `extremes` for levels, weights and vectors at their limits; and `padding` for
 * delimiters, filler data, zero bytes and repeated parameter sets.
 */
export type H264Tool =
  | "cabac"
  | "residual"
  | "deblocking"
  | "inter"
  | "bSlices"
  | "slices"
  | "fields"
  | "unpairedFields"
  | "mbaff"
  | "transform8x8"
  | "scalingMatrices"
  | "chromaQpOffsets"
  | "monochrome"
  | "constrainedIntra"
  | "weights"
  | "listModification"
  | "marking"
  | "gaps"
  | "cropping"
  | "extremes"
  | "padding"
  | H264FormatTool
  | H264ExtendedTool;

/** Limits on generated streams. */
export interface H264StreamOptions {
  /** Tools to turn on (`true`) or off (`false`). The rest vary by sequence. */
  readonly tools?: Readonly<Partial<Record<H264Tool, boolean>>>;
  /**
   * The profile that every sequence declares and conforms to, at level 2.1 or the
   * level that `size` needs. By default it varies.
   */
  readonly profile?: H264Profile;
  /** The size of every frame, also while shrinking. By default it varies. */
  readonly size?: StreamSize;
}

export interface FrameRecipe {
  /** Decides all above the macroblocks. */
  readonly seed: number;
  /** A seed for each macroblock, in decoding order. A missing one is 0. */
  readonly macroblocks: readonly number[];
}

export interface SequenceRecipe extends Omit<H264StreamOptions, "tools"> {
  readonly seed: number;
  readonly widthInMbs: number;
  /** Rounded up to an even number for an interlaced sequence. */
  readonly heightInMbs: number;
  readonly tools: readonly H264Tool[];
  readonly frames: readonly FrameRecipe[];
}

/** The coded video sequences of a stream. */
export type Recipe = readonly SequenceRecipe[];

export const TOOLS: readonly string[] = [
  ...Object.keys(TOOL_RATES),
  ...FORMAT_TOOLS,
  ...EXTENDED_TOOLS,
];

/** Throws what `h264Streams` does. */
export function checkOptions(options?: H264StreamOptions): void {
  checkNames("tool", Object.keys(options?.tools ?? {}), TOOLS);
  checkNames("profile", [options?.profile], Object.keys(PROFILES));
  checkSize(options?.size);
  fixedTools(options);
}

/** The recipe that a seed stands for. */
export function recipeOf(seed: number, options?: H264StreamOptions): Recipe {
  const dice = new Dice(seed);
  const count = dice.pick([1, 1, 1, 1, 2, 3]);
  let previous: SequenceRecipe | undefined;
  return times(count, () => {
    const shape = previous && dice.chance(0.5)
      ? previous
      : drawShape(dice, options);
    const size = shape.widthInMbs * (shape.heightInMbs + 1 & ~1);
    // Tiny pictures come in long sequences, so that frame_num wraps.
    const length = dice.between(2, size <= 4 ? 24 : size <= 12 ? 9 : 5);
    const frames = times(Math.ceil(length / count), () => ({
      seed: dice.seed(),
      macroblocks: times(size, () => dice.seed()),
    }));
    return previous = { ...shape, frames };
  });
}

function drawShape(
  dice: Dice,
  options?: H264StreamOptions,
): Omit<SequenceRecipe, "frames"> {
  const fixed = fixedTools(options), { profile, size } = options ?? {};
  const tools = (Object.keys(TOOL_RATES) as (keyof typeof TOOL_RATES)[]).filter(
    (tool) => {
      const drawn = dice.chance(TOOL_RATES[tool]);
      return fixed?.[tool] ?? drawn;
    },
  );
  const seed = dice.seed();
  return {
    seed,
    widthInMbs: dice.pick([1, 2, 2, 3, 3, 3, 4, 5]),
    heightInMbs: dice.pick([1, 2, 2, 3, 3, 4, 4, 5]),
    ...size && { size, ...coverOf(size) },
    ...profile && { profile },
    tools: withExtendedTools(new Dice(seed).fork(10), [
      ...tools,
      ...drawFormatTools(new Dice(seed).fork(9), fixed),
    ], fixed),
  };
}

/** Simpler recipes, those with the most promise first. */
export function* simplify(
  recipe: Recipe,
  options?: H264StreamOptions,
): Generator<Recipe> {
  yield* shorter(recipe);
  yield* replacing(recipe, function* (sequence) {
    const { frames, tools } = sequence;
    for (const fewer of shorter(frames)) yield { ...sequence, frames: fewer };
    for (const key of ["heightInMbs", "widthInMbs"] as const) {
      if (sequence.size) break;
      for (let n = 1; n < sequence[key]; n++) yield { ...sequence, [key]: n };
    }
    for (const tool of tools) {
      if (options?.tools?.[tool]) continue;
      yield { ...sequence, tools: tools.filter((other) => other !== tool) };
    }
    if (sequence.seed !== 0) yield { ...sequence, seed: 0 };
    for (const plainer of replacing(frames, simplifyFrame)) {
      yield { ...sequence, frames: plainer };
    }
  });
}

function* simplifyFrame(frame: FrameRecipe): Generator<FrameRecipe> {
  const { seed, macroblocks } = frame;
  if (seed !== 0) yield { seed: 0, macroblocks };
  for (let length = 0; length < macroblocks.length; length = 2 * length + 1) {
    yield { seed, macroblocks: macroblocks.slice(0, length) };
  }
  // A large picture goes by runs of macroblocks, so that the candidates stay few.
  const run = Math.ceil(macroblocks.length / 32);
  // Macroblocks that move to the front let the picture shrink around them.
  for (let start = macroblocks.length - run; start > 0; start -= run) {
    yield { seed, macroblocks: macroblocks.slice(start) };
  }
  for (let start = 0; start < macroblocks.length; start += run) {
    if (!macroblocks.slice(start, start + run).some(Boolean)) continue;
    yield { seed, macroblocks: [...macroblocks].fill(0, start, start + run) };
  }
}

/** Each prefix of a list, then the list without each other item. */
function* shorter<T>(items: readonly T[]): Generator<T[]> {
  for (let n = 1; n < items.length; n++) yield items.slice(0, n);
  for (let i = 0; i < items.length - 1; i++) {
    yield items.filter((_, other) => other !== i);
  }
}

/** The list with one item at a time replaced by each of its variants. */
function* replacing<T>(
  items: readonly T[],
  variants: (item: T) => Iterable<T>,
): Generator<T[]> {
  for (let i = 0; i < items.length; i++) {
    for (const variant of variants(items[i])) {
      yield items.map((item, other) => other === i ? variant : item);
    }
  }
}
