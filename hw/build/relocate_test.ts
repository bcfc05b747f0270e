import binaryen from "assemblyscript/binaryen";
import assert from "node:assert/strict";
import { PLACEHOLDER, relocate } from "./relocate.ts";

Deno.test("every form of a placed address follows the global", () => {
  const module = binaryen.parseText(relocate(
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
    "base",
  ));
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { exports } = new WebAssembly.Instance(
    new WebAssembly.Module(module.emitBinary()),
    { env: { memory, base: 1000 } },
  );
  assert.equal(exports.address(), 996);
  assert.equal(exports.distance(1010), 2);
  exports.indexed(4);
  assert.equal(new Uint8Array(memory.buffer)[1005], 77);
  assert.equal(exports.fixed(), 77);
});
