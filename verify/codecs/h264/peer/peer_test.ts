import assert from "node:assert/strict";
import { slowTest } from "../../../harness/property.ts";
import { recipeOf } from "../generate/recipe.ts";
import { drawSequence } from "../generate/sequence.ts";
import { Census } from "./census.ts";
import { firstFault } from "./ffmpeg_faults.ts";
import { agrees } from "./judge.ts";
import { decodeParts, factsOf } from "./parts.ts";
import { steer } from "./steer.ts";

const single = (structure) => ({
  pictures: [{ slices: [{ current: { structure } }] }],
});
const [FIELD, FRAME] = [single(1), single(3)];

Deno.test("Only the loss of a frame for each unpaired field is excused", () => {
  const verdict = (frames, theirs) => agrees(frames, [..."abc"], [...theirs]);
  assert.equal(verdict([FRAME, FRAME, FRAME], "abc"), true);
  assert.equal(verdict([FRAME, FRAME, FRAME], "ac"), false);
  assert.equal(verdict([FRAME, FIELD, FRAME], "ac"), true);
  for (const theirs of ["a", "ca", "ax", "acb", "abcc", ""]) {
    assert.equal(verdict([FRAME, FIELD, FRAME], theirs), false);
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
      firstFault(drawSequence(recipeOf(seed, { tools })[0], 0)),
      undefined,
    );
  }
});

slowTest("A steered stream meets no rule, and keeps its B fields", async () => {
  const tools = { fields: true, bSlices: true, marking: true };
  const plain = [], steered = [];
  for (let seed = 1; seed <= 6; seed++) {
    const recipe = recipeOf(seed, { tools });
    plain.push(...factsOf(await decodeParts(recipe.map(drawSequence))));
    const sequences = await Promise.all(recipe.map(steer));
    steered.push(...factsOf(await decodeParts(sequences)));
  }
  assert.ok(plain.some(({ rule }) => rule));
  assert.ok(steered.every(({ rule }) => !rule));
  assert.ok(steered.some(({ bFields }) => bFields > 0));
});

Deno.test("A count above its ceiling fails, as does a share of 5% with no witness", () => {
  const census = new Census();
  const plain = Array(18).fill({ bFields: 0 });
  const excused = Array(3).fill({ rule: "r", bFields: 1 });
  census.add([...plain, ...excused], "F".repeat(19) + "J-");
  const passed = (findings) => findings.map(([passed]) => passed);
  assert.deepEqual(passed(census.shares()), [true, false]);
  assert.deepEqual(passed(census.rules({ r: [3, 1] })), [true]);
  for (const ceilings of [{ r: [2, 1] }, { r: [3, 0] }, {}]) {
    assert.deepEqual(passed(census.rules(ceilings)), [false]);
  }
});
