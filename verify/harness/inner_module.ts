/** Builds a module with its inner stages exported, for their properties. @module */
import { pathOf } from "./source_files.ts";

/** Set where the shipped modules are mutants, which have the test exports too. */
export const MUTANT = "FRAMEPIPE_MUTANT";

const compiled = new Map<string, Promise<WebAssembly.Module>>();

/**
 * Compiles `entry` as the module `name` of `hw/build/modules/` is compiled. It
 * takes seconds. A `draft` is quicker to make, and slower to run.
 */
export function compileTestModule(
  name: string,
  entry: string,
  draft: boolean = false,
): Promise<WebAssembly.Module> {
  const build = async (): Promise<Uint8Array<ArrayBuffer>> => {
    if (Deno.env.has(MUTANT)) {
      return await Deno.readFile(pathOf(`hw/modules/${name}.wasm`));
    }
    const { compile } = await import("../../hw/build/compile.ts");
    const spec = await import(`../../hw/build/modules/${name}.ts`);
    return await compile({ ...spec.default, entry, draft });
  };
  const key = `${name} ${entry}`;
  if (!compiled.has(key)) compiled.set(key, build().then(WebAssembly.compile));
  return compiled.get(key)!;
}
