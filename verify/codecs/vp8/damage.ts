/** Damaged VP8, in a module that asserts its bounds. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { HEAP_START } from "../../../hw/host/vp8/layout.ts";
import { WASM } from "../../../hw/modules/vp8.ts";
import type { DecoderOptions } from "../../../mod.ts";
import { loadPlain } from "../../harness/checked/load.ts";
import { Dice } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { mutateBytes } from "../../harness/mutate_bytes.ts";
import { decodePackets } from "../vpx/decode.ts";
import { type Recipe, RECIPE_FIELDS, writeStream } from "./model/stream.ts";

/** Damaged versions of each stream, which takes longer to write than to decode. */
const VERSIONS = 10;

function optionsOf(dice: Dice): DecoderOptions {
  return {
    maxPixels: 2 ** 17,
    concealment: dice.pick(
      ["motion", "motion", "slice-copy", "frame-copy"] as const,
    ),
    showUnrecovered: dice.chance(0.5),
  };
}

export async function vp8Damage(checked = true): Promise<Trial[]> {
  // The module has no state outside its jobs.
  const module = await loadPlain(decodeEmbedded(WASM), HEAP_START, checked);
  const trial: Trial<Recipe> = {
    name: "vp8-damage",
    claim:
      "Damaged VP8 stays in bounds, gives the same with threads, and is exact from the next key frame",
    arbitrary: fc.record(RECIPE_FIELDS),
    numRuns: 20,
    async predicate(recipe): Promise<void> {
      const packets = writeStream(recipe).map(({ packet }) => packet);
      const clean = await decodePackets("vp8", packets);
      for (let i = 0; i < VERSIONS; i++) {
        const dice = new Dice(recipe.seed).fork(100 + i);
        const damaged = packets.map((packet) =>
          dice.chance(0.6) ? mutateBytes(dice, packet) : packet
        );
        const input = [...damaged, ...packets], options = optionsOf(dice);
        const result = await decodePackets("vp8", input, {
          ...options,
          modules: { vp8: module },
        });
        // That is another instance, so what an earlier stream left would show too.
        const threads = i % 2 === 0 ? 1 : 2;
        assert.deepEqual(
          await decodePackets("vp8", input, { ...options, threads }),
          result,
        );
        if (result.error) {
          // Two frames in a row were refused, as if that were the stream's true form.
          assert.match(result.error, /past the limit|with version/);
          continue;
        }
        const count = clean.pictures.length;
        assert.deepEqual(result.pictures.slice(-count), clean.pictures);
        assert.doesNotMatch(result.log.slice(-count).join(), /\?/);
      }
    },
  };
  return [trial];
}
