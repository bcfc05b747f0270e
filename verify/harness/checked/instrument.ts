/**
 * Puts a bounds assertion before each memory access of a compiled module. It
 * works on the binary, so what is checked is the very code that ships.
 *
 * The module gets a second memory, the *shadow*, which holds the rights to each
 * byte of the first. Each access becomes a call of a function that looks them
 * up, and then does the access or traps.
 *
 * @module
 */
import binaryen from "assemblyscript/binaryen";

/** The bits of a byte of the shadow. */
export const READ = 1;
export const WRITE = 2;

/** An access that the module had no right to. */
export class OutOfBounds extends Error {
  override readonly name: string = "OutOfBounds";
}

/** What instrumenting adds to a module's exports. */
export interface Assertions {
  readonly shadow: WebAssembly.Memory;
  /** The access that was refused. Its right is 0 until one is. */
  readonly refusedRight: WebAssembly.Global;
  readonly refusedAddress: WebAssembly.Global;
  readonly refusedSize: WebAssembly.Global;
}

export interface Instrumented {
  readonly binary: Uint8Array<ArrayBuffer>;
  /** Where the module's constant data starts and ends. */
  readonly data: readonly [start: number, end: number];
}

const ACCESS = /^ *((?:\w+\.(?:load|store|atomic)|memory\.)[^\n]*)$/gm;
const SEGMENT = /^ \(data \S+ \(i32\.const (\d+)\) "(.*)"\)$/gm;

const RUNTIME = `
 (memory $shadow (export "shadow") 0)
 (global $right (export "refusedRight") (mut i32) (i32.const 0))
 (global $address (export "refusedAddress") (mut i32) (i32.const 0))
 (global $size (export "refusedSize") (mut i32) (i32.const 0))
 (func $refuse (param $at i32) (param $size i32) (param $right i32)
  (global.set $address (local.get $at))
  (global.set $size (local.get $size))
  (global.set $right (local.get $right))
  (unreachable))
 (func $assertRange (param $at i32) (param $size i32) (param $right i32)
  (local $i i32)
  (loop $bytes
   (if (i32.lt_u (local.get $i) (local.get $size)) (then
    (if (i32.eqz (i32.and (local.get $right)
      (i32.load8_u $shadow (i32.add (local.get $at) (local.get $i)))))
     (then (call $refuse (local.get $at) (local.get $size) (local.get $right))))
    (local.set $i (i32.add (local.get $i) (i32.const 1)))
    (br $bytes)))))`;

/** @throws {Error} If the module touches memory in a way that has no assertion. */
export function instrument(binary: Uint8Array): Instrumented {
  const original = binaryen.readBinary(binary);
  original.setFeatures(binaryen.Features.All);
  // One instruction a line, and its operands on the stack.
  const text = original.emitStackIR();
  original.dispose();

  const names = new Map<string, string>();
  const body = text.replace(ACCESS, (_, instruction: string) => {
    if (!names.has(instruction)) names.set(instruction, `$access${names.size}`);
    return `call ${names.get(instruction)}`;
  });
  const added = [...names].map(([access, name]) => checked(name, access));
  const module = binaryen.parseText(
    body.replace(/\)\s*$/, () => `${RUNTIME}${added.join("")})`),
  );
  try {
    const { SIMD128, BulkMemory, BulkMemoryOpt, MultiMemory } =
      binaryen.Features;
    module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | MultiMemory);
    return { binary: new Uint8Array(module.emitBinary()), data: dataOf(text) };
  } finally {
    module.dispose();
  }
}

function dataOf(text: string): Instrumented["data"] {
  const bounds = [...text.matchAll(SEGMENT)].flatMap(([, start, bytes]) => [
    Number(start),
    Number(start) + bytes.replace(/\\([\da-f]{2}|.)/g, "?").length,
  ]);
  return [Math.min(...bounds), Math.max(...bounds)];
}

/** A function that does what `instruction` does, if it has the right to. */
function checked(name: string, instruction: string): string {
  const func = (params: string[], result: string, check: string): string => `
 (func ${name} (param ${params.join(" ")}) (result ${result})
  ${check}
  ${params.map((_, i) => `local.get ${i}`).join(" ")} ${instruction})`;
  const range = (param: number, right: number): string =>
    `(call $assertRange (local.get ${param}) (local.get 2) (i32.const ${right}))`;
  const bulk = ["i32", "i32", "i32"];
  if (instruction === "memory.fill") return func(bulk, "", range(0, WRITE));
  if (instruction === "memory.copy") {
    return func(bulk, "", range(0, WRITE) + range(1, READ));
  }

  const [, type, verb, bits, lanes = 1, suffix, offset = "0"] =
    /^(\w+)\.(load|store)(\d+)?(?:x(\d))?(\w*)(?: offset=(\d+))?/
      .exec(instruction) ?? [];
  if (!verb) throw new Error(`Cannot assert the bounds of ${instruction}`);
  const size = Number(bits ?? type.slice(1)) * Number(lanes) / 8;
  const right = verb === "store" ? WRITE : READ;
  // Gaps are wider than any access, so its two ends decide.
  const rights = (byte: number): string =>
    `(i32.load8_u $shadow offset=${Number(offset) + byte} (local.get 0))`;
  const check = `(if (i32.eqz (i32.and (i32.const ${right})
    (i32.and ${rights(0)} ${rights(size - 1)})))
   (then (call $refuse (i32.add (local.get 0) (i32.const ${offset}))
    (i32.const ${size}) (i32.const ${right}))))`;
  const takesValue = verb === "store" || suffix === "_lane";
  const params = takesValue ? ["i32", type] : ["i32"];
  return func(params, verb === "load" ? type : "", check);
}
