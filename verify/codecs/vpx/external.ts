/** What VP8 and VP9 share of their streams for testing other decoders. @module */
import { Dice } from "../../harness/dice.ts";
import type { Generator } from "../../harness/fuzz/external/generator.ts";
import { writeIvf } from "./ivf.ts";

const TOOLS = ["inter", "residual", "extremeLevels", "deblocking"] as const;

export interface VpxRecipe {
  readonly seed: number;
  readonly profile: number;
  readonly width: number;
  readonly height: number;
  readonly packets: number;
  readonly tools: readonly typeof TOOLS[number][];
}

/** `write` gives the packets of a recipe. `density` is the share of blocks with tokens. */
export function vpxGenerator(
  fourCc: string,
  lacks: readonly string[],
  write: (recipe: VpxRecipe, density: number) => { packet: Uint8Array }[],
): Generator<VpxRecipe> {
  const tools = TOOLS.filter((tool) => !lacks.includes(tool));
  return {
    extension: "ivf",
    defaultProfile: "0",
    profiles: ["0", "1", "2", "3"],
    tools,
    draw(seed, { profile, size, without }) {
      const dice = new Dice(seed);
      return {
        seed,
        profile: Number(profile),
        width: dice.between(1, 140),
        height: dice.between(1, 100),
        ...size,
        packets: dice.between(2, 6),
        tools: tools.filter((tool) =>
          dice.chance(tool === "extremeLevels" ? 0.3 : 0.85) &&
          !without.includes(tool)
        ),
      };
    },
    *simplify(recipe, { size }) {
      for (
        const key of size
          ? ["packets"] as const
          : ["packets", "width", "height"] as const
      ) {
        for (let cut = recipe[key] >> 1; cut > 0; cut >>= 1) {
          yield { ...recipe, [key]: recipe[key] - cut };
        }
      }
      for (const tool of recipe.tools) {
        yield {
          ...recipe,
          tools: recipe.tools.filter((other) => other !== tool),
        };
      }
    },
    reseed: (recipe, seed) => ({ ...recipe, seed }),
    blocksOf: ({ packets, width, height, tools }) =>
      (tools.includes("inter") ? packets : 1) * width * height / 256,
    build(recipe) {
      const { tools, seed } = recipe;
      const density = tools.includes("residual")
        ? new Dice(seed).fork(-1).pick([0.05, 0.3, 0.9])
        : 0;
      const packets = write({
        ...recipe,
        packets: tools.includes("inter") ? recipe.packets : 1,
      }, density);
      return {
        bytes: writeIvf(fourCc, packets.map(({ packet }) => packet), recipe),
        tools,
      };
    },
  };
}
