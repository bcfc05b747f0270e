/** VP9's fuzz targets: the decoder against the model and the scalar oracles. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { readTokens, scanOf } from "../../../core/vp9/coefficients.ts";
import { BoolDecoder } from "../../../core/vpx/bool_decoder.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { md5Of, samplesOf } from "../../harness/bytes.ts";
import { Dice, times } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { BoolEncoder } from "../vpx/bool_encoder.ts";
import { assertDecodes } from "../vpx/decode.ts";
import { constants } from "./constants.ts";
import { type Recipe, RECIPE_FIELDS, writeStream } from "./model/stream.ts";
import { drawLevels, writeTokens } from "./model/tokens.ts";

/** One frame of 64 columns of tiles. */
const MOST_TILES: Recipe = {
  seed: 1,
  width: 16384,
  height: 1,
  packets: 1,
  bitDepth: 8,
  sampling: "420",
  sizes: "fixed",
  filtered: false,
  density: 0.05,
  loudness: 600,
};

/** The readable path, over arbitrary probabilities. The packed one meets them in the streams. */
function assertTokens(seed: number): void {
  const dice = new Dice(seed), encoder = new BoolEncoder();
  const blocks = times(4, () => {
    const txSize = dice.below(4), bitDepth = dice.pick([8, 10, 12]);
    const block = {
      txSize,
      txType: txSize < 3 ? dice.below(4) : 0,
      bitDepth,
      context: dice.below(3),
      probabilities: times(108, () => dice.edgy(1, 255)),
    };
    const levels = drawLevels(dice, txSize, 66 + 2 ** (6 + bitDepth));
    writeTokens(encoder, block, levels);
    return { block, levels };
  });
  const bools = new BoolDecoder(encoder.finish());
  for (const { block, levels } of blocks) {
    const read = readTokens(bools, block);
    const scanned = scanOf(block.txSize, block.txType).map((at) =>
      read.levels[at]
    );
    assert.deepEqual([read.count, scanned], [
      levels.length,
      scanned.map((_, c) => levels[c] ?? 0),
    ]);
  }
}

async function assertPictures(recipe: Recipe, threads: number): Promise<void> {
  const stream = writeStream(recipe);
  const pictures = stream.map(({ picture }) => picture);
  await assertDecodes("vp9", stream, pictures, threads);
}

/** The model shares the tables of `core/`, so only another encoder's streams can test those. */
function fixtures(): Trial<string> {
  const md5s = JSON.parse(new TextDecoder().decode(fixture("vp9/vp9.json")));
  return {
    name: "vp9-fixtures",
    claim: "libvpx's VP9 streams give its frames",
    arbitrary: fc.constantFrom(...Object.keys(md5s)),
    examples: Object.keys(md5s),
    numRuns: 0,
    async predicate(name): Promise<void> {
      const frames = readFrames(fixture(`vp9/${name}`), {
        alpha: "keep",
        strict: true,
      });
      assert.deepEqual(
        await Array.fromAsync(frames, (frame) => md5Of(samplesOf(frame))),
        md5s[name],
      );
    },
  };
}

function trial(
  name: string,
  claim: string,
  fixed: Partial<Recipe>,
  numRuns: number,
  threads = 1,
): Trial<Recipe> {
  return {
    name: `vp9-${name}`,
    claim,
    arbitrary: fc.record(RECIPE_FIELDS).map((recipe) => ({
      ...recipe,
      ...fixed,
    })),
    numRuns,
    predicate: (recipe) => assertPictures(recipe, threads),
  };
}

/** The first few trials leave some kernels nearly idle, so that a failure points to the others. */
export function vp9(): Trial[] {
  const bare = { filtered: false, density: 0.05, packets: 3 };
  const tokens: Trial<number> = {
    name: "vp9-tokens",
    claim: "VP9's readable tokens are read as they were written",
    arbitrary: RECIPE_FIELDS.seed,
    numRuns: 50,
    predicate: assertTokens,
  };
  return [
    constants,
    fixtures(),
    tokens,
    trial(
      "intra",
      "VP9's packed tokens, transforms and intra prediction equal the scalar oracles",
      { packets: 1, filtered: false, sizes: "fixed" },
      40,
    ),
    trial("inter", "VP9's vectors and interpolation equal the scalar oracles", {
      ...bare,
      sizes: "fixed",
    }, 25),
    trial("scaled", "VP9's scaled references equal the scalar oracle", {
      ...bare,
      sizes: "varying",
    }, 15),
    trial("filter", "VP9's loop filter equals the scalar oracle", {
      packets: 2,
      filtered: true,
      density: 0.3,
      loudness: 200,
    }, 30),
    {
      ...trial("tiles", "VP9's columns of tiles equal the scalar oracles", {
        width: 1090,
        height: 12,
        packets: 2,
        density: 0.05,
      }, 10),
      examples: [MOST_TILES],
    },
    trial("adaptation", "Long VP9 streams equal the scalar oracles", {
      width: 37,
      height: 29,
      packets: 16,
      sizes: "fixed",
    }, 20),
    trial("pictures", "Whole VP9 streams equal the scalar oracles", {}, 40),
  ];
}

/** The frames are tall enough for threads to work on several at once. */
export function vp9Threads(): Trial[] {
  const tall = { width: 20, height: 400, packets: 6, density: 0.05 };
  return [
    trial(
      "threads",
      "VP9 on three threads equals the scalar oracles",
      tall,
      10,
      3,
    ),
  ];
}
