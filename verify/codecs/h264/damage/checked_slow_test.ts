// Overruns are planted in the module that ships, which then decodes a valid stream.
import assert from "node:assert/strict";
import binaryen from "assemblyscript/binaryen";
import * as layout from "../../../../hw/host/h264/layout.ts";
import { HEAP_START } from "../../../../hw/host/h264/memory_plan.ts";
import { decodeEmbedded } from "../../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../../hw/modules/h264.ts";
import { decodeDamaged } from "../../h26x/survival.ts";
import { compileChecked } from "./checked.ts";

const stream = Deno.readFileSync(
  new URL("../../../../fixtures/temporal-direct.264", import.meta.url),
);

const field = (offset) => `(i32.load offset=${offset} (local.get 0))`;
const plus = (a, b) => `(i32.add ${a} ${b})`;
const constant = (value) => `(i32.const ${value})`;
const surface = field(layout.JOB_SURFACE);
const reference = field(layout.JOB_LISTS + layout.ENTRY_SURFACE);
const tail = plus(
  plus("(local.get 0)", field(layout.JOB_PAYLOAD_SIZE)),
  constant(layout.JOB_PAYLOAD + layout.JOB_TAIL),
);
const rewrite = (at) => `(i32.store8 ${at} (i32.load8_u ${at}))`;

/** Code that runs before each P slice, and what the assertions say of it. */
const PLANTS = [
  [rewrite(surface) + `(drop (i32.load ${reference}))`, undefined],
  [rewrite(reference), /wrote 1 bytes at offset 0 /],
  [
    rewrite(constant(1024)),
    /wrote 1 bytes at offset 0 of the \d+ bytes at 1024/,
  ],
  [rewrite(plus(surface, constant(-1))), /read 1 bytes at offset -1 /],
  [`(drop (v128.load ${plus(tail, constant(-16))}))`, undefined],
  [`(drop (v128.load ${plus(tail, constant(-15))}))`, /read 16 bytes/],
  [`(drop (v128.load8x8_u offset=${HEAP_START - 7} (i32.const 0)))`, /read 8/],
  [`(v128.store32_lane 1 ${tail} (v128.const i64x2 0 0))`, /wrote 4 bytes/],
  [`(memory.fill ${surface} (i32.const 0) (i32.const 99999))`, /wrote 99999/],
  [`(memory.copy ${surface} ${tail} (i32.const 2))`, /read 2 bytes/],
  [`(memory.copy ${reference} ${surface} (i32.const 2))`, /wrote 2 bytes/],
];

function withPlants() {
  const module = binaryen.readBinary(decodeEmbedded(WASM));
  const text = module.emitStackIR();
  const [line, inner] = /\(export "decodeSlice" \(func (\S+)\)\)/.exec(text);
  const plants = PLANTS.map(([code], i) =>
    `(if (i32.eq (global.get $plant) ${constant(i)}) (then ${code}))`
  );
  const outer = `
    (global $plant (mut i32) (i32.const -1))
    (func (export "decodeSlice") (param i32 i32) (result i32)
      (if (i32.eqz ${field(layout.JOB_SLICE_TYPE)}) (then
        (global.set $plant (i32.add (global.get $plant) (i32.const 1)))
        ${plants.join("")}))
      (call ${inner} (local.get 0) (local.get 1))))`;
  const planted = binaryen.parseText(
    text.replace(line, "").replace(/\)\s*$/, () => outer),
  );
  planted.setFeatures(module.getFeatures() | binaryen.Features.SIMD128);
  return planted.emitBinary();
}

Deno.test("The checked build refuses each planted overrun, and no access beside it", async () => {
  const h264 = await compileChecked(withPlants());
  // The instance is pooled, and each P slice that it meets runs the next plant.
  const input = { parts: [upToFirstPSlice()], options: {} };
  for (const [code, refusal] of PLANTS) {
    const frames = decodeDamaged(input, { h264 });
    if (!refusal) assert.equal(await frames, 2, code);
    else {await assert.rejects(frames, {
        name: "OutOfBounds",
        message: refusal,
      }, code);}
  }
});

function upToFirstPSlice() {
  const starts = [...stream.keys()].filter((i) =>
    !stream[i] && !stream[i + 1] && stream[i + 2] === 1 &&
    (stream[i + 3] & 31) === 1
  );
  return stream.subarray(0, starts[1]);
}
