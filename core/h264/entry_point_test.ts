import assert from "node:assert/strict";
import { Skipping } from "./entry_point.ts";
import { packBits, ue } from "./software/test_bits.ts";

Deno.test("after skipping, frames are given once a recovery point's count has passed (D.2.8)", () => {
  const recovery = { type: 6, data: packBits(ue(2) + "10001") };
  const skipping = new Skipping(), pps = { sps: { log2MaxFrameNum: 4 } };
  const fates = [14, 15, 0, 1, 2, 3].map((frameNum, picture) => {
    const slice = {
      header: { pps, frameNum, sliceType: 0, reference: true },
      sei: picture === 2 ? [recovery] : [],
      picture,
    };
    if (!skipping.decodes(slice, picture ? "none" : "all")) return "skipped";
    return skipping.gives(slice, picture, "none") ? "given" : "hidden";
  });
  assert.equal(fates.join(" "), "skipped skipped hidden hidden given given");
});
