/** H.264 streams for testing other decoders. @module */
import { Dice } from "../../harness/dice.ts";
import {
  type Generator,
  turnedOff,
} from "../../harness/fuzz/external/generator.ts";
import { type H264Profile, PROFILES } from "./generate/profiles.ts";
import {
  type Recipe,
  recipeOf,
  type SequenceRecipe,
  simplify,
  TOOLS,
} from "./generate/recipe.ts";
import { drawSequence } from "./generate/sequence.ts";
import { writeStream } from "./generate/stream.ts";
import { cropUnits } from "./model/sample_format.ts";
import { firstFault } from "./peer/ffmpeg_faults.ts";
import { planesOf } from "./peer/parts.ts";

/** The standard does not say what fills the other rows of an unpaired field's frame. */
const UNSPECIFIED = ["unpairedFields"];

/** The sequences of a stream share their shape, so only the first is simplified whole. */
function withShape(shape: SequenceRecipe, recipe: Recipe): Recipe {
  return recipe.map(({ frames }) => ({ ...shape, frames }));
}

export const generator: Generator<Recipe> = {
  extension: "264",
  defaultProfile: "high",
  profiles: Object.keys(PROFILES),
  tools: TOOLS,
  draw(seed, { profile, size, without }) {
    const recipe = recipeOf(seed, {
      profile: profile as H264Profile,
      size,
      tools: turnedOff([...without, ...UNSPECIFIED]),
    });
    const [first] = recipe;
    // B slices would order their lists by counts that the frames of a gap may lack.
    const tools = first.tools.filter((tool) =>
      tool !== "gaps" || !first.tools.includes("bSlices")
    );
    return withShape(
      { ...first, tools },
      recipe.filter(({ seed }) => seed === first.seed),
    );
  },
  *simplify(recipe) {
    for (const simpler of simplify(recipe)) {
      const shaped = withShape(simpler[0], simpler);
      const isUndone = simpler.length === recipe.length &&
        simpler[0] === recipe[0] &&
        simpler.every(({ frames }, i) => frames === recipe[i].frames);
      if (!isUndone) yield shaped;
    }
  },
  reseed(recipe, seed) {
    const dice = new Dice(seed), { widthInMbs, heightInMbs } = recipe[0];
    const length = widthInMbs * (heightInMbs + 1);
    return recipe.map((sequence) => ({
      ...sequence,
      frames: sequence.frames.map(() => ({
        seed: dice.seed(),
        macroblocks: Array.from({ length }, () => dice.seed()),
      })),
    }));
  },
  blocksOf: (recipe) =>
    recipe.reduce(
      (sum, { widthInMbs, heightInMbs, frames }) =>
        sum + widthInMbs * heightInMbs * frames.length,
      0,
    ),
  build(recipe) {
    const sequences = recipe.map(drawSequence), [{ sps }] = sequences;
    // Which frames this flag drops depends on when a decoder outputs them.
    for (const { frames } of sequences) {
      const { idr } = frames[0].pictures[0].slices[0].slice.picture;
      Object.assign(idr!, { noOutputOfPriorPics: false });
    }
    const [left, , top] = sps.crop ?? [0, 0, 0],
      [unitX, unitY] = cropUnits(sps);
    return {
      bytes: writeStream(sequences).bytes,
      tools: recipe[0].tools,
      monochrome: sps.chromaFormatIdc === 0,
      crop: [left * unitX, top * unitY * (sps.frameMbsOnly ? 1 : 2)],
    };
  },
  ffmpegFault(recipe) {
    const [fault] = recipe.map(drawSequence).flatMap(planesOf).flatMap((
      plane,
    ) => firstFault(plane) ?? []);
    return fault &&
      `"${fault.rule}" in verify/codecs/h264/peer/ffmpeg_faults.ts`;
  },
};
