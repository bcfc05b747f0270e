import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError } from "../errors.ts";
import { DEFAULT_LIMITS } from "../limits.ts";
import { MAX_SURFACES } from "./backend.ts";
import { bufferingOf } from "./buffering.ts";
import { parseSps } from "./sps.ts";
import { run } from "./test_decoder.ts";
import { nalOf, pps, reorderVui, slice, sps, u, ue } from "./test_streams.ts";

const IDR = { type: "IDR", poc: 0 };
const pic = (type, frameNum, poc?, rest?) => ({ type, frameNum, poc, ...rest });
const decode = (slices, spec?, slicesPerPicture?) =>
  run([sps(spec), pps(), ...slices.map(slice)], slicesPerPicture);
const codes = ({ damage }) => damage.map((error) => error.code);
const PYRAMID = [
  IDR,
  pic("P", 1, 8),
  pic("B", 2, 4, { reference: true }),
  pic("B", 3, 2),
  pic("B", 3, 6),
];

Deno.test("frames come out as early as the stream allows", () => {
  const declared = decode(PYRAMID, { vui: reorderVui(2) });
  assert.deepEqual(declared.output, [0, 3, 2, 4, 1]);
  assert.deepEqual(declared.progress, [0, 0, 1, 2, 3]);
  assert.deepEqual(decode(PYRAMID).progress, [0, 0, 0, 0, 0]);

  const slices = [{ type: "IDR" }, pic("P", 1), pic("P", 2), pic("P", 3)];
  const { progress, pictures } = decode(slices, { poc: ue(2), refs: 1 });
  assert.deepEqual(progress, [1, 2, 3, 4]);
  assert.deepEqual(pictures.map(({ surface }) => surface), [0, 1, 0, 1]);
});

Deno.test("a level that is too low does not spoil the order", () => {
  const spec = { level: 10, widthInMbs: 120, heightInMapUnits: 68, refs: 3 };
  assert.deepEqual(decode(PYRAMID, spec).output, [0, 3, 2, 4, 1]);
});

Deno.test("a reorder depth that is too low is corrected once it shows", () => {
  const slices = [IDR, pic("P", 1, 4), pic("B", 2, 2)];
  const { output } = decode([...slices, ...slices], { vui: reorderVui(0) });
  assert.deepEqual(output.slice(3), [3, 5, 4]);
});

Deno.test("an IDR picture, MMCO 5 and a new size let earlier frames out", () => {
  const start = [IDR, pic("P", 1, 20)];
  const discarding = { ...IDR, idrFlags: "10" };
  assert.deepEqual(decode([...start, discarding]).output, [0, 1, 2]);
  const restart = [pic("P", 2, 10, { mmco: [5] }), pic("P", 1, 2)];
  const restarted = decode([...start, ...restart]);
  assert.deepEqual([restarted.output, codes(restarted)], [[0, 1, 2, 3], []]);

  const resized = run([
    ...[sps(), pps(), ...start.map(slice)],
    ...[sps({ widthInMbs: 3 }), slice(pic("I", 2, 4))],
  ]);
  assert.deepEqual(resized.output, [0, 1, 2]);
  assert.deepEqual(resized.frames.map((f) => f.sps.widthInMbs), [2, 2, 3]);
});

Deno.test("a field pairs only with the opposite field of its frame", () => {
  const { output, unpaired } = decode([
    { ...IDR, structure: "top" },
    pic("P", 0, 1, { structure: "bottom" }),
    pic("P", 1, 2, { structure: "top" }),
    pic("P", 2, 5, { structure: "bottom" }),
    pic("P", 3, 6, { structure: "frame" }),
    pic("P", 4, 8, { structure: "top" }),
  ], { fields: true });
  assert.deepEqual(output, [0, 1, 2, 3, 4]);
  assert.deepEqual(unpaired, [1, 2, 4]);
});

Deno.test("slices group into pictures in any order, and with any PPS", () => {
  const slices = [
    { ...IDR, firstMb: 1 },
    { ...IDR, ppsId: 1 },
    IDR,
    { ...IDR, firstMb: 1 },
  ];
  const result = run([sps(), pps(), pps({ id: 1 }), ...slices.map(slice)], 2);
  assert.deepEqual([result.output, codes(result)], [[0, 1], []]);
});

Deno.test("redundant slices and other layers are skipped", () => {
  const { lists, damage } = run([
    sps(),
    pps({ redundant: true }),
    nalOf(14, "1"),
    slice({ ...IDR, redundant: 0 }),
    slice({ ...IDR, redundant: 1 }),
    nalOf(20, "1"),
  ]);
  assert.deepEqual([lists.length, damage], [1, []]);
});

Deno.test("a lost slice marks its frame, and those predicted from it", () => {
  const whole = (spec) => [spec, { ...spec, firstMb: 1 }];
  const slices = [IDR, ...whole(pic("P", 1, 2)), ...whole(IDR)];
  const result = decode(slices, {}, 2);
  assert.deepEqual(codes(result), ["missing-slice"]);
  assert.deepEqual(result.frames.map((f) => f.damagedAt >= 0), [
    true,
    true,
    false,
  ]);
});

Deno.test("decoding starts at an I picture, without the frames before it", () => {
  const result = decode([
    pic("P", 4, 8),
    pic("I", 5, 14),
    pic("B", 6, 12),
    pic("P", 6, 18),
    pic("B", 7, 16),
  ]);
  assert.deepEqual(result.frames.map(({ poc }) => poc), [14, 16, 18]);
  assert.deepEqual(codes(result), ["missing-reference"]);
});

Deno.test("after a recovery point, frames show once they are refreshed", () => {
  const recovery = nalOf(6, u(6, 8) + u(1, 8) + ue(2) + "10001");
  const slices = [15, 0, 1, 2].map((n) => slice(pic("P", n)));
  const result = run([sps({ poc: ue(2) }), pps(), recovery, ...slices]);
  assert.equal(result.lists[0], "grey");
  assert.deepEqual([result.output, codes(result)], [[2, 3], []]);
});

Deno.test("recovery goes by output order", () => {
  const recovery = nalOf(6, u(6, 8) + u(1, 8) + ue(2) + "10001");
  const slices = [
    pic("P", 0, 0),
    pic("P", 1, 6),
    pic("B", 2, 2, { reference: true }),
    pic("B", 3, 4),
  ];
  const { frames } = run([sps(), pps(), recovery, ...slices.map(slice)]);
  assert.deepEqual(frames.map(({ poc }) => poc), [2, 4, 6]);
});

Deno.test("timestamps follow their pictures through reordering", () => {
  const nals = PYRAMID.map((spec, i) => ({
    ...slice(spec),
    timestamp: 10 * i,
  }));
  const { frames } = run([sps(), pps(), ...nals]);
  assert.deepEqual(frames.map((f) => f.timestamp), [0, 30, 20, 40, 10]);
});

Deno.test("missing tools and huge pictures are refused by name", () => {
  const high = (chroma, depth, bypass) =>
    sps({
      high: ue(chroma) + (chroma === 3 ? "0" : "") + ue(depth).repeat(2) +
        bypass + "0",
    });
  const groups = pps({ sliceGroups: ue(1) + ue(1) });
  assert.throws(() => run([high(1, 0, "0"), groups, slice(IDR)]), {
    code: "unsupported",
    message: /slice groups/,
  });
  // In mid-stream, a format that the profile lacks is damage until it is repeated.
  const cases = [
    [/4:2:2/, high(2, 0, "0")],
    [/4:4:4/, high(3, 0, "0")],
    [/10-bit/, high(1, 2, "0")],
    [/lossless/, high(1, 0, "1")],
  ];
  for (const [message, set] of cases) {
    const first = [high(1, 0, "0"), pps(), slice(IDR)];
    const { damage, output } = run([...first, set, pps(), slice(IDR)]);
    assert.equal(output.length, 1);
    assert.match(damage[0].message, message);
    assert.equal(run([set, pps(), slice(IDR)]).output.length, 1);
  }
  const sized = (widthInMbs, heightInMapUnits) =>
    decode([IDR], { widthInMbs, heightInMapUnits });
  assert.equal(sized(512, 272).output.length, 1);
  assert.throws(() => sized(2 ** 31, 2 ** 31), { code: "limit" });
  assert.throws(() => sized(2000, 1), { code: "limit" });
});

Deno.test("an SP slice in a High stream is damage, not the end", () => {
  const high = ue(1) + ue(0) + ue(0) + "00";
  const result = decode([IDR, pic("SP", 1, 2), IDR], { high });
  assert.deepEqual([result.output, codes(result)], [[0, 1], ["unsupported"]]);
});

Deno.test("any headers give each frame once, and valid jobs within the plan", () => {
  const optional = (arbitrary) =>
    fc.option(arbitrary, { nil: undefined, freq: 2 });
  const steps = optional(fc.array(fc.nat(6), { maxLength: 6 }));
  const header = fc.record({
    type: fc.constantFrom("IDR", "I", "P", "P", "P", "B", "B"),
    frameNum: fc.nat(5),
    poc: fc.nat(63),
    reference: fc.boolean(),
    structure: fc.constantFrom("frame", "top", "bottom"),
    active: fc.integer({ min: 1, max: 6 }),
    modify: steps,
    mmco: steps,
  });
  const depth = optional(fc.nat(3).map(reorderVui));
  const headers = fc.array(header, { maxLength: 60, size: "max" });
  fc.assert(
    fc.property(fc.nat(16), depth, headers, (refs, vui, headers) => {
      const spec = { fields: true, refs, vui };
      const result = decode(headers, spec);
      const { capacity } = bufferingOf(
        parseSps(sps(spec).data),
        DEFAULT_LIMITS,
      );
      assert(result.pictures.every(({ surface }) => surface <= capacity));
      // A surface that was reused too early would show one frame twice.
      assert.equal(new Set(result.output).size, result.output.length);
      assert(result.damage.every((error) => error instanceof DecodeError));
      for (const { surface, concealment } of result.pictures) {
        assert(
          surface < MAX_SURFACES && surface !== concealment.future?.surface,
        );
      }
    }),
    { seed: 264, numRuns: 300 },
  );
});

Deno.test("concealment draws on the nearest references, and on a later one only in a B picture", () => {
  const { pictures } = decode([...PYRAMID, pic("P", 3, 7)]);
  assert.deepEqual(
    pictures.slice(1).map(({ concealment: { past, future } }) =>
      [past.topPoc, future?.topPoc].join()
    ),
    ["0,", "0,8", "0,4", "4,8", "4,"],
  );
});

Deno.test("a recovery point ends damage, unless it may be that of a lost frame", () => {
  const recovery = nalOf(6, u(6, 8) + u(1, 8) + ue(0) + "1000100");
  const damaged = (...units) =>
    run([sps({ poc: ue(2), refs: 1 }), pps(), slice({ type: "IDR" }), ...units])
      .frames.map(({ damagedAt }) => Number(damagedAt >= 0)).join("");
  const [afterGap, next] = [2, 3].map((n) => slice(pic("P", n)));
  assert.equal(damaged(afterGap, recovery, next), "010");
  assert.equal(damaged(recovery, afterGap, next), "011");
});

Deno.test("after joining a stream, MMCO 5 leaves no frame hidden", () => {
  const { output } = decode([pic("I", 5, 20, { mmco: [5] }), pic("P", 1, 2)]);
  assert.deepEqual(output, [0, 1]);
});
