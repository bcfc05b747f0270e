import assert from "node:assert/strict";
import { createDecoder } from "../../../../mod.ts";
import { read } from "../../../../streams/codecs/hevc/test_support.ts";
import { MacroblockType } from "../../../../streams/motion/macroblock_type.ts";
import { times } from "../../../harness/dice.ts";
import { interpolate, weigh } from "../oracles/inter.ts";

Deno.test("the vectors of skipped macroblocks lead to the samples that they have", async () => {
  // It has one reference and no loop filter.
  const decoder = await createDecoder("hevc", { sideData: true });
  decoder.push(read("refresh.265"));
  decoder.flush();
  let before, moved = 0;
  for (let frame; typeof (frame = decoder.next()) !== "string"; frame.close()) {
    const [{ data, stride }] = frame.planes;
    const { columns, types, lists: [{ vectors }] } = frame.sideData;
    const luma = times(64, (y) => times(96, (x) => data[y * stride + x]));
    luma.forEach((row, y) =>
      row.forEach((sample, x) => {
        const type = types[(y >> 4) * columns + (x >> 4)];
        if (type !== MacroblockType.Skip) return;
        const block = (y >> 2) * 4 * columns + (x >> 2);
        const [dx, dy] = vectors.subarray(2 * block);
        const value = interpolate(before, 4 * x + dx, 4 * y + dy, true, 8);
        assert.equal(sample, weigh([value], 8));
        moved += Number(dx !== 0 || dy !== 0);
      })
    );
    before = luma;
  }
  decoder.dispose();
  assert.ok(moved > 1000, `Only ${moved} samples have moved`);
});
