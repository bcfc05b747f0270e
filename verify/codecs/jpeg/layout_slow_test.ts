import assert from "node:assert/strict";
import { codesOf } from "../../../core/jpeg/huffman.ts";
import * as typical from "../../../core/jpeg/tables/huffman.ts";
import { HuffmanTables } from "../../../hw/host/jpeg/huffman_tables.ts";
import * as layout from "../../../hw/host/jpeg/layout.ts";
import { packSuperTable } from "../../../hw/host/jpeg/super_table.ts";
import { maxTreeWords } from "../../../hw/host/vld/collapsed_tree.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/jpeg.ts";
import { Dice, times } from "../../harness/dice.ts";
import { instrument } from "../../harness/checked/instrument.ts";
import { drawTable } from "./writer.ts";

/** The index as TI's routine computes it, from 32 bits. */
function tiIndex(word) {
  const extu = (left, right) => word << left >>> right,
    lmbd = Math.clz32(~word);
  return lmbd <= 2
    ? word >>> 26
    : 56 + (lmbd <= 5 ? extu(3, 26) : lmbd <= 8 ? extu(5, 25) : extu(8, 24));
}

function expectEntries(codes, table) {
  for (const { code, length, symbol } of codes) {
    for (const rest of [0, -1 >>> length]) {
      const at = tiIndex(code << 32 - length | rest), size = symbol & 15;
      assert.deepEqual([table[at], table[314 + at], table[628 + at]], [
        symbol >> 4,
        size,
        length + size,
      ]);
    }
  }
}

Deno.test("the super-table has TI's 940 bytes, with EOB in its hole", () => {
  const table = packSuperTable(codesOf(typical.LUMINANCE_AC));
  assert.equal(table.length, 940);
  // EOB is 1010 in Table K.5.
  assert.deepEqual([...table.subarray(112, 120)], [
    0x00,
    0xa0,
    0,
    0,
    4,
    0,
    0,
    0,
  ]);
  for (
    const [from, to] of [[176, 184], [312, 314], [426, 434], [626, 628], [
      740,
      748,
    ]]
  ) {
    assert.ok(table.subarray(from, to).every((byte) => byte === 0));
  }
});

Deno.test("every typical table fits the super-table, at TI's indices", () => {
  for (const codes of Object.values(typical).map(codesOf)) {
    expectEntries(codes, packSuperTable(codes));
  }
});

Deno.test("any table fits exactly if no index stands for two codewords", () => {
  const dice = new Dice(940), fitting = [];
  for (let i = 0; i < 300; i++) {
    const codes = codesOf(
      drawTable(dice, new Set(times(dice.magnitude(40), (n) => n)), 256, false),
    );
    const fits = codes.every(({ code, length }) => {
      const own = code << 32 - length;
      return tiIndex(own) !== tiIndex(own ^ 1 << 32 - length);
    });
    const table = packSuperTable(codes);
    assert.equal(table !== undefined, fits);
    if (table) expectEntries(codes, table);
    fitting.push(fits);
  }
  // The round trips draw from the same tables, and need both kinds.
  assert.ok(
    fitting.filter(Boolean).length > 30 &&
      fitting.filter((fits) => !fits).length > 30,
  );
});

Deno.test("a table is packed again only if it has changed", () => {
  const bytes = new Uint8Array(layout.HEAP_START),
    tables = new HuffmanTables({ bytes });
  const load = (table) => {
    bytes.fill(0);
    tables.addressOf({ destination: 4, table: structuredClone(table) });
    return bytes.some(Boolean);
  };
  const { LUMINANCE_AC: first, CHROMINANCE_AC: second } = typical;
  assert.deepEqual([first, first, second, second].map(load), [
    true,
    false,
    true,
    false,
  ]);
});

Deno.test("the fixed addresses leave room for the constants, and for any tree", () => {
  assert.ok(instrument(decodeEmbedded(WASM)).data[1] <= layout.STATE_START);
  assert.ok(
    2 * maxTreeWords(256, 16, layout.TREE_ROOT_BITS) <= layout.TREE_BYTES,
  );
});
