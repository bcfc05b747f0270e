/**
 * The pixels of generated streams, as FFmpeg confirmed them. They let the quick
 * tests catch faults of reconstruction without FFmpeg.
 *
 * @module
 */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { recipeOf } from "../generate/recipe.ts";
import { buildStream, type H264Stream } from "../generate/stream.ts";
import { decodeStream, type SeenFrame } from "./decode.ts";

/** What is kept of one stream. */
export interface Digests {
  readonly seed: number;
  /** Of its bytes. It tells a changed generator from a broken decoder. */
  readonly stream: string;
  /** The MD5 of the MD5s of its frames. */
  readonly pixels: string;
}

const FILE = new URL("confirmed.txt", import.meta.url);
const HEADER =
  "# Version 1. Seed, stream, pixels. Written by `deno task verify h264-peer --record`.";

const md5 = (data: Uint8Array | string): string =>
  createHash("md5").update(data).digest("hex");

/** One hash for the hashes of all frames. */
export function digestOfFrames(hashes: readonly string[]): string {
  return md5(hashes.join(""));
}

export function digestsOf(
  seed: number,
  { bytes }: H264Stream,
  frames: readonly SeenFrame[],
): Digests {
  const pixels = digestOfFrames(frames.map((frame) => frame.md5));
  return { seed, stream: md5(bytes).slice(0, 8), pixels };
}

export async function writeConfirmed(all: readonly Digests[]): Promise<void> {
  const lines = all.map(({ seed, stream, pixels }) =>
    `${seed} ${stream} ${pixels}`
  );
  await Deno.writeTextFile(FILE, [HEADER, ...lines, ""].join("\n"));
}

export async function readConfirmed(): Promise<Digests[]> {
  const [, ...lines] = (await Deno.readTextFile(FILE)).trim().split(/\r?\n/);
  return lines.map((line) => {
    const [seed, stream, pixels] = line.split(" ");
    return { seed: Number(seed), stream, pixels };
  });
}

/** The stream of a seed is as it was, and decodes as it did. */
export async function assertConfirmed(
  { seed, stream: bytes, pixels }: Digests,
): Promise<void> {
  const stream = buildStream(recipeOf(seed));
  const found = digestsOf(seed, stream, await decodeStream(stream, "packed"));
  assert.equal(
    found.stream,
    bytes,
    `Seed ${seed} gives another stream. If the generator or a table was meant to change, run: deno task verify h264-peer --streams 1000 --record`,
  );
  assert.equal(found.pixels, pixels, `Seed ${seed} gives other pixels`);
}
