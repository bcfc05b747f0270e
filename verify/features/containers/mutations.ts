/** Damaged containers: the fixtures, with the faults that sizes and counts are prone to. @module */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Recogniser } from "../../../core/recognise.ts";
import { Dice } from "../../harness/dice.ts";
import { pathOf } from "../../harness/source_files.ts";

const MAX_SEED_BYTES = 45_000;
/** Values that a field's reader is likely to get wrong. */
const EXTREMES = [0, 1, 2, 7, 8, 0x7f, 0x80, 0xff, 0xffff, 2 ** 20, 2 ** 24 - 1]
  .concat(2 ** 31 - 1, 2 ** 31, 2 ** 32 - 2, 2 ** 32 - 1);

/** The small fixtures, by their container. */
export function seedsByContainer(): Map<string, Uint8Array[]> {
  const files = readdirSync(pathOf("fixtures"), {
    recursive: true,
    withFileTypes: true,
  }).filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name)).sort()
    .map((path) => Deno.readFileSync(path))
    .filter(({ length }) => length <= MAX_SEED_BYTES);
  const seeds = Map.groupBy(files, (bytes) => {
    const recogniser = new Recogniser();
    recogniser.push(bytes);
    const format = recogniser.signature?.format;
    return typeof format === "object" && "container" in format
      ? format.container as string
      : "";
  });
  seeds.delete("");
  return seeds;
}

/** A place, more often where there are small numbers and names than in coded pictures. */
function placeIn(bytes: Uint8Array, dice: Dice): number {
  let at = 0;
  for (let tries = 0; tries < 6; tries++) {
    at = dice.chance(0.3)
      ? dice.magnitude(bytes.length) - 1
      : dice.below(bytes.length);
    if (bytes.subarray(at, at + 4).includes(0)) break;
  }
  return at;
}

function mutate(seed: Uint8Array, dice: Dice): Uint8Array {
  let bytes = seed.slice();
  for (let count = dice.magnitude(8); count > 0 && bytes.length > 16; count--) {
    const at = placeIn(bytes, dice);
    const length = dice.magnitude(2048);
    const kind = dice.below(12);
    if (kind < 3) bytes[at] ^= 1 << dice.below(8);
    else if (kind < 5) bytes[at] = dice.pick(EXTREMES);
    else if (kind < 8) {
      const view = new DataView(bytes.buffer);
      const place = Math.min(at, bytes.length - 4);
      view.setUint32(place, dice.pick(EXTREMES), dice.chance(0.3));
    } else if (kind === 8) bytes.fill(dice.pick([0, 0xff]), at, at + length);
    else if (kind === 9) bytes = bytes.slice(0, Math.max(at, 16));
    else {
      // A stretch is lost, or comes twice.
      const from = kind === 10 ? at + length : Math.max(0, at - length);
      const joined = new Uint8Array(at + Math.max(0, bytes.length - from));
      joined.set(bytes.subarray(0, at));
      joined.set(bytes.subarray(from), at);
      bytes = joined;
    }
  }
  return bytes;
}

/** One of `seeds`, with a few faults. */
export function damaged(
  seeds: readonly Uint8Array[],
): fc.Arbitrary<Uint8Array> {
  return fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 1 })).map((number) => {
    const dice = new Dice(number);
    return mutate(dice.pick(seeds), dice);
  });
}
