/**
 * The pixels of generated streams, as a peer confirmed them. They let the quick
 * tests catch faults of reconstruction without that peer. Streams with tools that
 * no peer gets right are only pinned.
 *
 * @module
 */
import assert from "node:assert/strict";
import { concat, md5Of } from "../../../harness/bytes.ts";
import { recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { PEERS, recipeFor } from "../peer/peers.ts";
import { decodeValid } from "./decode.ts";

/** In place of a peer's name. */
export const PINNED = "pinned";

const FILE = new URL("confirmed.txt", import.meta.url);
const HEADER =
  "# Version 1. Peer, seed, stream, pixels. Written by `deno task verify hevc-peer --record`.";

/** The line of a stream. Its own hash tells a changed generator from a broken decoder. */
export async function lineOf(name: string, seed: number): Promise<string> {
  const peer = PEERS.find((peer) => peer.name === name);
  const { bytes } = buildStream(peer ? recipeFor(peer, seed) : recipeOf(seed));
  return `${name} ${seed} ${md5Of(bytes).slice(0, 8)} ${
    md5Of(concat(...await decodeValid(bytes))).slice(0, 16)
  }`;
}

export function writeConfirmed(lines: readonly string[]): void {
  Deno.writeTextFileSync(FILE, [HEADER, ...lines, ""].join("\n"));
}

export function readConfirmed(): string[] {
  return Deno.readTextFileSync(FILE).trim().split(/\r?\n/).slice(1);
}

/** The stream of a line is as it was, and decodes as it did. */
export async function assertConfirmed(line: string): Promise<void> {
  const [name, seed, stream] = line.split(" ");
  const found = await lineOf(name, Number(seed));
  assert.equal(
    found.split(" ")[2],
    stream,
    `Seed ${seed} gives another stream. If the generator or a table was meant to change, run: deno task verify hevc-peer --streams 600 --record`,
  );
  assert.equal(found, line, `Seed ${seed} gives other pixels`);
}
