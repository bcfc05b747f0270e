/**
 * Targets with known faults, for the tests of the fuzzer itself.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { Registry, type Trial } from "./registry.ts";

function target(predicate: (value: number) => void): () => Trial[] {
  const arbitrary = fc.nat(1000);
  const trial = { name: "small", claim: "", numRuns: 1 };
  return () => [{ ...trial, arbitrary, predicate }];
}

export const registry: Registry = new Registry({
  passes: target(() => {}),
  throws: target((value) => assert.ok(value < 777, `${value} is too large`)),
  spins: target(() => {
    while (true);
  }),
});
