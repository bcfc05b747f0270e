/**
 * Runs the examples of the JSDoc, of README.md and of `docs/` as tests, without
 * the network, in a folder that holds `fixtures/` and a `video.mp4`.
 *
 * A block of the manual may use the names of `givens.ts`, and, if it imports
 * nothing, the package's exports. One marked `ts ignore` does not run.
 *
 * @module
 */
import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import { withFolder } from "../harness/programs.ts";
import { pathOf, ROOT, sourceFiles } from "../harness/source_files.ts";
import { run } from "./run.ts";

/** A code block of a page. */
export interface Block {
  readonly line: number;
  readonly language: "ts" | "js";
  readonly code: string;
}

const BLOCK = /^( *)```(ts|js|typescript|javascript)\n([^]*?)^\1```$/gm;
const IMPORT = /^ *(import [^;]*;|\/\/\/ .*)$/gm;
const GIVENS = new URL("givens.ts", import.meta.url).href;

const read = (file: string): string => Deno.readTextFileSync(pathOf(file));

/** The blocks of a Markdown page that are meant to run. */
export function blocksOf(page: string): Block[] {
  return [...page.matchAll(BLOCK)].map(({ 2: language, 3: code, index }) => ({
    line: page.slice(0, index).split("\n").length,
    language: language.startsWith("t") ? "ts" : "js",
    code,
  }));
}

function pages(): string[] {
  return ["", "docs/"].flatMap((folder) =>
    [...Deno.readDirSync(pathOf(folder))]
      .filter(({ name }) => name.endsWith(".md"))
      .map(({ name }) => folder + name)
  );
}

/** Imports those exports of `specifier` whose names occur in `code`. */
async function importFor(code: string, specifier: string): Promise<string> {
  const words = new Set(code.match(/\w+/g));
  const names = Object.keys(await import(specifier))
    .filter((name) => words.has(name));
  return names.length > 0 ? `import { ${names} } from "${specifier}";` : "";
}

async function testOf(name: string, code: string): Promise<string> {
  const own = code.match(IMPORT);
  const implied = own ? [] : Object.values(config.exports)
    .map((entry) => new URL(entry, ROOT).href);
  const imports = await Promise.all(
    [GIVENS, ...implied].map((specifier) => importFor(code, specifier)),
  );
  // In a function, the block's own declarations hide the givens.
  return `${[...own ?? [], ...imports].join("\n")}
Deno.test("${name}", { sanitizeOps: false, sanitizeResources: false }, async () => {
${code.replace(IMPORT, "")}});\n`;
}

/** Type-checks and runs every example, and gives their number. Throws if one fails. */
export function runExamples(): Promise<number> {
  return withFolder(async (cwd) => {
    await Deno.symlink(pathOf("fixtures"), `${cwd}/fixtures`, { type: "dir" });
    const video = pathOf("fixtures/containers/open-gop.mp4");
    await Deno.copyFile(video, `${cwd}/video.mp4`);

    const files = sourceFiles()
      .filter((file) => /^ \* ```(ts|js)$/m.test(read(file)))
      .map(pathOf);
    for (const page of pages()) {
      for (const { line, language, code } of blocksOf(read(page))) {
        const file = `${cwd}/${page.replace(/\W/g, "_")}_${line}.${language}`;
        await Deno.writeTextFile(file, await testOf(`${page}:${line}`, code));
        files.push(file);
      }
    }

    const output = await run([
      Deno.execPath(),
      "test",
      "--doc",
      `--config=${pathOf("deno.json")}`,
      "--deny-net",
      "--allow-read",
      `--allow-write=${cwd}`,
      ...files,
    ], { cwd });
    const passed = Number(/^ok \| (\d+) passed/m.exec(output)?.[1]);
    assert.ok(passed >= files.length, output);
    return passed;
  });
}

if (import.meta.main) console.log(`${await runExamples()} examples passed`);
