/**
 * Side data against the model, and each way to get it against the others.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { type DecoderOptions, DecodeStream, type Frame } from "../../../mod.ts";
import { recipesOf } from "../../codecs/h264/generate/h264_streams.ts";
import type {
  H264StreamOptions,
  Recipe,
} from "../../codecs/h264/generate/recipe.ts";
import { drawSequence } from "../../codecs/h264/generate/sequence.ts";
import { writeStream } from "../../codecs/h264/generate/stream.ts";
import { samplesOf } from "../../harness/bytes.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { EXTENDED } from "../../codecs/h264/properties/extended.ts";
import type { Property } from "../../harness/property.ts";
import { expectedOf } from "./expected.ts";

/** All frames of a stream, left open. */
export function framesOf(
  bytes: Uint8Array,
  options: DecoderOptions,
): Promise<Frame[]> {
  const decoder = new DecodeStream(options);
  return Array.fromAsync(ReadableStream.from([bytes]).pipeThrough(decoder));
}

async function checkSideData(recipe: Recipe): Promise<void> {
  const sequences = recipe.map(drawSequence);
  const stream = writeStream(sequences);
  const expected = sequences.flatMap((sequence) =>
    sequence.frames.filter(({ frame }) => frame.exists)
      .map((coded) => expectedOf(sequence, coded))
  );
  const decode = (options: DecoderOptions): Promise<Frame[]> =>
    framesOf(stream.bytes, { strict: true, ...options });

  const full = await decode({ sideData: true });
  assert.equal(full.length, stream.frames.length);
  full.forEach(({ sideData }, i) => {
    const { arrays, groups } = expected[stream.frames[i].index];
    const { bits, order: _, ...rest } = sideData!;
    assert.deepEqual(rest, arrays);
    assert.deepEqual(
      groups.map(({ indices }) => indices.reduce((n, i) => n + bits[i], 0)),
      groups.map(({ bits }) => bits),
    );
  });
  assert.deepEqual(full.map(samplesOf), (await decode({})).map(samplesOf));

  const summary = (frames: Frame[]): unknown =>
    frames.map(({ sideData, timestamp, type }) => [sideData, timestamp, type]);
  for (
    const options of [
      { sideData: "only" },
      { sideData: "only", entropy: "software" },
      { sideData: true, entropy: "software" },
    ] as const
  ) assert.deepEqual(summary(await decode(options)), summary(full));
}

function sideDataOf(
  name: string,
  streams: string,
  options?: H264StreamOptions,
): Property<Recipe> {
  return {
    name,
    claim:
      `The side data of ${streams} is the model's, on both paths, with samples or without`,
    arbitrary: recipesOf(fc, options),
    predicate: checkSideData,
  };
}

export const sideData: Property<Recipe> = sideDataOf(
  "h264-side-data",
  "generated streams",
);
export const extendedSideData: Property<Recipe> = sideDataOf(
  "h264-extended-side-data",
  "streams of the Extended profile",
  EXTENDED,
);

/** The target of `deno task fuzz`. */
export function motion(): Trial[] {
  return [
    { ...sideData, examples: [], numRuns: 200 },
    { ...extendedSideData, examples: [], numRuns: 80 },
  ];
}
