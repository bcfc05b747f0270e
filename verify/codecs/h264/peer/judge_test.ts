import assert from "node:assert/strict";
import { recipeOf } from "../generate/recipe.ts";
import { drawSequence } from "../generate/sequence.ts";
import { firstExcuse } from "./ffmpeg_faults.ts";
import { judge, MATCH, MISMATCH, UNPAIRED } from "./judge.ts";

const single = (structure) => ({
  pictures: [{ slices: [{ current: { structure } }] }],
});
const [FIELD, FRAME] = [single(1), single(3)];

Deno.test("Only the loss of a frame for each unpaired field is excused", () => {
  const verdict = (frames, theirs) => judge(frames, [..."abc"], [...theirs]);
  assert.equal(verdict([FRAME, FRAME, FRAME], "abc"), MATCH);
  assert.equal(verdict([FRAME, FRAME, FRAME], "ac"), MISMATCH);
  assert.equal(verdict([FRAME, FIELD, FRAME], "ac"), UNPAIRED);
  for (const theirs of ["a", "ca", "ax", "acb", "abcc", ""]) {
    assert.equal(verdict([FRAME, FIELD, FRAME], theirs), MISMATCH);
  }
});

Deno.test("No rule excuses a stream of plain progressive tools", () => {
  const off = [
    "fields",
    "mbaff",
    "monochrome",
    "slices",
    "marking",
    "gaps",
    "weights",
    "professional",
  ];
  const tools = Object.fromEntries(off.map((tool) => [tool, false]));
  for (let seed = 1; seed <= 40; seed++) {
    assert.equal(
      firstExcuse(drawSequence(recipeOf(seed, { tools })[0], 0)),
      undefined,
    );
  }
});
