/** Compiles AssemblyScript to WebAssembly. @module */
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cabacTables } from "./cabac_tables.ts";
import { type Expression, parse, print } from "./expressions.ts";
import { Markers } from "./markers.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** What to compile. Paths are relative to the project's root. */
export interface ModuleSpec {
  /** The file whose exports become the module's. */
  readonly entry: string;
  /** Source files that exist only during the build, by path. */
  readonly generated?: Readonly<Record<string, string>>;
  /** Keeps function names for a profiler. */
  readonly names?: boolean;
  /** Leaves out most of the optimiser, which takes most of the time of a build. */
  readonly draft?: boolean;
  /** Further arguments for the AssemblyScript compiler. */
  readonly flags?: readonly string[];
  /** Changes the optimised module, where all constant addresses are folded. */
  readonly link?: (module: Expression[]) => Expression[];
  /** Changes the text of each source file as it is read. */
  readonly edit?: (path: string, source: string) => string;
}

/**
 * Builds a module that imports its memory as `env.memory`, and has no runtime.
 *
 * @throws {Error} With the compiler's messages, if the source does not compile.
 */
export async function compile(
  spec: ModuleSpec,
): Promise<Uint8Array<ArrayBuffer>> {
  const markers = new Markers();
  return optimise(markers.apply(await translate(spec, markers)), spec);
}

async function translate(spec: ModuleSpec, markers: Markers): Promise<string> {
  const generated = { ...cabacTables(), ...spec.generated };
  let text = "";
  // deno-fmt-ignore
  const args = [
    spec.entry, "--textFile", "module.wat", "--enable", "simd", "--debug",
    "--runtime", "stub", "--importMemory", "--noExportMemory", "--use", "abort=",
    "--memoryBase", "1024",
    // About 64-bit memories, and about vectors in calls from JavaScript.
    "--disableWarning", "201,112", ...spec.flags ?? [],
  ];
  const { error, stderr } = await asc.main(args, {
    readFile(name: string): string | null {
      // The compiler appends ".ts" to import paths that already have it.
      const path = name.replaceAll("\\", "/").replace(/\.ts\.ts$/, ".ts");
      const stored = generated[path] ?? read(path);
      if (stored === null) return null;
      const source = spec.edit?.(path, stored) ?? stored;
      return markers.read(path, source)
        .replace(/(from "[^"]+)\.ts"/g, '$1"')
        // The linter wants imports of types marked; the compiler does not know how.
        .replace(/^import [^;]+;/gm, (line) => line.replace(/\btype /g, ""));
    },
    writeFile(name: string, contents: Uint8Array | string): void {
      if (name.endsWith(".wat")) text = String(contents);
    },
  });
  if (error) throw new Error(`Cannot compile ${spec.entry}:\n${stderr}`);
  return text;
}

function read(path: string): string | null {
  try {
    return readFileSync(join(ROOT, path), "utf8");
  } catch {
    return null;
  }
}

function optimise(
  text: string,
  { names = false, draft = false, link }: ModuleSpec,
): Uint8Array<ArrayBuffer> {
  let module = binaryen.parseText(text);
  try {
    const {
      SIMD128,
      BulkMemory,
      BulkMemoryOpt,
      SignExt,
      MutableGlobals,
      Atomics,
      NontrappingFPToInt,
    } = binaryen.Features;
    module.setFeatures(
      SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | MutableGlobals |
        Atomics | NontrappingFPToInt,
    );
    binaryen.setOptimizeLevel(3);
    binaryen.setShrinkLevel(0);
    binaryen.setDebugInfo(names);
    // Nothing lies below 1024, so small addends may move into a load's offset.
    binaryen.setLowMemoryUnused(true);
    // Only `@inline` decides what is inlined. This size admits just accessors of fields.
    binaryen.setAlwaysInlineMaxSize(4);
    binaryen.setOneCallerInlineMaxSize(0);
    binaryen.setFlexibleInlineMaxSize(0);
    if (!draft) {
      module.optimize();
      module.optimize();
    } else if (link) {
      // Linking needs the addresses folded.
      binaryen.setOptimizeLevel(1);
      module.optimize();
    }
    if (link) {
      const fixed = module;
      module = binaryen.parseText(print(link(parse(fixed.emitText()))));
      module.setFeatures(fixed.getFeatures());
      fixed.dispose();
    }
    if (!module.validate()) throw new Error("The optimised module is invalid");
    return new Uint8Array(module.emitBinary());
  } finally {
    module.dispose();
  }
}
