import assert from "node:assert/strict";
import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import { MB_SI } from "../../../../core/h264/record.ts";
import { recipeOf } from "../generate/recipe.ts";
import { drawSequence } from "../generate/sequence.ts";
import { switchingSamples } from "../kernels/switching.ts";
import { isMbaff } from "../model/syntax.ts";
import {
  extendedRoundTrip,
  sameWithoutCarriers,
  sliceGroupMaps,
} from "./extended.ts";
import { partitionLoss, redundantSlicesStandIn } from "./losses.ts";
import { testProperty } from "../../../harness/property.ts";

testProperty(sliceGroupMaps, 400);
testProperty(switchingSamples, 200);
testProperty(extendedRoundTrip, 80);
testProperty(sameWithoutCarriers, 30);
testProperty(redundantSlicesStandIn, 30);
testProperty(partitionLoss, 40);

Deno.test("Generated streams reach each tool, and each map type in each coding", () => {
  const seen = new Set();
  for (let seed = 1; seed <= 60; seed++) {
    const tools = { extendedProfile: true, sliceGroups: true, residual: false };
    const { frames } = drawSequence(recipeOf(seed, { tools })[0], 0);
    for (
      const { slice } of frames.flatMap((f) => f.pictures).flatMap((p) =>
        p.slices
      )
    ) {
      const { pps, picture, switching, macroblocks } = slice;
      const coding = picture.structure !== Structure.Frame
        ? "field"
        : isMbaff(slice)
        ? "MBAFF"
        : pps.sps.frameMbsOnly
        ? "frame"
        : "interlaced frame";
      if (pps.sliceGroups) seen.add(`${coding} ${pps.sliceGroups.type}`);
      if (switching && slice.type === SliceType.P) {
        seen.add(`SP ${switching.forSwitch}`);
      }
      if (macroblocks.some(({ type }) => type === MB_SI)) seen.add("SI");
      if (slice.redundantPicCnt && slice.sliceId) {
        seen.add("redundant partitions");
      }
    }
  }
  assert.equal(seen.size, 4 * 7 + 4, [...seen].sort().join());
});

Deno.test("Tools that no profile has together are refused", () => {
  const tools = { partitions: true, cabac: true };
  assert.throws(() => recipeOf(1, { tools }), /"cabac".*"partitions"/);
});
