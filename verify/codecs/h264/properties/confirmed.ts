/**
 * The pixels of generated streams, and the peer that confirmed each frame. They
 * let the quick tests catch faults of reconstruction without a peer.
 *
 * @module
 */
import assert from "node:assert/strict";
import { md5Of } from "../../../harness/bytes.ts";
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

export interface Confirmed extends Digests {
  /** A `Witness` of `peer/compare.ts` for each frame, in decoding order. */
  readonly witnesses: string;
}

/** `confirmed.txt` has every seed from 1 to this. */
export const CONFIRMED_SEEDS = 1000;

const RECORD = "deno task verify h264-peer --jm PROGRAM --record";
const FILE = new URL("confirmed.txt", import.meta.url);
const HEADER =
  `# Version 2. Seed, stream, pixels, and for each frame its witness: F for FFmpeg 5.1, J for JM 19.0, - for none. Written by \`${RECORD}\`.`;

/** One hash for the hashes of all frames. */
export function digestOfFrames(hashes: readonly string[]): string {
  return md5Of(hashes.join(""));
}

export function digestsOf(
  seed: number,
  { bytes }: H264Stream,
  frames: readonly SeenFrame[],
): Digests {
  const pixels = digestOfFrames(frames.map((frame) => frame.md5));
  return { seed, stream: md5Of(bytes).slice(0, 8), pixels };
}

export async function writeConfirmed(all: readonly Confirmed[]): Promise<void> {
  const lines = all.map(({ seed, stream, pixels, witnesses }) =>
    `${seed} ${stream} ${pixels} ${witnesses}`
  );
  await Deno.writeTextFile(FILE, [HEADER, ...lines, ""].join("\n"));
}

export async function readConfirmed(): Promise<Confirmed[]> {
  const [, ...lines] = (await Deno.readTextFile(FILE)).trim().split(/\r?\n/);
  return lines.map((line) => {
    const [seed, stream, pixels, witnesses] = line.split(" ");
    return { seed: Number(seed), stream, pixels, witnesses };
  });
}

/** The stream of a seed is as it was, and decodes as it did. */
export async function assertConfirmed(expected: Digests): Promise<void> {
  const stream = buildStream(recipeOf(expected.seed));
  assertDigests(expected, stream, await decodeStream(stream, "packed"));
}

export function assertDigests(
  { seed, stream: bytes, pixels }: Digests,
  stream: H264Stream,
  frames: readonly SeenFrame[],
): void {
  const found = digestsOf(seed, stream, frames);
  assert.equal(
    found.stream,
    bytes,
    `Seed ${seed} gives another stream. If the generator or a table was meant to change, run: ${RECORD}`,
  );
  assert.equal(found.pixels, pixels, `Seed ${seed} gives other pixels`);
}
