/** The compiler puts a module's constants here, and the word reader's state among them. */
export const STATIC_START = 1024;

/**
 * Compiles a module that runs in a `PlainInstance`: with bounds assertions if
 * `checked`, which takes the compiler, and else as it ships.
 */
export async function loadPlain(
  binary: Uint8Array<ArrayBuffer>,
  stateStart: number,
  checked: boolean,
): Promise<WebAssembly.Module> {
  if (!checked) return await WebAssembly.compile(binary);
  return (await import("./plain.ts")).compileCheckedPlain(binary, stateStart);
}
