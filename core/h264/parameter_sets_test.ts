import assert from "node:assert/strict";
import { declaredReorderOf } from "./buffering.ts";
import { makeNal } from "./nal.ts";
import { ParameterSets } from "./parameter_sets.ts";
import {
  codecString,
  levelName,
  pixelFormat,
  profileName,
} from "./profiles.ts";
import { parseSps } from "./sps.ts";
import { pps, se, sps, u, ue } from "./test_streams.ts";

const HIGH = ue(1) + ue(0) + ue(0) + "0";
/** A scaling list that is present, and has one value throughout. */
const flatList = (value) => "1" + se(value - 8) + se(-value);

function activate(spsSpec, ppsSpec) {
  const sets = new ParameterSets();
  sets.addPps(pps(ppsSpec));
  sets.addSps(sps(spsSpec));
  return sets.activate(0);
}

const lastEntries = ({ scalingLists }) =>
  scalingLists.slice(0, 8).map((list) => list.at(-1));

Deno.test("an SPS with a stray byte after its stop bit is read", () => {
  const hex = "67640033ac1514a0a03da1000004f6000063380404";
  const set = parseSps(
    Uint8Array.from(hex.match(/../g), (x) => parseInt(x, 16)),
  );
  assert.deepEqual(set.visible, { x: 0, y: 0, width: 640, height: 480 });
  assert.equal(set.vui.frameRate, 10);
  assert.deepEqual(
    [profileName(set), levelName(set), codecString(set), pixelFormat(set)],
    ["High", "5.1", "avc1.640033", "I420"],
  );
});

Deno.test("a VUI that is cut short keeps what came before the cut", () => {
  const colour = "00 1 101 1 1" + u(9, 8) + u(16, 8) + u(9, 8);
  const { vui } = parseSps(sps({ vui: colour + "0 1" + u(1, 12) }).data);
  assert.deepEqual(vui.colorSpace, {
    primaries: "bt2020",
    transfer: "pq",
    matrix: "bt2020-ncl",
    fullRange: true,
  });
  assert.equal(vui.frameRate, undefined);
});

Deno.test("crop units follow the chroma format and the fields", () => {
  const visible = (spec) =>
    Object.values(parseSps(sps({ crop: [1, 2, 1, 1], ...spec }).data).visible);
  assert.deepEqual(visible({}), [2, 2, 26, 12]);
  assert.deepEqual(visible({ fields: true }), [2, 4, 26, 24]);
  assert.deepEqual(visible({ high: ue(0).repeat(3) + "00" }), [1, 1, 29, 14]);
  assert.deepEqual(visible({ crop: [8, 8, 0, 0] }), [0, 0, 32, 16]);
});

Deno.test("absent scaling lists fall back by rules A and B", () => {
  const useDefault = "1" + se(-8);
  const high = `${HIGH}1 ${flatList(5)} 0 ${useDefault} 0 0 0 ${flatList(7)} 0`;
  assert.deepEqual(lastEntries(activate({ high })), [
    5,
    5,
    42,
    34,
    34,
    34,
    7,
    35,
  ]);
  const extension = `11 0 ${flatList(9)} 0 0 0 0 0 0 ${se(3)}`;
  const ruleB = activate({ high }, { extension });
  assert.deepEqual(lastEntries(ruleB), [5, 9, 9, 34, 34, 34, 7, 35]);
  assert.deepEqual(ruleB.chromaQpOffsets, [0, 3]);
  const ruleA = activate({ high: HIGH + "0" }, { extension });
  assert.deepEqual(lastEntries(ruleA), [42, 9, 9, 34, 34, 34, 42, 35]);
});

Deno.test("below High, only a sound PPS extension counts", () => {
  const sound = { extension: "10" + se(0) };
  assert(activate({}, sound).transform8x8Mode);
  assert(!activate({ constraints: 0x40 }, sound).transform8x8Mode);
  assert(!activate({}, { extension: "1011111" }).transform8x8Mode);
});

Deno.test("a PPS is read anew when its SPS changes, and only then", () => {
  const sets = new ParameterSets();
  sets.addSps(sps());
  sets.addPps(pps());
  const first = sets.activate(0);
  sets.addSps(sps());
  sets.addPps(pps());
  assert.equal(sets.activate(0), first);
  sets.addSps(sps({ widthInMbs: 5 }));
  assert.equal(sets.activate(0).sps.widthInMbs, 5);
});

Deno.test("another layer's PPS does not replace the base layer's", () => {
  const sets = new ParameterSets();
  sets.addSps(sps());
  sets.addSubsetSps(makeNal(sps({ id: 1 }).data.with(0, 0x6f)));
  sets.addPps(pps());
  sets.addPps(pps({ spsId: 1 }));
  sets.addPps(pps({ spsId: 1, redundant: true }));
  assert.equal(sets.activate(0).sps.id, 0);
  sets.addPps(pps({ spsId: 2 }));
  assert.throws(() => sets.activate(0), /PPS 0 names SPS 2/);
  assert.throws(() => sets.activate(3), { code: "missing-parameter-set" });
});

Deno.test("level 1b has a flag below the High profiles, and a number in them", () => {
  const name = (spec) => levelName(parseSps(sps(spec).data));
  assert.equal(name({ level: 11, constraints: 0x10 }), "1b");
  assert.equal(name({ level: 9, high: HIGH + "0" }), "1b");
  assert.equal(name({ level: 11, constraints: 0x10, high: HIGH + "0" }), "1.1");
});

Deno.test("constraint_set3_flag rules out reordering only in the Intra profiles", () => {
  const depth = (profile, high) =>
    declaredReorderOf(
      parseSps(sps({ profile, high, constraints: 0x10, refs: 0 }).data),
    );
  assert.equal(depth(44, HIGH + "0"), 0);
  assert.equal(depth(110, HIGH + "0"), 0);
  assert.equal(depth(77), undefined);
});
