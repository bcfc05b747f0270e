/** VP8 streams for testing other decoders. A profile is a version (9.1). @module */
import type { Generator } from "../../harness/fuzz/external/generator.ts";
import { vpxGenerator, type VpxRecipe } from "../vpx/external.ts";
import { writeStream } from "./model/stream.ts";

export const generator: Generator<VpxRecipe> = vpxGenerator("VP80", [
  "extremeLevels",
], (recipe, density) =>
  writeStream({
    ...recipe,
    frames: recipe.packets,
    version: recipe.profile,
    filtered: recipe.tools.includes("deblocking"),
    density,
  }));
