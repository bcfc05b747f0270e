/**
 * The H.264 module with its inner stages exported.
 *
 * @module
 */
import { compileTestModule } from "../../../harness/inner_module.ts";

/** The 8-bit module, or the `deep` one. */
export function testModule(
  deep: boolean = false,
  draft: boolean = false,
): Promise<WebAssembly.Module> {
  const name = deep ? "h264_deep" : "h264";
  return compileTestModule(name, "hw/asm/h264/test_exports.ts", draft);
}

/** The exports of the test entry take numbers and flags. */
export type TestExports = Record<
  string,
  (...values: (number | boolean)[]) => number
>;

/** An instance of the test module over `size` bytes. */
export function instantiate(
  module: WebAssembly.Module,
  size: number,
): { exports: TestExports; bytes: Uint8Array; words: Int32Array } {
  const memory = new WebAssembly.Memory({ initial: Math.ceil(size / 65536) });
  const imports = { env: { memory }, slice_data: { onRecord(): void {} } };
  return {
    exports: new WebAssembly.Instance(module, imports).exports as TestExports,
    bytes: new Uint8Array(memory.buffer),
    words: new Int32Array(memory.buffer),
  };
}
