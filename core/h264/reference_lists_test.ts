import assert from "node:assert/strict";
import { run } from "./test_decoder.ts";
import { pps, slice, sps } from "./test_streams.ts";

const IDR = { type: "IDR", poc: 0 };
const p = (n, rest?) => ({
  type: "P",
  frameNum: n % 16,
  poc: 4 * n % 64,
  ...rest,
});
const decode = (slices, spec?) => run([sps(spec), pps(), ...slices.map(slice)]);
const lastLists = (slices, spec?) => decode(slices, spec).lists.at(-1);
const upTo = (n) => [IDR, ...Array.from({ length: n }, (_, i) => p(i + 1))];

Deno.test("a P list runs from the newest frame, across a wrap", () => {
  assert.equal(lastLists([...upTo(17), p(18, { active: 4 })]), "17 16 15 14");
});

Deno.test("B lists run outward in order count, and always differ", () => {
  const b = (poc) => ({ type: "B", frameNum: 4, poc, active: 4 });
  assert.equal(lastLists([...upTo(3), b(6)]), "1 0 2 3 | 2 3 1 0");
  assert.equal(lastLists([...upTo(3), b(14)]), "3 2 1 0 | 2 3 1 0");
});

Deno.test("modification moves and repeats entries", () => {
  const lists = (modify) =>
    lastLists([...upTo(3), p(4, { active: 4, modify })]);
  assert.equal(lists([0, 2]), "1 3 2 0");
  assert.equal(lists([0, 3, 1, 1]), "0 2 3 1");
  assert.equal(lists([0, 0, 0, 15]), "3 3 2 1");
});

Deno.test("field lists alternate in parity, from the current one", () => {
  const { lists, output } = decode([
    { ...IDR, structure: "frame" },
    p(1, { structure: "top", active: 2 }),
    p(1, { structure: "bottom", poc: 5, active: 3 }),
    p(2, { structure: "bottom", active: 4, modify: [0, 4] }),
    p(2, { structure: "top", poc: 9, active: 5 }),
    { type: "B", frameNum: 3, structure: "top", poc: 6, active: 3 },
  ], { fields: true });
  assert.deepEqual(lists.slice(1), [
    "0t 0b",
    "0b 1t 0t",
    "0t 1b 1t 0b",
    "1t 2b 0t 1b 0b",
    "1t 1b 0t | 2t 2b 1t",
  ]);
  assert.deepEqual(output, [0, 1, 3, 2]);
});

Deno.test("each marking operation changes the lists after it", () => {
  // Frame 0 is long-term with index 0; frame 3 carries the operations.
  const after = (mmco, active, next = 4) =>
    lastLists([
      { ...IDR, idrFlags: "01" },
      p(1),
      p(2),
      p(3, { mmco }),
      p(next, { active }),
    ]);
  assert.equal(after(undefined, 4), "3 2 1 0L");
  assert.equal(after([1, 0], 3), "3 1 0L");
  assert.equal(after([2, 0], 4), "3 2 1 3", "the fourth is a stand-in");
  assert.equal(after([4, 2, 3, 0, 1], 4), "3 1 0L 2L");
  assert.equal(after([3, 0, 0], 3), "3 1 2L");
  assert.equal(after([4, 0], 4), "3 2 1 3");
  assert.equal(after([5], 2, 1), "3 3");
  assert.equal(after([6, 0], 3), "2 1 3L");
});

Deno.test("the sliding window spares long-term frames", () => {
  const slices = [{ ...IDR, idrFlags: "01" }, p(1), p(2)];
  assert.equal(
    lastLists([...slices, p(3, { active: 2 })], { refs: 2 }),
    "2 0L",
  );
  assert.equal(lastLists([...slices, p(3, { modify: [2, 0] })]), "0L");
});

Deno.test("marking acts on single fields", () => {
  const lists = lastLists([
    { ...IDR, structure: "frame" },
    p(1, { structure: "top", mmco: [1, 2, 4, 1, 6, 0] }),
    p(1, { structure: "bottom", poc: 5, mmco: [6, 0] }),
    p(2, { structure: "top", active: 3 }),
  ], { fields: true });
  assert.equal(lists, "0t 1tL 1bL");
});

Deno.test("a gap takes places in the list, and is damage unless allowed", () => {
  for (const gaps of [true, false]) {
    const slices = [...upTo(1), p(4, { active: 4 })];
    const { lists, output, damage, frames } = decode(slices, { gaps });
    assert.equal(lists.at(-1), "1 1 1 0");
    assert.deepEqual(output, [0, 1, 2]);
    assert.equal(frames[2].damagedAt >= 0, !gaps);
    assert.deepEqual(
      damage.map((e) => e.code),
      gaps ? [] : ["missing-reference"],
    );
  }
});

Deno.test("the longest gaps need no more surfaces than none", () => {
  const slices = upTo(2000).map((spec, i) => ({
    ...spec,
    frameNum: -i & 0xffff,
    log2MaxFrameNum: 16,
  }));
  const { output, pictures } = decode(slices, {
    log2MaxFrameNum: 16,
    refs: 16,
  });
  assert.equal(output.length, 2001);
  assert(pictures.every(({ surface }) => surface <= 17));
});

Deno.test("a reference that is absent is reported, and another stands in", () => {
  const { lists, damage } = decode([...upTo(1), p(2, { modify: [2, 3] })]);
  assert.equal(lists.at(-1), "1");
  assert.deepEqual(damage.map((e) => e.code), ["missing-reference"]);
});
