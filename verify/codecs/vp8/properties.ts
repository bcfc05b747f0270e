/** VP8's fuzz target: the decoder against the model and the scalar oracles. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { readCoefficients } from "../../../core/vp8/coefficients.ts";
import { Vp8Reader } from "../../../core/vp8/reader.ts";
import { BoolDecoder } from "../../../core/vpx/bool_decoder.ts";
import { createDecoder } from "../../../mod.ts";
import { samplesOf } from "../../harness/bytes.ts";
import { times } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { assertDecodes } from "../vpx/decode.ts";
import { hasY2 } from "./model/macroblock.ts";
import { type Recipe, RECIPE_FIELDS, writeStream } from "./model/stream.ts";
import { picturesOf } from "./oracles/frames.ts";

function assertSyntax(recipe: Recipe): void {
  const reader = new Vp8Reader(() => 0);
  for (const { packet, header, macroblocks } of writeStream(recipe)) {
    const [{ frame, partitions }] = reader.read(packet);
    assert.deepEqual(frame, header);
    const decoders = partitions.slice(1).map((data) => new BoolDecoder(data));
    const above = macroblocks[0].map(() => times(9, () => false));
    macroblocks.forEach((row, y) => {
      const left = times(9, () => false), bools = decoders[y % decoders.length];
      row.forEach((own, x) => {
        if (own.skipped) {
          for (const side of [above[x], left]) {
            side.fill(false, 0, hasY2(own) ? 9 : 8);
          }
          return;
        }
        const { tokens } = frame.probabilities;
        assert.deepEqual(
          readCoefficients(bools, tokens, hasY2(own), above[x], left),
          own.levels,
        );
      });
    });
  }
}

async function assertPictures(recipe: Recipe, threads: number): Promise<void> {
  const frames = writeStream(recipe);
  await assertDecodes("vp8", frames, picturesOf(recipe, frames), threads);
}

/**
 * A loop filter that wrongly crosses the frame's border goes unseen in new memory:
 * it takes the step to zero for a true edge, and leaves it. So a key frame is decoded again and again,
 * and each time its surface is left full of a grey near that of the picture.
 */
async function assertBorders(recipe: Recipe): Promise<void> {
  const frames = writeStream(recipe);
  const [expected] = picturesOf(recipe, frames);
  using decoder = await createDecoder("vp8", { borrow: true });
  for (const grey of [120, 124, 132, 136, 0, 0]) {
    decoder.push(frames[0].packet);
    let frame;
    do frame = decoder.next(); while (frame === "pending");
    assert.ok(typeof frame === "object");
    assert.deepEqual(samplesOf(frame), expected);
    for (const { data } of frame.planes) data.fill(grey);
  }
}

function trial(
  name: string,
  claim: string,
  fixed: Partial<Recipe>,
  numRuns: number,
  predicate: Trial<Recipe>["predicate"] = (recipe) => assertPictures(recipe, 1),
): Trial<Recipe> {
  const arbitrary = fc.record(RECIPE_FIELDS).map((recipe) => ({
    ...recipe,
    ...fixed,
  }));
  return { name: `vp8-${name}`, claim, arbitrary, numRuns, predicate };
}

/** The first few trials leave some kernels idle, so that a failure points to the others. */
export function vp8(): Trial[] {
  const bare = { filtered: false, density: 0.02 };
  return [
    trial(
      "syntax",
      "VP8's headers and readable tokens are read as they were written",
      {},
      20,
      assertSyntax,
    ),
    trial(
      "intra",
      "VP8's packed tokens, transforms and intra prediction equal the scalar oracle",
      { frames: 1, filtered: false },
      40,
    ),
    trial(
      "six-tap",
      "VP8's vectors and six-tap filters equal the scalar oracle",
      { ...bare, frames: 3, version: 0 },
      25,
    ),
    trial("bilinear", "VP8's bilinear filters equal the scalar oracle", {
      ...bare,
      frames: 2,
      version: 3,
    }, 15),
    trial("filter", "VP8's loop filters equal the scalar oracle", {
      frames: 3,
      filtered: true,
      density: 0.02,
    }, 40),
    trial(
      "borders",
      "VP8's pictures do not depend on what lies beside them",
      { frames: 1, filtered: true, density: 0.02, width: 16, height: 48 },
      60,
      assertBorders,
    ),
    trial("pictures", "Whole VP8 streams equal the scalar oracle", {}, 50),
  ];
}

/** The frames are tall enough for threads to work on several at once. */
export function vp8Threads(): Trial[] {
  return [
    trial(
      "threads",
      "VP8 on three threads equals the scalar oracle",
      { width: 40, height: 400, frames: 6, density: 0.02 },
      10,
      (recipe) => assertPictures(recipe, 3),
    ),
  ];
}
