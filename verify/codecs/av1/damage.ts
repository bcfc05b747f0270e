/** Damaged AV1, in modules that assert their bounds. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import {
  CONTEXT_START,
  CONTEXT_TRANSIENT,
} from "../../../hw/host/av1/layout.ts";
import { HEAP_START } from "../../../hw/host/av1/memory_plan.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM as EIGHT_BIT } from "../../../hw/modules/av1.ts";
import { WASM as DEEP } from "../../../hw/modules/av1_deep.ts";
import { type DecoderOptions, readPackets } from "../../../mod.ts";
import { concat } from "../../harness/bytes.ts";
import { loadPlain } from "../../harness/checked/load.ts";
import { Dice } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { mutateBytes } from "../../harness/mutate_bytes.ts";
import { pathOf } from "../../harness/source_files.ts";
import { decodePackets, type Transcript } from "../vpx/decode.ts";
import { decodeFile } from "./decode.ts";
import { RECIPE, type Recipe, writeStream } from "./model/stream.ts";

/** Damaged versions of a fixture in each case. */
const VERSIONS = 10;
const BRIEF_VERSIONS = 50;
const FIXTURES = [
  "scene.webm",
  "tools.ivf",
  "screen.ivf",
  "grain.ivf",
  "hdr.mp4",
  "422.ivf",
];
/** With a description, even an empty one, each push is a packet. */
const PACKETS = { description: new Uint8Array(0), maxPixels: 2 ** 17 };
/** Decoding ends if two frames in a row are refused, or if none is left. */
const ENDINGS = /past the limit|Cannot decode|No picture|no AV1 picture/;

async function packetsOf(name: string): Promise<Uint8Array[]> {
  const file = Deno.readFileSync(pathOf(`fixtures/av1/${name}`));
  return await Array.fromAsync(readPackets(file), ({ data }) => data.slice());
}

/** Fills the scratch buffers of each module's idle instance, as an earlier stream might. */
async function soilInstances(): Promise<void> {
  for (const name of ["section5.obu", "rgb.ivf"]) {
    let memory: ArrayBufferLike | undefined;
    const file = Deno.readFileSync(pathOf(`fixtures/av1/${name}`));
    await decodeFile(file, {}, ({ planes }) => memory = planes[0].data.buffer);
    new Uint8Array(memory!).fill(
      0xa5,
      CONTEXT_START + CONTEXT_TRANSIENT,
      HEAP_START,
    );
  }
}

export async function av1Damage(checked = true): Promise<Trial[]> {
  const [av1, av1_deep] = await Promise.all(
    [EIGHT_BIT, DEEP]
      .map((text) => loadPlain(decodeEmbedded(text), CONTEXT_START, checked)),
  );
  const modules = { av1, av1_deep };
  const fixtures = await Promise.all(FIXTURES.map(packetsOf));

  /** Decodes in two instances, so that anything which an earlier stream left would show. */
  async function decodeTwice(
    input: readonly Uint8Array[],
    options: DecoderOptions,
    threads: number,
  ): Promise<Transcript> {
    const result = await decodePackets("av1", input, { ...options, modules });
    const other = await decodePackets("av1", input, { ...options, threads });
    assert.deepEqual(other, result);
    if (result.error) assert.match(result.error, ENDINGS);
    return result;
  }

  const noise: Trial<Recipe> = {
    name: "av1-noise-damage",
    claim: "Random AV1 stays in bounds, and gives the same with threads",
    arbitrary: RECIPE,
    numRuns: 40,
    async predicate(recipe): Promise<void> {
      const dice = new Dice(recipe.seed).fork(1);
      const packets = writeStream(recipe)
        .map((packet) => dice.chance(0.1) ? mutateBytes(dice, packet) : packet);
      const degrade = dice.pick([0, 0, 0, 1, 3] as const);
      const concealment = dice.chance(0.2) ? "frame-copy" : "motion";
      await soilInstances();
      await decodeTwice(
        packets,
        { ...PACKETS, degrade, concealment },
        dice.between(1, 2),
      );
    },
  };
  const encoded: Trial<number> = {
    name: "av1-damage",
    claim:
      "Damaged AV1 stays in bounds, gives the same with threads, and is exact from the next key frame",
    arbitrary: fc.nat(2 ** 32 - 1),
    numRuns: 10,
    async predicate(seed): Promise<void> {
      const packets = new Dice(seed).pick(fixtures);
      const clean = await decodePackets("av1", packets, PACKETS);
      for (let i = 0; i < VERSIONS; i++) {
        const dice = new Dice(seed).fork(100 + i);
        const damaged = packets.filter(() => !dice.chance(0.05))
          .map((packet) =>
            dice.chance(0.4) ? mutateBytes(dice, packet) : packet
          );
        if (i === 0) {
          // As a raw stream, it may be cut anywhere, and a size may swallow what follows.
          await decodeTwice([concat(...damaged)], { maxPixels: 2 ** 17 }, 1);
          continue;
        }
        const input = [...damaged, ...packets];
        const { pictures, log, error } = await decodeTwice(
          input,
          PACKETS,
          1 + i % 2,
        );
        if (error) continue;
        const count = clean.pictures.length;
        assert.deepEqual(pictures.slice(-count), clean.pictures);
        assert.doesNotMatch(log.slice(-count).join(), /\?/);
      }
    },
  };
  const brief: Trial<number> = {
    name: "av1-brief-damage",
    claim: "The damaged start of an AV1 stream stays in bounds",
    arbitrary: fc.nat(2 ** 32 - 1),
    numRuns: 2,
    async predicate(seed): Promise<void> {
      for (let i = 0; i < BRIEF_VERSIONS; i++) {
        const dice = new Dice(seed).fork(i);
        const packets = dice.pick(fixtures).slice(0, dice.between(1, 4));
        packets.push(mutateBytes(dice, packets.pop()!));
        const options = { ...PACKETS, modules };
        const { error } = await decodePackets("av1", packets, options);
        if (error) assert.match(error, ENDINGS);
      }
    },
  };
  return [noise, encoded, brief] as Trial[];
}
