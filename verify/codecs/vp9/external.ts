/** VP9 streams for testing other decoders. @module */
import { Dice } from "../../harness/dice.ts";
import type { Generator } from "../../harness/fuzz/external/generator.ts";
import { vpxGenerator, type VpxRecipe } from "../vpx/external.ts";
import { writeStream } from "./model/stream.ts";

export const generator: Generator<VpxRecipe> = vpxGenerator(
  "VP90",
  [],
  (recipe, density) => {
    const { profile, tools } = recipe, dice = new Dice(recipe.seed).fork(-2);
    return writeStream({
      ...recipe,
      // The profile decides which depths and samplings there are (7.2).
      bitDepth: profile < 2 ? 8 : dice.pick([10, 12]),
      sampling: profile % 2 === 0 ? "420" : dice.pick(["444", "422", "440"]),
      sizes: "fixed",
      filtered: tools.includes("deblocking"),
      density,
      loudness: tools.includes("extremeLevels") ? 32767 : dice.pick([30, 600]),
    });
  },
);
