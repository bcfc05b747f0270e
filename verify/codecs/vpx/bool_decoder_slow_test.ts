import assert from "node:assert/strict";
import fc from "fast-check";
import { BoolDecoder } from "../../../core/vpx/bool_decoder.ts";
import { compile } from "../../../hw/build/compile.ts";
import { BoolEncoder } from "./bool_encoder.ts";

const memory = new WebAssembly.Memory({ initial: 1 });
const { instance: { exports: packed } } = await WebAssembly.instantiate(
  await compile({ entry: "hw/asm/vpx/test_exports.ts", draft: true }),
  { env: { memory } },
);
const bytes = new Uint8Array(memory.buffer);
const [TREE_AT, PROBABILITIES_AT, STATE_AT, DATA_AT] = [4096, 4128, 4160, 8192];
const TREE = [-0, 2, 4, 6, -1, -2, -3, 8, -4, -5];
bytes.set(TREE, TREE_AT);

function open(data) {
  bytes.fill(0xff, DATA_AT);
  bytes.set(data, DATA_AT);
  packed.storeInWordOrder(DATA_AT, data.length);
  packed.openBools(DATA_AT, data.length);
}

const probability = fc.oneof(fc.constantFrom(0, 1, 255), fc.nat(255));
const probabilities = fc.array(probability, { minLength: 5, maxLength: 5 });
const elements = fc.array(
  fc.record({
    kind: fc.constantFrom("burst", "literal", "leaf"),
    value: fc.nat(127),
    probabilities,
  }).map((e) => e.kind === "leaf" ? { ...e, value: e.value % 6 } : e),
  { maxLength: 60, size: "max" },
);

/** The probabilities of the seven bools that `burst` reads. */
const burstOf = ([a, b, c, d]) => [a, 128, b, 128, c, 128, d];

function write(encoder, { kind, value, probabilities }) {
  if (kind === "literal") encoder.literal(value, 7);
  else if (kind === "leaf") encoder.tree(value, TREE, probabilities);
  else {burstOf(probabilities).forEach((p, i) =>
      encoder.bool(value >> i & 1, p)
    );}
}

function readSoftware(decoder, { kind, probabilities }) {
  if (kind === "literal") return decoder.literal(7);
  if (kind === "leaf") return decoder.tree(TREE, probabilities);
  return burstOf(probabilities).reduce(
    (v, p, i) => v | decoder.bool(p) << i,
    0,
  );
}

function readPacked({ kind, probabilities }) {
  packed.saveBools(STATE_AT);
  packed.openBools(0, 0);
  packed.loadBools(STATE_AT);
  bytes.set(probabilities, PROBABILITIES_AT);
  if (kind === "literal") return packed.literal(7);
  if (kind === "leaf") return packed.leaf(TREE_AT, PROBABILITIES_AT);
  return packed.burst(new Int32Array(memory.buffer)[PROBABILITIES_AT / 4]);
}

Deno.test("both boolean decoders read what the model wrote", () => {
  fc.assert(
    fc.property(elements, (elements) => {
      const encoder = new BoolEncoder();
      for (const element of elements) write(encoder, element);
      const data = encoder.finish();
      const software = new BoolDecoder(data);
      open(data);
      for (const element of elements) {
        assert.equal(readSoftware(software, element), element.value);
        assert.equal(readPacked(element), element.value);
      }
      assert.ok(software.bitsPastEnd <= 0 && software.bitsPastEnd > -8);
      assert.equal(packed.bitsPastEnd(), software.bitsPastEnd);
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("both boolean decoders agree on any bytes, and past their end", () => {
  const byte = fc.oneof(fc.constantFrom(0, 255), fc.nat(255));
  fc.assert(
    fc.property(fc.array(byte), elements, (list, elements) => {
      const data = Uint8Array.from(list);
      const software = new BoolDecoder(data);
      open(data);
      for (const element of elements) {
        assert.equal(readPacked(element), readSoftware(software, element));
        assert.equal(
          Math.min(packed.bitsPastEnd(), 33),
          Math.min(software.bitsPastEnd, 33),
        );
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});
