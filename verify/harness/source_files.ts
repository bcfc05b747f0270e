/** Finds the files of the checkout. @module */
import { fileURLToPath } from "node:url";

/** The root of the checkout. */
export const ROOT: URL = new URL("../../", import.meta.url);

/** The path of a file in the checkout. */
export function pathOf(file: string): string {
  return fileURLToPath(new URL(file, ROOT));
}

/** What `npm install` leaves in the checkout. */
const GENERATED = new Set(["dist", "node_modules"]);

function typeScriptFiles(folder: string): string[] {
  return [...Deno.readDirSync(new URL(folder, ROOT))]
    .filter(({ name }) => !name.startsWith(".") && !GENERATED.has(name))
    .flatMap(({ name, isDirectory }) => {
      if (isDirectory) return typeScriptFiles(`${folder}${name}/`);
      return name.endsWith(".ts") ? [folder + name] : [];
    })
    .sort();
}

/** Every TypeScript file but the tests, as a path from the root. */
export function sourceFiles(folder = ""): string[] {
  return typeScriptFiles(folder).filter((file) => !file.endsWith("_test.ts"));
}

/** Every test file, as a path from the root. */
export function testFiles(): string[] {
  return typeScriptFiles("").filter((file) => file.endsWith("_test.ts"));
}
