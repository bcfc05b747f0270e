/** HEVC streams for testing other decoders. @module */
import {
  type Generator,
  turnedOff,
} from "../../harness/fuzz/external/generator.ts";
import { type HevcProfile, PROFILES } from "./generate/profiles.ts";
import { type Recipe, recipeOf, simplify, TOOLS } from "./generate/recipe.ts";
import { buildStream } from "./generate/stream.ts";
import { PEERS } from "./peer/peers.ts";

export const generator: Generator<Recipe> = {
  extension: "265",
  defaultProfile: "main",
  profiles: Object.keys(PROFILES),
  tools: TOOLS,
  draw: (seed, { profile, size, without }) =>
    recipeOf(seed, {
      profile: profile as HevcProfile,
      size,
      // Which frames a key frame drops depends on when a decoder outputs them.
      tools: turnedOff([...without, "discards"]),
    }),
  simplify: (recipe) => simplify(recipe),
  reseed: (recipe, seed) => ({ ...recipe, seed }),
  blocksOf: ({ pictures, columns, rows }) => pictures * columns * rows / 4,
  build(recipe) {
    const { bytes, sps: { chromaFormatIdc, crop } } = buildStream(recipe);
    return {
      bytes,
      tools: recipe.tools,
      monochrome: chromaFormatIdc === 0,
      crop: [crop.left, crop.top],
    };
  },
  ffmpegFault({ tools }) {
    const met = PEERS.find(({ name }) => name === "FFmpeg")!.avoids.find((
      set,
    ) => set.every((tool) => tools.includes(tool)));
    return met && `${met.join(" with ")} in verify/codecs/hevc/peer/peers.ts`;
  },
};
