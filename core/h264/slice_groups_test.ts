import assert from "node:assert/strict";
import { Structure } from "./backend.ts";
import { parsePps } from "./pps.ts";
import { deriveMap } from "./slice_groups.ts";
import { parseSps } from "./sps.ts";
import { pps, sps, ue } from "./test_streams.ts";

Deno.test("a box-out group grows clockwise from the centre, a macroblock at a time", () => {
  const shape = parseSps(sps({ widthInMbs: 5, heightInMapUnits: 5 }).data);
  const set = parsePps(
    pps({ sliceGroups: ue(1) + ue(3) + "0" + ue(0) }).data,
    shape,
  );
  // The cycle after which each macroblock is in group 0 (8.2.2.4).
  // deno-fmt-ignore
  const spiral = [
    13, 14, 15, 16, 17,
    12,  3,  4,  5, 18,
    11,  2,  1,  6, 19,
    10,  9,  8,  7, 20,
    25, 24, 23, 22, 21,
  ];
  for (let cycle = 0; cycle <= 25; cycle++) {
    const header = {
      pps: set,
      structure: Structure.Frame,
      sliceGroupChangeCycle: cycle,
    };
    assert.deepEqual(
      [...deriveMap(set.sliceGroups, header)],
      spiral.map((turn) => Number(turn > cycle)),
    );
  }
});
