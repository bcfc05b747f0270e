import assert from "node:assert/strict";
import { judgeCloseness } from "./closeness.ts";

Deno.test("one frame that is too far off, or one too few, is a failure", () => {
  const flat = (value) => new Uint8Array(8).fill(value);
  const reference = new Uint8Array(16).fill(100);
  const outcome = (...frames) => judgeCloseness(frames, reference).outcome;
  // An error of 1 in each sample is 48.1 dB, and one of 2 is 42.1 dB.
  assert.equal(outcome(flat(100), flat(101)), "close");
  assert.equal(outcome(flat(100), flat(102)), "fail");
  assert.equal(outcome(flat(100)), "fail");
  assert.equal(outcome(flat(100), flat(100), flat(100)), "fail");
});
