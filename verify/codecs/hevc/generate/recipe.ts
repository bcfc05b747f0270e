/** What a generated stream is drawn from, and how that is made simpler. @module */
import { Dice } from "../../../harness/dice.ts";
import {
  barring,
  checkNames,
  checkSize,
  type StreamSize,
} from "../../../harness/recipes.ts";
import { allows, type HevcProfile, PROFILES } from "./profiles.ts";

/**
 * How often each tool is in a stream. Those from `monochrome` on need the range
 * extensions.
 */
const CHANCES: Readonly<Record<HevcTool, number>> = {
  smallCtbs: 0.33,
  largeMinBlocks: 0.25,
  pSlices: 0.9,
  bSlices: 0.7,
  reordering: 0.7,
  randomAccess: 0.4,
  discards: 0.2,
  temporalLayers: 0.3,
  hiddenPictures: 0.2,
  longTerm: 0.4,
  listModification: 0.4,
  temporalMvp: 0.7,
  parallelMerge: 0.4,
  amp: 0.7,
  farVectors: 0.2,
  weights: 0.4,
  extremeWeights: 0.4,
  constrainedIntra: 0.25,
  strongIntraSmoothing: 0.6,
  pcm: 0.3,
  lossless: 0.25,
  transformSkip: 0.5,
  signHiding: 0.5,
  scalingLists: 0.35,
  qpDelta: 0.5,
  chromaQpOffsets: 0.5,
  extremeQps: 0.5,
  extremeLevels: 0.15,
  deblocking: 0.85,
  sliceDeblocking: 0.4,
  sliceEdges: 0.5,
  sao: 0.7,
  slices: 0.5,
  dependentSegments: 0.4,
  tiles: 0.35,
  wavefronts: 0.35,
  cropping: 0.3,
  ignoredSyntax: 0.3,
  deepSamples: 0.45,
  unequalDepths: 0.15,
  monochrome: 0.15,
  chroma422: 0.35,
  chroma444: 0.55,
  veryDeepSamples: 0.3,
  deepestSamples: 0.15,
  largeTransformSkip: 0.6,
  transformSkipRotation: 0.5,
  transformSkipContext: 0.5,
  implicitRdpcm: 0.5,
  explicitRdpcm: 0.5,
  intraSmoothingDisabled: 0.3,
  highPrecisionOffsets: 0.4,
  persistentRiceAdaptation: 0.5,
  crossComponentPrediction: 0.6,
  chromaQpOffsetLists: 0.5,
  shortOffsetLists: 0.6,
  saoOffsetScale: 0.5,
  extendedPrecision: 0.2,
  cabacBypassAlignment: 0.2,
};

/**
 * A coding tool of HEVC. Most have the standard's names. Of the others:
 *
 * - `smallCtbs`: coding tree blocks of 16x16. `largeMinBlocks`: no coding blocks of 8x8.
 * - `randomAccess`: IDR, CRA and BLA pictures in mid-stream, and leading pictures.
 * - `discards`: key frames that drop the frames which still wait for output.
 * - `hiddenPictures`: pictures that are not to be output.
 * - `farVectors`, `extremeQps`, `extremeLevels`, `extremeWeights`: values up to the ends of their ranges.
 * - `sliceDeblocking`: slices that have their own settings of deblocking.
 * - `sliceEdges`: slices of a picture that differ in filtering across their edges.
 * - `shortOffsetLists`: lists of chroma QP offsets with 2 to 5 entries, beside 1 and 6.
 * - `ignoredSyntax`: reserved units, other layers, padding and header extensions.
 * - `deepSamples`: 9 or 10 bits. `veryDeepSamples`: 11 or 12. `deepestSamples`: 13 to 16.
 */
export type HevcTool =
  | "smallCtbs"
  | "largeMinBlocks"
  | "pSlices"
  | "bSlices"
  | "reordering"
  | "randomAccess"
  | "discards"
  | "temporalLayers"
  | "hiddenPictures"
  | "longTerm"
  | "listModification"
  | "temporalMvp"
  | "parallelMerge"
  | "amp"
  | "farVectors"
  | "weights"
  | "extremeWeights"
  | "constrainedIntra"
  | "strongIntraSmoothing"
  | "pcm"
  | "lossless"
  | "transformSkip"
  | "signHiding"
  | "scalingLists"
  | "qpDelta"
  | "chromaQpOffsets"
  | "extremeQps"
  | "extremeLevels"
  | "deblocking"
  | "sliceDeblocking"
  | "sliceEdges"
  | "sao"
  | "slices"
  | "dependentSegments"
  | "tiles"
  | "wavefronts"
  | "cropping"
  | "ignoredSyntax"
  | "deepSamples"
  | "unequalDepths"
  | "monochrome"
  | "chroma422"
  | "chroma444"
  | "veryDeepSamples"
  | "deepestSamples"
  | "largeTransformSkip"
  | "transformSkipRotation"
  | "transformSkipContext"
  | "implicitRdpcm"
  | "explicitRdpcm"
  | "intraSmoothingDisabled"
  | "highPrecisionOffsets"
  | "persistentRiceAdaptation"
  | "crossComponentPrediction"
  | "chromaQpOffsetLists"
  | "shortOffsetLists"
  | "saoOffsetScale"
  | "extendedPrecision"
  | "cabacBypassAlignment";

/** Options for {@linkcode hevcStreams}. */
export interface HevcStreamOptions {
  /** `true` allows a tool in every stream, and `false` keeps it out. The rest are drawn. */
  readonly tools?: { readonly [Tool in HevcTool]?: boolean };
  /**
   * The profile that every stream declares and conforms to, at level 4.1. As tiles
   * are then at least 256 by 64 pixels, pictures that have them are up to 576 by 192.
   */
  readonly profile?: HevcProfile;
  /** The size of every frame, also while shrinking. By default it varies. */
  readonly size?: StreamSize;
}

/** All that a stream is made from. */
export interface Recipe extends Omit<HevcStreamOptions, "tools"> {
  readonly seed: number;
  readonly tools: readonly HevcTool[];
  readonly pictures: number;
  /** In units of 8 samples. The SPS rounds up to its smallest coding block. */
  readonly columns: number;
  readonly rows: number;
}

export const TOOLS = Object.keys(CHANCES) as HevcTool[];

/** The tools that the first edition lacks. */
export const RANGE_TOOLS: readonly HevcTool[] = TOOLS.slice(
  TOOLS.indexOf("monochrome"),
);
/** The first that is in a recipe decides. */
export const CHROMA_TOOLS = ["monochrome", "chroma422", "chroma444"] as const;

/** Throws what `hevcStreams` does. */
export function checkOptions(options: HevcStreamOptions = {}): void {
  checkNames("tool", Object.keys(options.tools ?? {}), TOOLS);
  checkNames("profile", [options.profile], Object.keys(PROFILES));
  checkSize(options.size);
  const tools = fixedTools(options);
  const formats = CHROMA_TOOLS.filter((tool) => tools[tool]);
  if (formats.length > 1) {
    throw new TypeError(`No stream has both ${formats[0]} and ${formats[1]}`);
  }
}

/** The tools that are fixed by the caller or the profile. */
function fixedTools(
  { tools = {}, profile }: HevcStreamOptions,
): Partial<Record<HevcTool, boolean>> {
  const barred = TOOLS.filter((tool) =>
    profile && !allows(profile, tool, RANGE_TOOLS.includes(tool))
  );
  return barring(tools, barred, `in the profile ${profile}`);
}

export function recipeOf(
  seed: number,
  options: HevcStreamOptions = {},
): Recipe {
  const { profile, size } = options, tools = fixedTools(options);
  const dice = new Dice(seed).fork(0);
  const extended = dice.chance(0.5) || profile !== undefined;
  const hasFormat = CHROMA_TOOLS.some((tool) => tools[tool]);
  const drawn = TOOLS.filter((tool) => {
    const chosen = dice.chance(CHANCES[tool]) &&
      (extended || !RANGE_TOOLS.includes(tool));
    return tools[tool] ??
      (chosen &&
        !(hasFormat && CHROMA_TOOLS.some((format) => format === tool)));
  });
  // Long streams reach the rules on references, and large ones those on blocks.
  const [pictures, columns, rows] = dice.pick([[24, 4, 4], [8, 10, 10], [
    5,
    20,
    18,
  ], [4, 36, 9]]);
  const upTo = (most: number): number =>
    Math.max(dice.between(1, most), dice.between(1, most));
  const recipe = {
    seed,
    tools: drawn,
    pictures: upTo(pictures),
    columns: upTo(columns),
    rows: upTo(rows),
    ...profile && { profile },
  };
  if (size) {
    // Three pictures fit the level's buffer at any size, and are slow enough to write.
    const most = Math.max(3, Math.floor(2 ** 17 / size.width / size.height));
    const [columns, rows] = [size.width + 7 >> 3, size.height + 7 >> 3];
    return {
      ...recipe,
      size,
      columns,
      rows,
      pictures: Math.min(recipe.pictures, most),
    };
  }
  if (!profile || !drawn.includes("tiles") || !dice.chance(0.5)) return recipe;
  // There is room for two rows or two columns of a profile's tiles, or for both.
  const [wide, high] = dice.pick([[32, 16], [64, 8], [64, 16]]);
  return {
    ...recipe,
    pictures: upTo(3),
    columns: wide + dice.below(9),
    rows: high + dice.below(9),
  };
}

/** Simpler recipes, those with the most promise first. */
export function* simplify(
  recipe: Recipe,
  options: HevcStreamOptions = {},
): Generator<Recipe> {
  for (const key of ["pictures", "columns", "rows"] as const) {
    if (recipe.size && key !== "pictures") break;
    for (let cut = recipe[key] >> 1; cut > 0; cut >>= 1) {
      yield { ...recipe, [key]: recipe[key] - cut };
    }
  }
  for (const tool of recipe.tools) {
    if (!options.tools?.[tool]) {
      yield {
        ...recipe,
        tools: recipe.tools.filter((other) => other !== tool),
      };
    }
  }
}

/** Dice that also know the tools of their stream. */
export class Chooser extends Dice {
  /** Whether the stream must keep to the limits of a profile and its level. */
  readonly conforms: boolean;
  readonly #tools: readonly HevcTool[];

  constructor({ seed, tools, profile }: Recipe, concern: number) {
    super(new Dice(seed).fork(concern).seed());
    this.conforms = profile !== undefined;
    this.#tools = tools;
  }

  has(tool: HevcTool): boolean {
    return this.#tools.includes(tool);
  }

  /** Whether to use a tool here. It draws in any case, so that shrinking changes little else. */
  uses(tool: HevcTool, probability: number = 0.85): boolean {
    return this.chance(probability) && this.has(tool);
  }
}
