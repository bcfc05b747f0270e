/** Damaged VP9, in modules that assert their bounds. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { CONTEXT_START } from "../../../hw/host/vp9/layout.ts";
import { WASM } from "../../../hw/modules/vp9.ts";
import { WASM as DEEP_WASM } from "../../../hw/modules/vp9_deep.ts";
import type { DecoderOptions } from "../../../mod.ts";
import { md5Of } from "../../harness/bytes.ts";
import { loadPlain } from "../../harness/checked/load.ts";
import { Dice } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { mutateBytes } from "../../harness/mutate_bytes.ts";
import { decodePackets, type Transcript } from "../vpx/decode.ts";
import { type Recipe, RECIPE_FIELDS, writeStream } from "./model/stream.ts";

/** Damaged versions of each stream, which takes longer to write than to decode. */
const VERSIONS = 20;

/** Gives hashes for pictures, as a failed assertion on large arrays takes so long that it seems a hang. */
async function decode(
  packets: readonly Uint8Array[],
  options: DecoderOptions,
): Promise<Omit<Transcript, "pictures"> & { pictures: string[] }> {
  const result = await decodePackets("vp9", packets, options);
  return { ...result, pictures: result.pictures.map((one) => md5Of(one)) };
}

export async function vp9Damage(checked = true): Promise<Trial[]> {
  const [vp9, vp9_deep] = await Promise.all(
    [WASM, DEEP_WASM].map((text) =>
      loadPlain(decodeEmbedded(text), CONTEXT_START, checked)
    ),
  );
  const trial: Trial<Recipe> = {
    name: "vp9-damage",
    claim:
      "Damaged VP9 stays in bounds, gives the same with threads, and is exact from the next key frame",
    arbitrary: fc.record(RECIPE_FIELDS),
    numRuns: 15,
    async predicate(recipe): Promise<void> {
      const stream = writeStream(recipe), clean = stream.slice(0, 2);
      for (let i = 0; i < VERSIONS; i++) {
        const dice = new Dice(recipe.seed).fork(100 + i);
        const input = [
          ...stream.map(({ packet }) =>
            dice.chance(0.6) ? mutateBytes(dice, packet) : packet
          ),
          ...clean.map(({ packet }) => packet),
        ];
        const options = {
          maxPixels: 2 ** 17,
          concealment: dice.pick(["motion", "motion", "frame-copy"] as const),
          showUnrecovered: dice.chance(0.5),
        };
        const result = await decode(input, {
          ...options,
          modules: { vp9, vp9_deep },
        });
        if (i % 4 === 0) {
          // That is another instance, so what an earlier stream left would show too.
          assert.deepEqual(
            await decode(input, { ...options, threads: 2 }),
            result,
          );
        }
        if (result.error) {
          // Two frames in a row were refused, as if that were the stream's true size.
          assert.match(result.error, /past the limit/);
          continue;
        }
        assert.deepEqual(
          result.pictures.slice(-clean.length),
          clean.map(({ picture }) => md5Of(picture)),
        );
        assert.doesNotMatch(result.log.at(-1)!, /\?/);
      }
    },
  };
  return [trial];
}
