import assert from "node:assert/strict";
import { BitWriter } from "../../verify/harness/bit_writer.ts";
import { BitReader } from "../h26x/bit_reader.ts";
import { createInspector } from "./inspector.ts";
import { NalType } from "./nal.ts";
import { parsePps } from "./pps.ts";

Deno.test("a packet tells whether it has parameter sets", () => {
  const has = (type) => {
    const data = Uint8Array.of(0, 0, 1, type << 1, 1, 0x80);
    return createInspector()({ config: {}, data, key: false }).parameterSets;
  };
  const types = [NalType.Sps, NalType.Pps, NalType.PrefixSei];
  assert.deepEqual(types.map(has), [true, true, false]);
});

Deno.test("init_qp_minus26 may not lie below the least QP of the bit depth", () => {
  const bits = new BitWriter();
  // A header byte, and every element before it as 0.
  bits.code("01000100" + "11" + "0000000" + "11");
  bits.se(-39);
  assert.throws(
    () => parsePps(new BitReader(bits.finish()), { bitDepthLuma: 10 }),
    /init_qp_minus26.*-38/,
  );
});
