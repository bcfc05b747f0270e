/** Theora's fuzz target. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { TheoraHeaderReader } from "../../../core/theora/header_reader.ts";
import { readFrame } from "../../../core/theora/software/frame.ts";
import { COMPLETE } from "../../../core/theora/syntax.ts";
import { PlainInstance } from "../../../hw/host/runtime/arena.ts";
import { HEAP_START } from "../../../hw/host/theora/layout.ts";
import { memoryFor } from "../../../hw/host/theora/memory_plan.ts";
import {
  loadTheoraModule,
  type TheoraExports,
} from "../../../hw/host/theora/module.ts";
import { Workspace } from "../../../hw/host/theora/workspace.ts";
import { Dice } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { damageTrials } from "./damage.ts";
import { decode } from "./decode.ts";
import { lace } from "./model/ogg.ts";
import {
  type ModelStream,
  picturesOf,
  type Recipe,
  RECIPE_FIELDS,
  recipes,
  toOgg,
  writeStream,
} from "./model/stream.ts";
import { CODES } from "./tables.ts";

export const PLAIN: Recipe = {
  seed: 1,
  widthInMbs: 3,
  heightInMbs: 3,
  pixelFormat: 0,
  frames: 4,
  cropped: false,
  wild: false,
  oddTables: false,
  filter: true,
  lastIndex: 10,
};

/** Both paths write the record that the model meant. */
async function assertRecords({ headers, frames }: ModelStream): Promise<void> {
  const instance = PlainInstance.acquire<TheoraExports>(
    await loadTheoraModule(),
    HEAP_START,
  );
  const reader = new TheoraHeaderReader(memoryFor, lace(headers));
  for (const frame of frames.filter((frame) => frame !== undefined)) {
    const header = reader.read(frame.packet)!;
    for (const path of ["software", "packed"]) {
      const workspace = new Workspace(instance, header.geometry);
      const outcome = path === "packed"
        ? workspace.readFrame(header, workspace.at.surface0)
        : readFrame(header, workspace.record);
      assert.equal(outcome.status, COMPLETE, path);
      for (const [name, expected] of Object.entries(frame.record)) {
        const list = workspace.record[name as keyof typeof frame.record];
        assert.deepEqual(
          [...list.subarray(0, expected.length)],
          expected,
          `${name} on the ${path} path`,
        );
      }
    }
  }
  instance.release();
}

async function assertPictures(recipe: Recipe): Promise<void> {
  const stream = writeStream(recipe);
  const expected = picturesOf(stream);
  const results = [
    await decode([toOgg(stream, new Dice(recipe.seed))]),
    await decode(stream.packets, {
      entropy: "software",
      description: lace(stream.headers),
    }),
  ];
  for (const { pictures, damage, error } of results) {
    assert.deepEqual([damage, error, pictures.length], [
      [],
      undefined,
      expected.length,
    ]);
    expected.forEach((picture, i) => {
      const at = picture.findIndex((sample, at) => sample !== pictures[i][at]);
      assert.deepEqual(
        [at, pictures[i].length],
        [-1, picture.length],
        `Frame ${i} differs at byte ${at}`,
      );
    });
  }
}

/** Streams in which some kernels have nothing to do, so that a failure names the rest. */
function kernels(
  name: string,
  what: string,
  fixed: Partial<Recipe>,
  numRuns: number,
): Trial<Recipe> {
  return {
    name: `theora-${name}`,
    claim: `Theora's ${what} equal the scalar oracle`,
    arbitrary: fc.record(RECIPE_FIELDS).map((recipe) => ({
      ...recipe,
      ...fixed,
    })),
    numRuns,
    predicate: assertPictures,
  };
}

const records: Trial<Recipe> = {
  name: "theora-records",
  claim:
    "Both paths read Theora frames as they were written, with any Huffman tables",
  arbitrary: recipes,
  numRuns: 25,
  predicate: (recipe) => assertRecords(writeStream(recipe)),
};

/** Between them, they have runs of 4129 and every codeword. */
const WITH_ALL_CODES: readonly Recipe[] = [1, 12].map((seed) => ({
  ...PLAIN,
  seed,
  widthInMbs: 20,
  heightInMbs: 18,
  pixelFormat: 3,
  frames: 2,
  lastIndex: 1,
}));

const codes: Trial<readonly Recipe[]> = {
  name: "theora-codes",
  claim: "Both paths read every codeword of Theora's fixed codes",
  arbitrary: fc.constant(WITH_ALL_CODES),
  examples: [WITH_ALL_CODES],
  numRuns: 0,
  async predicate(recipes): Promise<void> {
    const streams = recipes.map(writeStream);
    for (const stream of streams) await assertRecords(stream);
    const used = new Set(
      streams.flatMap(({ frames }) =>
        frames.flatMap((frame) => [...frame?.codewords ?? []])
      ),
    );
    const all = CODES.flatMap(({ name, codewords }) =>
      codewords.map(([bits]) => `${name} ${bits}`)
    );
    assert.deepEqual(
      [...all, "the longest run"].filter((codeword) => !used.has(codeword)),
      [],
    );
  },
};

export async function theora(checked: boolean = true): Promise<Trial[]> {
  return [
    codes,
    records,
    kernels("dc", "DC prediction and flat blocks", {
      frames: 1,
      lastIndex: 1,
      oddTables: false,
      filter: false,
    }, 15),
    kernels("transform", "dequantisation and inverse DCT", {
      frames: 1,
      filter: false,
    }, 20),
    kernels("prediction", "vectors and predictors", {
      frames: 3,
      lastIndex: 3,
      wild: false,
      oddTables: false,
      filter: false,
    }, 15),
    kernels("filter", "loop filter and the order of its edges", {
      frames: 3,
      lastIndex: 3,
      wild: false,
      filter: true,
    }, 15),
    kernels("pictures", "whole frames", {}, 20),
    ...await damageTrials(checked),
  ];
}
