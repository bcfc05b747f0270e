/**
 * The H.264 module with its inner stages exported.
 *
 * @module
 */
import type { ModuleSpec } from "../../hw/build/compile.ts";

/** Compiles the test entry for a build of the H.264 module. It takes seconds. */
export async function compileTestModule(
  spec?: ModuleSpec,
): Promise<WebAssembly.Module> {
  // Loading the compiler takes a second, which `instantiate` need not wait for.
  const { compile } = await import("../../hw/build/compile.ts");
  spec ??= (await import("../../hw/build/modules/h264.ts")).default;
  const entry = "hw/asm/h264/test_exports.ts";
  return WebAssembly.compile(await compile({ ...spec, entry }));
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
