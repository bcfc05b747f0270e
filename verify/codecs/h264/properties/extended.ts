/**
 * The tools of the Baseline and Extended profiles. FFmpeg lacks them, so these
 * claims hold by construction: two streams that must give the same samples.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { Structure } from "../../../../core/h264/backend.ts";
import { parsePps } from "../../../../core/h264/pps.ts";
import { deriveMap } from "../../../../core/h264/slice_groups.ts";
import { parseSps } from "../../../../core/h264/sps.ts";
import { modelStreams } from "../generate/arbitrary.ts";
import { Dice } from "../../../harness/dice.ts";
import { drawSliceGroups } from "../generate/extended.ts";
import { drawPps, drawSps } from "../generate/parameter_sets.ts";
import {
  type H264StreamOptions,
  type H264Tool,
  recipeOf,
} from "../generate/recipe.ts";
import { buildStream, type ModelStream } from "../generate/stream.ts";
import { appendNal, NalType } from "../model/nal.ts";
import { writePps, writeSps } from "../model/parameter_sets.ts";
import { lastCycle, macroblockMap } from "../model/slice_groups.ts";
import { decodeStream } from "./decode.ts";
import type { Property } from "../../../harness/property.ts";
import { sliceRoundTrip } from "./streams.ts";

/** Streams in which these tools vary. */
export const EXTENDED: H264StreamOptions = { tools: { extendedProfile: true } };

/** Seeds, which do not shrink. */
export const seeds: fc.Arbitrary<number> = fc.noShrink(
  fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 1 })),
);

export const extendedRoundTrip: Property<ModelStream> = {
  ...sliceRoundTrip,
  name: "h264-extended-slices",
  claim:
    "Both paths find the model's records with the Extended profile's tools",
  arbitrary: modelStreams(EXTENDED),
};

/** They change how a stream is carried, and none of its macroblocks. */
const CARRIERS = ["partitions", "arbitraryOrder", "redundantSlices"] as const;

export const sameWithoutCarriers: Property<number> = {
  name: "h264-carriers",
  claim: "Partitions, slice order and redundant slices change no sample",
  arbitrary: seeds,
  async predicate(seed: number): Promise<void> {
    const carrier = CARRIERS[seed % CARRIERS.length];
    const recipe = recipeOf(seed, {
      tools: { ...EXTENDED.tools, [carrier]: true },
    });
    const plain = recipe.map((sequence) => ({
      ...sequence,
      tools: sequence.tools.filter((tool) => !CARRIERS.some((c) => c === tool)),
    }));
    assert.deepEqual(
      await decodeStream(buildStream(recipe), "packed"),
      await decodeStream(buildStream(plain), "packed"),
    );
  },
};

/** A unit from its header byte on. */
function unitOf(type: number, rbsp: Uint8Array): Uint8Array {
  const bytes: number[] = [];
  appendNal(bytes, 3, type, rbsp);
  return Uint8Array.from(bytes.slice(4));
}

export const sliceGroupMaps: Property<number> = {
  name: "h264-slice-groups",
  claim: "Slice group maps are those of 8.2.2, in pictures of any shape",
  arbitrary: seeds,
  predicate(seed: number): void {
    const dice = new Dice(seed);
    const coding = dice.pick<H264Tool>(["slices", "fields", "mbaff"]);
    const uses = (tool: H264Tool): boolean => tool === coding;
    const [widthInMbs, heightInMbs] = [dice.magnitude(40), dice.magnitude(40)];
    const shape = { seed, widthInMbs, heightInMbs, tools: [], frames: [] };
    const sps = drawSps(dice, shape, uses);
    const sliceGroups = drawSliceGroups(dice, sps);
    const cycle = dice.edgy(0, lastCycle(sps, sliceGroups));
    const field = coding !== "slices" && dice.chance(0.4);
    const structure = field ? Structure.Bottom : Structure.Frame;
    const pps = parsePps(
      unitOf(
        NalType.Pps,
        writePps({ ...drawPps(dice, sps, uses, false), sliceGroups }),
      ),
      parseSps(unitOf(NalType.Sps, writeSps(sps))),
    );
    const mbaff = coding === "mbaff" && !field;
    const header = { pps, structure, mbaff, sliceGroupChangeCycle: cycle };
    assert.deepEqual(
      [...deriveMap(pps.sliceGroups!, header)],
      macroblockMap(sps, structure, sliceGroups, cycle),
    );
  },
};
