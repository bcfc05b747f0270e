// The sizes, ranges and examples of TI's description of h263_vld.
import assert from "node:assert/strict";
import * as R from "../../../core/h263/record.ts";
import { CBPY } from "../../../core/h263/tables/macroblock.ts";
import { ESCAPE, INTRA_TCOEF, TCOEF } from "../../../core/h263/tables/tcoef.ts";
import { STATE_START } from "../../../hw/host/h263/layout.ts";
import { packLen, packTab } from "../../../hw/host/h263/packers.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/h263.ts";
import { Dice } from "../../harness/dice.ts";
import { instrument } from "../../harness/checked/instrument.ts";
import { amidNoise } from "./code_checks.ts";
import { Rig } from "./rig.ts";

for (const [name, table] of [["Table 16", TCOEF], ["Table I.2", INTRA_TCOEF]]) {
  Deno.test(`${name} fills a tab of 304 half words and a len of 92 bytes`, () => {
    const tab = packTab(table), len = packLen(table);
    assert.deepEqual([tab.length, tab.byteLength, len.byteLength], [
      304,
      608,
      92,
    ]);
    assert.deepEqual(len, packLen(TCOEF));
    const [tabRanges, lenRanges] = [[[], [], []], [[], []]];
    for (let idx1 = 0; idx1 < 4096; idx1++) {
      const bits = idx1.toString(2).padStart(12, "0");
      if (bits.startsWith(ESCAPE)) continue;
      const [idx2, f9, f7, f5] = [idx1 >> 2, idx1 >> 3, idx1 >> 5, idx1 >> 7];
      const range = f5 === 0 ? 0 : f5 < 4 ? 1 : 2;
      const inTab = [idx1, 64 + idx2, 176 + f7][range],
        inLen = f5 < 4 ? f9 : 60 + f5;
      tabRanges[range].push(inTab);
      lenRanges[range >> 1].push(inLen);
      const row = table.find(([, , , code]) => bits.startsWith(code));
      assert.deepEqual(
        [tab[inTab], len[inLen]],
        row ? [row[0] << 14 | row[1] << 8 | row[2], row[3].length + 1] : [0, 0],
      );
    }
    const ends = (indices) => [indices[0], indices.at(-1)];
    assert.deepEqual(tabRanges.map(ends), [[0, 95], [96, 191], [192, 303]]);
    assert.deepEqual(lenRanges.map(ends), [[0, 63], [64, 91]]);
  });
}

Deno.test("The entries are those of TI's examples", () => {
  // 0000 0000 110s is RUN 0 and LEVEL 11, and 0000 1110 1s has 10 bits.
  assert.deepEqual([...packTab(TCOEF).slice(12, 14)], [0x0b, 0x0b]);
  assert.equal(packLen(TCOEF)[29], 10);
});

Deno.test("An overrun of the scan is error bit 0, and an invalid symbol bit 1", async () => {
  const rig = await Rig.create();
  const faultOf = (events) =>
    rig.packed(
      amidNoise(new Dice(1), 0, `01${CBPY[7]}11${events}`),
      0,
      R.MODE_P_PICTURE,
    ).fault;
  assert.equal(faultOf("100".repeat(63) + "01110"), 0);
  assert.equal(faultOf("100".repeat(64) + "01110"), 0b01);
  assert.equal(faultOf("100" + "0".repeat(9)), 0b10);
});

Deno.test("The module's tables end below its state", () => {
  assert.ok(instrument(decodeEmbedded(WASM)).data[1] <= STATE_START);
});
