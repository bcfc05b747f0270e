/**
 * The H.264 module with its inner stages exported.
 *
 * @module
 */

/**
 * Compiles the test entry for the 8-bit module, or for the `deep` one. It takes
 * seconds. A `draft` is quicker to make, and slower to run.
 */
export async function compileTestModule(
  deep: boolean = false,
  draft: boolean = false,
): Promise<WebAssembly.Module> {
  // Loading the compiler takes a second, which `instantiate` need not wait for.
  const { compile } = await import("../../../../hw/build/compile.ts");
  const { plainSpec } = await import("../../../../hw/build/modules/h264.ts");
  const entry = "hw/asm/h264/test_exports.ts";
  return WebAssembly.compile(
    await compile({ ...plainSpec(deep), entry, draft }),
  );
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
