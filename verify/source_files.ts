/** Lists the project's source files. @module */

/** The root of the checkout. */
export const ROOT: URL = new URL("../", import.meta.url);

/** Every TypeScript file but the tests, as a path from the root. */
export function sourceFiles(folder = ""): string[] {
  return [...Deno.readDirSync(new URL(folder, ROOT))]
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .flatMap(({ name, isDirectory }) => {
      if (isDirectory) return sourceFiles(`${folder}${name}/`);
      return /(?<!_test)\.ts$/.test(name) ? [folder + name] : [];
    })
    .sort();
}
