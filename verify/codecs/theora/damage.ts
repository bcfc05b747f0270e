/** Damaged Theora, on both paths, in a module that asserts its bounds. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { WASM } from "../../../hw/modules/theora.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import type { DecoderOptions } from "../../../mod.ts";
import { Dice, times } from "../../harness/dice.ts";
import { concat } from "../../harness/bytes.ts";
import { loadPlain, STATIC_START } from "../../harness/checked/load.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { mutateBytes } from "../../harness/mutate_bytes.ts";
import { decode, type Transcript } from "./decode.ts";
import { lace, mapToOgg, seal, writePages } from "./model/ogg.ts";
import { type Recipe, recipes, toOgg, writeStream } from "./model/stream.ts";

interface Case {
  readonly recipe: Recipe;
  readonly seed: number;
}

/** Damaged versions of each stream, which takes longer to write than to decode. */
const VERSIONS = 6;

export async function damageTrials(checked: boolean): Promise<Trial<Case>[]> {
  const module = await loadPlain(decodeEmbedded(WASM), STATIC_START, checked);

  /** The two runs use different instances, so what an earlier stream left would show. */
  async function decodeTwice(
    chunks: Uint8Array[],
    options: DecoderOptions = {},
  ): Promise<Transcript> {
    const limited = { ...options, maxPixels: 2 ** 17 };
    const packed = await decode(chunks, {
      ...limited,
      modules: { theora: module },
    });
    assert.deepEqual(
      await decode(chunks, { ...limited, entropy: "software" }),
      packed,
    );
    return packed;
  }

  const trial = (
    name: string,
    claim: string,
    prepare: (recipe: Recipe) => (dice: Dice) => Promise<unknown>,
  ): Trial<Case> => ({
    name: `theora-damaged-${name}`,
    claim,
    arbitrary: fc.record({ recipe: recipes, seed: fc.nat() }),
    numRuns: 8,
    async predicate({ recipe, seed }): Promise<void> {
      const attempt = prepare(recipe);
      for (let i = 0; i < VERSIONS; i++) await attempt(new Dice(seed).fork(i));
    },
  });

  return [
    trial(
      "frames",
      "Both paths give the same for damaged Theora frames, and recover at a key frame",
      (recipe) => {
        const { headers, packets } = writeStream(recipe);
        const description = lace(headers);
        return async (dice) => {
          const damaged = packets.map((packet) =>
            dice.chance(0.6) ? mutateBytes(dice, packet) : packet
          );
          const options = { description, showUnrecovered: dice.chance(0.5) };
          const { pictures, concealed, error } = await decodeTwice([
            ...damaged,
            ...packets,
          ], options);
          const clean = await decode(packets, { description });
          assert.equal(error, undefined);
          assert.deepEqual(pictures.slice(-packets.length), clean.pictures);
          assert.deepEqual(concealed.slice(-packets.length), clean.concealed);
        };
      },
    ),
    trial(
      "headers",
      "Both paths give the same for damaged Theora headers",
      (recipe) => {
        const { headers, packets } = writeStream(recipe);
        return (dice) => {
          const victim = dice.pick([0, 2]);
          const damaged = headers.with(
            victim,
            mutateBytes(dice, headers[victim]),
          );
          return decodeTwice([
            toOgg({ headers, packets: [...packets, ...damaged, ...packets] }),
          ]);
        };
      },
    ),
    trial(
      "pages",
      "Damaged Ogg pages give the same however they are cut, and the next link is whole",
      (recipe) => {
        const stream = writeStream(recipe);
        const link = toOgg(stream);
        return async (dice) => {
          const pages = writePages(
            dice,
            2,
            mapToOgg(stream.headers, stream.packets),
            8,
          ).flatMap((page) => {
            if (!dice.chance(0.15)) return [page];
            const damaged = mutateBytes(dice, page);
            return dice.pick([[], [page, page], [damaged], [
              damaged.length > 26 ? seal(damaged) : damaged,
            ]]);
          });
          const whole = concat(link, ...pages, link);
          const size = dice.magnitude(whole.length) + 16;
          const chunks = times(
            Math.ceil(whole.length / size),
            (i) => whole.subarray(i * size, (i + 1) * size),
          );
          const result = await decodeTwice(chunks);
          assert.deepEqual(
            await decode([whole], { maxPixels: 2 ** 17 }),
            result,
          );
          // A resealed header may ask for what is refused.
          if (["limit", "unsupported"].includes(result.error?.code ?? "")) {
            return;
          }
          const count = stream.packets.length;
          assert.deepEqual(
            result.pictures.slice(-count),
            result.pictures.slice(0, count),
          );
          assert.ok(result.pictures.length >= 2 * count);
        };
      },
    ),
  ];
}
