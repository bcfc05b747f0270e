import assert from "node:assert/strict";
import { nalOf, u } from "../h264/test_streams.ts";
import { BitReader } from "./bit_reader.ts";
import { emptyVui, noteFrameRate, parseDisplay } from "./vui.ts";

Deno.test("each aspect_ratio_idc has the ratio of Table E-1", () => {
  const ratios = Array.from({ length: 18 }, (_, idc) => {
    const vui = emptyVui();
    const bytes = Uint8Array.of(0x80 | idc >> 1, idc << 7, 0x80);
    parseDisplay(new BitReader(bytes, 0), vui);
    return vui.pixelAspectRatio?.join(":") ?? "none";
  });
  assert.equal(
    ratios.join(" "),
    "none 1:1 12:11 10:11 16:11 40:33 24:11 20:11 32:11 80:33 18:11 15:11 64:33 160:99 4:3 3:2 2:1 none",
  );
});

Deno.test("a ratio with a 0 in it, and a frame rate that is no such thing, are left out", () => {
  for (const sides of [[0, 1], [1, 0]]) {
    const vui = emptyVui(),
      bits = "1" + u(255, 8) + sides.map((side) => u(side, 16)).join("") +
        "000";
    parseDisplay(new BitReader(nalOf(0x67, bits).data), vui);
    assert.equal(vui.pixelAspectRatio, undefined);
  }
  const kept = [NaN, 0, 0.5, 1000, 1000.5, Infinity].filter((rate) => {
    const vui = emptyVui();
    noteFrameRate(vui, rate);
    return "frameRate" in vui;
  });
  assert.deepEqual(kept, [0.5, 1000]);
});
