/** What a trace of HEVC must be. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { isSegment } from "../../../../core/hevc/nal.ts";
import { DecodeError } from "../../../../mod.ts";
import {
  readTrace,
  type TraceElement,
  type TraceEntry,
} from "../../../../streams/trace/mod.ts";
import { Accounts } from "../../../features/trace/accounts.ts";
import { concat } from "../../../harness/bytes.ts";
import type { Property } from "../../../harness/property.ts";
import { type DamagedInput, damagedInputs } from "../../h26x/inputs.ts";
import { HEVC_SOURCE } from "../damage.ts";
import { recipesOf } from "../generate/hevc_streams.ts";
import type { Recipe } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";

/** The entries of a sound stream, which must account for each of its bits once. */
export async function traceWhole(bytes: Uint8Array): Promise<TraceEntry[]> {
  const accounts = new Accounts(bytes, isSegment);
  const entries = await Array.fromAsync(
    readTrace(bytes, { depth: "bins", strict: true }),
  );
  for (const entry of entries) accounts.add(entry);
  accounts.close();
  return entries;
}

export const traceIsWhole: Property<Recipe> = {
  name: "hevc-trace",
  claim: "A trace has every bit once, and the elements that the model wrote",
  arbitrary: recipesOf(fc).map((recipe) => ({
    ...recipe,
    pictures: 3,
    columns: 5,
    rows: 3,
  })),
  async predicate(recipe): Promise<void> {
    const { bytes, tally } = buildStream(recipe);
    const elements = (await traceWhole(bytes)).filter((
      entry,
    ): entry is TraceElement =>
      entry.type === "element" && entry.macroblock !== undefined &&
      !/ivlOffset|alignment/.test(entry.name)
    );
    assert.deepEqual(
      elements.map(({ name }) => name.replace(/\[.*/, "")),
      tally.names,
    );
    assert.deepEqual(elements.map(({ value }) => value), tally.values);
  },
};

export const traceSurvivesDamage: Property<DamagedInput> = {
  name: "hevc-trace-on-damage",
  claim: "A trace of damaged input ends by itself, or with a DecodeError",
  arbitrary: damagedInputs(HEVC_SOURCE, 10),
  async predicate({ parts }): Promise<void> {
    try {
      await readTrace(concat(...parts), { macroblocks: [0] }).pipeTo(
        new WritableStream(),
      );
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
    }
  },
};
