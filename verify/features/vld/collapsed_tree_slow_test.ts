import assert from "node:assert/strict";
import fc from "fast-check";
import { compile } from "../../../hw/build/compile.ts";
import {
  maxTreeWords,
  packCollapsedTree,
} from "../../../hw/host/vld/collapsed_tree.ts";

const memory = new WebAssembly.Memory({ initial: 2 });
const binary = await compile({
  entry: "hw/asm/vld/test_exports.ts",
  draft: true,
});
const vld =
  (await WebAssembly.instantiate(binary, { env: { memory } })).instance.exports;
const [DATA, TREE] = [4096, 65536];

function open(text) {
  const bytes = (text.match(/.{1,8}/g) ?? []).map((byte) =>
    parseInt(byte.padEnd(8, "0"), 2)
  );
  new Uint8Array(memory.buffer).fill(255, DATA, TREE).set(bytes, DATA);
  vld.storeInWordOrder(DATA, bytes.length);
  vld.openWords(DATA, bytes.length);
}

const pack = (texts, rootBits) =>
  packCollapsedTree(
    texts.map((text, symbol) => ({
      code: parseInt(`0${text}`, 2),
      length: text.length,
      symbol,
    })),
    rootBits,
  );

/** A complete code, grown by splitting leaves; -1 splits the newest, to go deep. */
const completeCode = fc.array(
  fc.oneof(fc.nat(), fc.constant(-1), fc.constant(-1)),
  { maxLength: 255, size: "max" },
)
  .map((splits) => {
    const texts = [""];
    for (const split of splits) {
      const at = split < 0 ? texts.length - 1 : split % texts.length;
      if (texts[at].length === 32) continue;
      texts.push(texts[at] + (at & 1));
      texts[at] += ~at & 1;
    }
    return texts;
  });

Deno.test("A collapsed tree has the words that libtheora describes", () => {
  assert.deepEqual(
    [...pack(["0", "10", "110", "111"], 2)],
    [2, -0x100, -0x100, -0x201, 5, 1, -0x102, -0x103],
  );
});

Deno.test("Any prefix code is read back, and a missing codeword gives 0", () => {
  const picks = fc.array(fc.nat(), { minLength: 1, maxLength: 60 });
  const rootBits = fc.integer({ min: 1, max: 10 });
  fc.assert(
    fc.property(completeCode, picks, rootBits, (texts, picks, root) => {
      const tree = pack(texts, root);
      assert.ok(tree.length <= maxTreeWords(texts.length, 32, root));
      new Int16Array(memory.buffer, TREE).set(tree);
      const symbols = picks.map((pick) => pick % texts.length);
      const text = symbols.map((symbol) => texts[symbol]).join("");
      open(text);
      assert.deepEqual(symbols.map(() => vld.leaf(TREE, root) & 255), symbols);
      assert.equal(vld.where(), text.length);

      new Int16Array(memory.buffer, TREE).set(pack(texts.slice(0, -1), root));
      open(texts.at(-1));
      assert.equal(vld.leaf(TREE, root), 0);
    }),
    { seed: 1, numRuns: 150 },
  );
});

Deno.test("The word reader gives the bits in order, then zeros", () => {
  const counts = fc.array(fc.integer({ min: 0, max: 32 }), {
    maxLength: 40,
    size: "max",
  });
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 40 }),
      fc.nat(80),
      counts,
      (bytes, at, counts) => {
        const text = [...bytes].map((byte) => byte.toString(2).padStart(8, "0"))
          .join("");
        open(text);
        vld.seek(at);
        for (const count of counts) {
          const expected = text.slice(at, at += count).padEnd(count, "0");
          assert.equal(vld.bits(count) >>> 0, parseInt(`0${expected}`, 2));
          assert.equal(vld.where(), at > text.length ? -1 : at);
        }
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
