/** Reads which files and packages a source file imports. @module */
import { existsSync } from "node:fs";
import { posix } from "node:path";
import { pathOf } from "./source_files.ts";

/** What the target of an import begins with if it is no file of the project. */
export const PACKAGE = "(package)";

export interface Import {
  /** A path from the root, or `PACKAGE` and a specifier. */
  readonly target: string;
  readonly kind: "static" | "dynamic" | "type";
}

const IMPORT =
  /^(?:import|export) (type )?(?:[\w\s,*{}$]+ from )?"([^"]+)"|\bimport\(\s*"([^"]+)"/gm;

/** The imports of formatted source. */
export function parseImports(file: string, source: string): Import[] {
  const code = source.replace(/^\s*(\/\/|\/?\*).*/gm, "");
  return [...code.matchAll(IMPORT)].map(([, typeOnly, fixed, dynamic]) => {
    const specifier = fixed ?? dynamic;
    const target = specifier.startsWith(".")
      ? posix.join(posix.dirname(file), specifier)
      : `${PACKAGE} ${specifier}`;
    return { target, kind: typeOnly ? "type" : fixed ? "static" : "dynamic" };
  });
}

const parsed = new Map<string, Import[]>();

/** The imports of a file. A package, or a file that a build generates, has none. */
export function importsOf(file: string): Import[] {
  if (!parsed.has(file)) {
    const path = pathOf(file);
    const source = existsSync(path) ? Deno.readTextFileSync(path) : "";
    parsed.set(file, parseImports(file, source));
  }
  return parsed.get(file)!;
}

/** A file, and all that it reaches through imports of these kinds. */
export function reachOf(
  file: string,
  kinds: readonly Import["kind"][] = ["static", "dynamic", "type"],
): Set<string> {
  const reached = new Set([file]);
  for (const next of reached) {
    for (const { target, kind } of importsOf(next)) {
      if (kinds.includes(kind)) reached.add(target);
    }
  }
  return reached;
}
