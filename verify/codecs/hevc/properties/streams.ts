/** What the decoder must make of generated streams. @module */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { CabacDecoder } from "../../../../core/h26x/cabac_engine.ts";
import { makeNal } from "../../../../core/hevc/nal.ts";
import { SegmentReader } from "../../../../core/hevc/segment_reader.ts";
import type { Trace } from "../../../../core/hevc/software/elements.ts";
import {
  SegmentData,
  SliceMemory,
} from "../../../../core/hevc/software/segment_data.ts";
import { probe } from "../../../../mod.ts";
import { concat } from "../../../harness/bytes.ts";
import { Dice } from "../../../harness/dice.ts";
import type { Property } from "../../../harness/property.ts";
import { type DamagedInput, damagedInputs } from "../../h26x/inputs.ts";
import { joinUnits } from "../../h26x/units.ts";
import { HEVC_SOURCE } from "../damage.ts";
import { recipesOf } from "../generate/hevc_streams.ts";
import type { Recipe } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { decode } from "./decode.ts";
import { assertPathsAgree, watchSegments } from "./records.ts";

export const syntaxRoundTrip: Property<Recipe> = {
  name: "hevc-syntax",
  claim:
    "The parsers read every header and every element as the model wrote it",
  arbitrary: recipesOf(fc),
  predicate(recipe): void {
    const { units, segments, tally } = buildStream(recipe);
    const reader = new SegmentReader((event) =>
      assert.fail(JSON.stringify(event))
    );
    const memory = new SliceMemory();
    let count = 0, index = 0;
    const trace: Trace = {
      element(name, value): void {
        if (name.includes("alignment")) return;
        const same = name === tally.names[count] &&
          value === tally.values[count];
        if (!same) {
          assert.fail(
            `Element ${count} is ${name} ${value}, not ${tally.names[count]} ${
              tally.values[count]
            }`,
          );
        }
        count++;
      },
      derived(): void {},
      block(): void {},
      engine: (bits) => new CabacDecoder(bits),
    };
    for (const unit of units) {
      const segment = reader.read(makeNal(unit));
      if (!segment) continue;
      assert.deepEqual(segment.header, segments[index++].header);
      const data = new SegmentData(segment, memory, trace);
      while (!data.ended) data.parseUnit();
      data.checkEnd();
    }
    assert.deepEqual([index, count], [segments.length, tally.names.length]);
  },
};

export const referencesAndOrder: Property<Recipe> = {
  name: "hevc-references",
  claim:
    "Each slice gets the model's lists, and the frames come in the model's order",
  arbitrary: recipesOf(fc).map((recipe) => ({
    ...recipe,
    pictures: 24,
    columns: 3,
    rows: 1,
  })),
  async predicate(recipe): Promise<void> {
    const { bytes, segments, frames, pictures } = buildStream(recipe);
    assert.deepEqual(
      (await watchSegments(bytes)).map(({ poc, lists }) => ({
        poc,
        lists: lists.map((list) =>
          list.map(({ poc, longTerm, missing }) => ({ poc, longTerm, missing }))
        ),
      })),
      segments.filter(({ picture }) => !picture.dropped).map((
        { picture, lists },
      ) => ({
        poc: picture.poc,
        lists: lists.map((list) =>
          list.map(({ picture, longTerm }) => ({
            poc: picture.poc,
            longTerm,
            missing: false,
          }))
        ),
      })),
    );
    const found = await decode(
      bytes,
      {},
      1 + new Dice(recipe.seed).magnitude(bytes.length),
    );
    assert.deepEqual([found.events, found.error], [[], undefined]);
    assert.deepEqual(
      found.frames.map((
        { width, height, concealed, metadata },
      ) => [width, height, concealed, metadata.pictureOrder]),
      frames.map((
        { width, height, index },
      ) => [width, height, false, pictures[index].poc]),
    );
  },
};

export const pathsAgree: Property<Recipe> = {
  name: "hevc-paths",
  claim: "Both entropy paths write the same records",
  arbitrary: recipesOf(fc),
  async predicate(recipe): Promise<void> {
    assert.ok(await assertPathsAgree(buildStream(recipe).bytes) > 0);
  },
};

export function pathsAgreeOnDamage(poolSize: number): Property<DamagedInput> {
  return {
    name: "hevc-paths-on-damage",
    claim:
      "On damaged input both entropy paths agree, and stop at the same unit",
    arbitrary: damagedInputs(HEVC_SOURCE, poolSize),
    async predicate({ parts }): Promise<void> {
      await assertPathsAgree(concat(...parts), {
        maxWidth: 512,
        maxPixels: 2 ** 16,
      });
    },
  };
}

export const lossIsNeverSilent: Property<Recipe> = {
  name: "hevc-loss",
  claim:
    "After a lost slice segment, each frame is exact, or it is marked and an event has told",
  arbitrary: recipesOf(fc, { tools: { discards: false, ignoredSyntax: false } })
    .map((recipe) => ({ ...recipe, pictures: 12, columns: 5, rows: 3 })),
  async predicate(recipe): Promise<void> {
    const { bytes, units, segments } = buildStream(recipe);
    const slices = units.filter((unit) => HEVC_SOURCE.kindOf(unit) === "slice");
    // Key frames are spared: without one, two sequences with the same order counts would merge.
    const mayGo = slices.filter((_, i) =>
      segments[i].picture.nalType < 16 && !segments[i].picture.dropped
    );
    const lost = new Dice(recipe.seed).pick(mayGo);
    const whole = await decode(bytes);
    const { frames, events, error } = await decode(
      joinUnits(units.filter((unit) => unit !== lost)),
      { maxMemory: (await probe(bytes)).memory },
    );
    assert.equal(error, undefined);
    for (const { samples, concealed } of frames) {
      const isExact = whole.frames.some((frame) =>
        Buffer.compare(frame.samples, samples) === 0
      );
      const wasTold = events.some(({ type }) => type === "damage");
      assert.ok(concealed ? wasTold : isExact);
    }
    assert.ok(frames.length >= whole.frames.length - 1);
  },
};

export const skippingIsExact: Property<Recipe> = {
  name: "hevc-skipping",
  claim: "The frames that a skip mode leaves are those of full decoding",
  arbitrary: recipesOf(fc).map((recipe) => ({
    ...recipe,
    pictures: 16,
    columns: 3,
    rows: 3,
  })),
  async predicate(recipe): Promise<void> {
    const { bytes } = buildStream(recipe);
    const { frames } = await decode(bytes);
    assert.deepEqual(
      (await decode(bytes, { skip: "b" })).frames,
      frames.filter(({ type }) => type !== "B"),
    );
    assert.deepEqual(
      (await decode(bytes, { skip: "non-key" })).frames,
      frames.filter(({ type }) => type === "I"),
    );
    assert.deepEqual(
      (await decode(bytes, { skip: "non-reference" })).frames,
      frames.filter(({ metadata }) => metadata.reference),
    );
  },
};
