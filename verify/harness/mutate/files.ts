/** The files in which faults are planted. @module */
import { existsSync } from "node:fs";
import { importsOf } from "../imports.ts";
import { pathOf, sourceFiles } from "../source_files.ts";
import type { Mutation, SourceMutation } from "../suite.ts";

/** Test code, and concealment: no standard says what its pixels must be. */
const EXEMPT = /\/test_|\/conceal\//;
/** All AssemblyScript but that for threads, which mutants are built without. */
const SHARED = /^hw\/asm\/(?!threads\/)/;

/** A codec's folders, and the AssemblyScript that it shares with other codecs. */
export function moduleFiles({ folders }: Mutation): string[] {
  const files = new Set(folders.flatMap((folder) => sourceFiles(folder)));
  for (const file of files) {
    for (const { target } of importsOf(file)) {
      // A file that the build generates does not exist.
      if (SHARED.test(target) && existsSync(pathOf(target))) files.add(target);
    }
  }
  return [...files].filter((file) => !EXEMPT.test(file));
}

export function logicFiles({ folders }: SourceMutation): string[] {
  return folders.flatMap((folder) =>
    sourceFiles(folder.replace("**", "")).filter((file) =>
      folder.endsWith("**") || !file.includes("/", folder.length)
    )
  ).filter((file) => !EXEMPT.test(file));
}
