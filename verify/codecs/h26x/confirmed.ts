/**
 * The pixels of generated streams, and the peers that confirmed them. They let
 * the quick tests catch faults of reconstruction without a peer.
 *
 * @module
 */
import assert from "node:assert/strict";
import { md5Of } from "../../harness/bytes.ts";
import { share } from "../../harness/property.ts";

/** What is kept of one stream. */
export interface Digests {
  readonly seed: number;
  /** Of its bytes. It tells a changed generator from a broken decoder. */
  readonly stream: string;
  /** The MD5 of the MD5s of its frames. */
  readonly pixels: string;
}

export interface Confirmed extends Digests {
  /** Who agrees with framepipe, in the letters that the file's first line explains. */
  readonly witnesses: string;
}

/** One hash for the hashes of all frames. */
export function digestOfFrames(hashes: readonly string[]): string {
  return md5Of(hashes.join(""));
}

export function digestsOf(
  seed: number,
  bytes: Uint8Array,
  hashes: readonly string[],
): Digests {
  const stream = md5Of(bytes).slice(0, 8);
  return { seed, stream, pixels: digestOfFrames(hashes) };
}

/** A codec's `confirmed.txt`. */
export interface ConfirmedFile {
  readonly url: URL;
  /** It has every seed from 1 to this. */
  readonly seeds: number;
  /** What the last column means. */
  readonly legend: string;
  /** The command that writes it. */
  readonly command: string;
  /** Generates the stream of a seed, and decodes it. */
  decode(seed: number): Promise<Digests>;
}

export function writeConfirmed(
  { url, legend, command }: ConfirmedFile,
  all: readonly Confirmed[],
): void {
  const header =
    `# Version 2. Seed, stream, pixels, and ${legend}. Written by \`${command}\`.`;
  const lines = all.map(({ seed, stream, pixels, witnesses }) =>
    `${seed} ${stream} ${pixels} ${witnesses}`
  );
  Deno.writeTextFileSync(url, [header, ...lines, ""].join("\n"));
}

export function readConfirmed({ url, seeds }: ConfirmedFile): Confirmed[] {
  const [, ...lines] = Deno.readTextFileSync(url).trim().split(/\r?\n/);
  assert.equal(lines.length, seeds);
  return lines.map((line) => {
    const [seed, stream, pixels, witnesses] = line.split(" ");
    return { seed: Number(seed), stream, pixels, witnesses };
  });
}

/** The stream of a seed is as it was, and decodes as it did. */
export async function assertConfirmed(
  file: ConfirmedFile,
  { seed, stream, pixels }: Digests,
  found?: Digests,
): Promise<void> {
  found ??= await file.decode(seed);
  assert.equal(
    found.stream,
    stream,
    `Seed ${seed} gives another stream. If the generator or a table was meant to change, run: ${file.command}`,
  );
  assert.equal(found.pixels, pixels, `Seed ${seed} gives other pixels`);
}

/** Registers a test of the file's `share` of streams. */
export function testConfirmed(file: ConfirmedFile): void {
  Deno.test("Generated streams decode to the pixels that peers confirmed", async () => {
    const all = readConfirmed(file);
    const step = Math.round(all.length / share(all.length));
    for (let i = 0; i < all.length; i += step) {
      await assertConfirmed(file, all[i]);
    }
  });
}
