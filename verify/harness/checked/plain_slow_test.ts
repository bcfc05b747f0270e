import assert from "node:assert/strict";
import binaryen from "assemblyscript/binaryen";
import { PlainInstance } from "../../../hw/host/runtime/arena.ts";
import { compileCheckedPlain } from "./plain.ts";

const PEEK_AND_POKE = `(module
  (import "env" "memory" (memory 1))
  (data $table (i32.const 1024) "table")
  (func (export "peek") (param i32) (drop (i32.load (local.get 0))))
  (func (export "poke") (param i32) (i32.store (local.get 0) (i32.const 0))))`;

Deno.test("A checked plain instance reaches its tables, state and allocations, and no more", async () => {
  const binary = binaryen.parseText(PEEK_AND_POKE).emitBinary();
  const module = await compileCheckedPlain(binary, 2048);
  const instance = PlainInstance.acquire(module, 4096);
  const { peek, poke } = instance.exports;
  const start = instance.allocate(100);
  peek(1024);
  [2048, 4092, start, start + 96].forEach((address) => poke(address));
  const refused = (access, message) =>
    assert.throws(access, { name: "OutOfBounds", message });
  refused(() => poke(1024), /poke wrote 4 bytes/);
  refused(() => peek(4093), /peek read 4 bytes/);
  refused(() => peek(start - 1), /offset -1 of the 100 bytes/);
  refused(() => poke(start + 97), /offset 97 of the 100 bytes/);
  instance.reset();
  refused(() => peek(start), /peek read/);
});
