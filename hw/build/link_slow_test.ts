import binaryen from "assemblyscript/binaryen";
import assert from "node:assert/strict";
import { parse, print } from "./expressions.ts";
import { privatise } from "./privatise.ts";
import { PLACEHOLDER, relocate } from "./relocate.ts";

function instantiate(expression) {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const binary = binaryen.parseText(print(expression)).emitBinary();
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), {
    env: { memory, base: 1000 },
  });
  return { exports, bytes: new Uint8Array(memory.buffer) };
}

Deno.test("every form of a placed address follows the global", () => {
  const module = parse(
    `(module
      (import "env" "memory" (memory 1))
      (data (i32.const 0) "(\\22")
      (func (export "address") (result i32) (i32.const ${PLACEHOLDER - 4}))
      (func (export "distance") (param $0 i32) (result i32)
        (i32.add (local.get $0) (i32.const ${-PLACEHOLDER - 8})))
      (func (export "fixed") (result i32)
        (i32.load8_u offset=2 (i32.const ${PLACEHOLDER + 3})))
      (func (export "indexed") (param $0 i32)
        (i32.store8 offset=${PLACEHOLDER + 1} (local.get $0) (i32.const 77))))`,
  );
  const { exports, bytes } = instantiate(relocate(module, "base"));
  assert.equal(exports.address(), 996);
  assert.equal(exports.distance(1010), 2);
  exports.indexed(4);
  assert.equal(bytes[1005], 77);
  assert.equal(exports.fixed(), 77);
});

Deno.test("a field leaves memory unless something else can reach it", () => {
  const module = parse(`(module
    (import "env" "memory" (memory 1))
    (func (export "set") (param $0 i32)
      (i32.store8 offset=4 (i32.const 100) (local.get $0))
      (i32.store (i32.const 108) (local.get $0))
      (i32.store (i32.const 112) (local.get $0)))
    (func (export "signed") (result i32) (i32.load8_s (i32.const 104)))
    (func (export "unsigned") (result i32) (i32.load8_u (i32.const 104)))
    (func (export "part") (result i32) (i32.load8_u (i32.const 109)))
    (func (export "address") (result i32) (i32.const 112)))`);
  const { exports, bytes } = instantiate(privatise(module, 100, 16));
  exports.set(0x12fe);
  assert.deepEqual(
    [exports.signed(), exports.unsigned(), exports.part()],
    [-2, 0xfe, 0x12],
  );
  assert.deepEqual([bytes[104], bytes[108], bytes[112]], [0, 0xfe, 0xfe]);
  assert.throws(() => privatise(module, 112, 4), /is indexed/);
});
