/**
 * Unescaping a payload, and storing it in word order.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { times } from "../../../harness/dice.ts";
import type { PackedReader } from "../tables/packed_reader.ts";
import type { ModuleProperty } from "./cases.ts";

interface WordOrderCase {
  readonly payload: readonly number[];
  /** The bytes that fill the memory around it, over and over. */
  readonly dirt: readonly number[];
}

/** The loop of nal_unit() (7.3.1), less the zero bytes at its end. */
function rbspOf(payload: readonly number[]): number[] {
  const rbsp: number[] = [];
  for (let i = 0; i < payload.length; i++) {
    if (payload[i] === 0 && payload[i + 1] === 0 && payload[i + 2] === 3) {
      rbsp.push(0, 0);
      i += 2;
    } else rbsp.push(payload[i]);
  }
  while (rbsp.at(-1) === 0) rbsp.pop();
  return rbsp;
}

// Uniform bytes almost never form an escape, so payloads are made of pieces.
const piece = fc.oneof(
  fc.constantFrom([0], [3], [0, 3], [0, 0], [0, 0, 3], [0, 0, 3]),
  fc.array(fc.nat(255), { maxLength: 20 }),
);

export function wordOrderProperty(
  reader: PackedReader,
): ModuleProperty<WordOrderCase> {
  return {
    name: "kernel-word-order",
    claim: "A payload in word order is its RBSP, with zeros behind it",
    arbitrary: fc.record({
      payload: fc.array(piece, { maxLength: 40, size: "max" })
        .map((pieces) => pieces.flat()),
      dirt: fc.constantFrom([0], [3], [255], [0, 0, 3]),
    }),
    // An escape at each place of two vectors, and the first two bytes of one.
    examples: times(34, (i) => times(i, (byte) => byte + 1)).flatMap((lead) => [
      { payload: [...lead, 0, 0, 3, 1], dirt: [0] },
      { payload: [...lead, 0, 0], dirt: [3] },
      { payload: [3, ...lead], dirt: [0] },
    ]),
    numRuns: 500,
    predicate({ payload, dirt }: WordOrderCase): void {
      const rbsp = rbspOf(payload);
      const [size, words] = reader
        .storeRbsp(Uint8Array.from(payload), dirt);
      assert.equal(size, rbsp.length);
      const wordAt = (i: number): number =>
        [0, 1, 2, 3].reduce(
          (word, k) => 256 * word + (rbsp[4 * i + k] ?? 0),
          0,
        );
      assert.deepEqual(words, times(words.length, wordAt));
    },
  };
}
