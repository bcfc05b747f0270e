/** Installs the package as its users do, and tries what they get. @module */
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../harness/source_files.ts";
import { checkCli, checkThumbnail, FIXTURES, VIDEO } from "./commands.ts";
import { brokenLinks } from "./pages.ts";
import { run, type Runtime } from "./run.ts";

/** The version of each package in deno.lock, so that every run gets the same. */
const LOCKED: Record<string, string> = Object.fromEntries(
  Object.keys(JSON.parse(Deno.readTextFileSync(new URL("deno.lock", ROOT))).npm)
    .map((id) => /^(.[^@]*)@([^_]*)/.exec(id)!.slice(1)),
);

/** The packages of deno.json that only the project's own tools need. */
const TOOLS = Object.keys(config.imports)
  .filter((name) => !(name in manifest.dependencies));

const UNPUBLISHED = [
  /_test\.|(^|\/)test_/,
  /^(fixtures|examples|hw\/build)\//,
  // The host shares this one file with the AssemblyScript.
  /^hw\/asm\/(?!pixels\/memory_map\.)/,
  /^verify\/(?!codecs\/\w+\/(generate|model|cabac)\/|codecs\/h26x\/(damage_stream|mutations|units)\.|harness\/(bit_writer|dice|recipes)\.|cabac\.|mod\.)/,
];

/** Fails if `files` has a test, a fixture or a tool, or lacks a `.wasm` file. */
export function checkContents(files: readonly string[]): void {
  const unwanted = files.filter((file) =>
    UNPUBLISHED.some((pattern) =>
      pattern.test(file.replace(/^dist\/(types\/)?/, ""))
    )
  );
  assert.deepEqual(unwanted, []);
  const missing = readdirSync(new URL("hw/modules", ROOT))
    .filter((name) => name.endsWith(".wasm"))
    .filter((name) => !files.includes(`hw/modules/${name}`));
  assert.deepEqual(missing, []);
}

/** Runs `npm install` in a project of its own, which it makes if need be. */
export async function npmInstall(
  cwd: string,
  ...packages: string[]
): Promise<void> {
  const file = `${cwd}/package.json`;
  await Deno.mkdir(cwd, { recursive: true });
  if (!readdirSync(cwd).includes("package.json")) {
    const project = { type: "module", overrides: LOCKED };
    await Deno.writeTextFile(file, JSON.stringify(project));
  }
  const flags = ["--no-audit", "--no-fund", "--save-exact", "--prefer-offline"];
  await run(["npm", "install", ...flags, ...packages], { cwd });
}

/** Runs the user's program on the package that lies in `installed`. */
export function checkConsumer(
  { program, args, env }: Runtime,
  script: string,
  installed: string,
  cwd: string,
): Promise<void> {
  const command = [program, ...args, script, installed, FIXTURES];
  return checkThumbnail(command, cwd, env);
}

/** Compiles the user's program, and so checks the package's declarations. */
async function compileConsumer(cwd: string): Promise<void> {
  const fastCheck = `fast-check@${LOCKED["fast-check"]}`;
  await npmInstall(cwd, fastCheck, "typescript@6.0.3", "@types/node@20.19.0");
  await Deno.copyFile(
    new URL("consumer.ts", import.meta.url),
    `${cwd}/consumer.ts`,
  );
  await Deno.copyFile(`${cwd}/subpaths.js`, `${cwd}/types.ts`);
  await Deno.copyFile(new URL("examples/upload.ts", ROOT), `${cwd}/upload.ts`);
  // Only the package that npm builds has declarations that need no DOM library.
  const bundled = existsSync(`${cwd}/node_modules/.bin/framepipe`);
  const tsc = [
    "node",
    "node_modules/typescript/bin/tsc",
    ..."--strict --module nodenext --target es2022 --types node".split(" "),
  ];
  const bare = [...tsc, "--lib", "es2022", "--noEmit", "types.ts"];
  let output = bundled ? await run(bare, { cwd, mayFail: true }) : "";
  output += await run([
    ...tsc,
    "upload.ts",
    "consumer.ts",
    "types.ts",
  ], { cwd, mayFail: true });
  // The declarations of other packages are not ours to mend.
  const errors = output.split("\n")
    .filter((line) => /^(?!node_modules\/(?!@framepipe\/))\S/.test(line));
  assert.deepEqual(errors, []);
}

/** Runs `examples/upload.ts`, once compiled, on a clip of five seconds. */
async function checkUploadExample(
  { program, args, env }: Runtime,
  cwd: string,
): Promise<void> {
  await Deno.writeTextFile(
    `${cwd}/ingest.js`,
    `import { ingest } from "./upload.js";
    const { info, poster, storyboard, preview, frames } = await ingest(${
      JSON.stringify(VIDEO)
    });
    console.log([info.codec, poster[1], storyboard.tiles.length, preview[0], frames.length].join());`,
  );
  const output = await run([program, ...args, "ingest.js"], { cwd, env });
  // The second byte of a JPEG file, and the first of a GIF.
  assert.equal(output.trim(), "h264,216,5,71,5");
}

/** Installs `source` with npm into the new project `cwd`, and uses it there. */
export async function checkInstall(
  source: string,
  cwd: string,
  runtimes: readonly Runtime[],
): Promise<void> {
  await npmInstall(cwd, source);
  const installed = `${cwd}/node_modules/${config.name}`;
  const files = readdirSync(installed, { recursive: true, encoding: "utf8" })
    .filter((path) => Deno.statSync(`${installed}/${path}`).isFile);
  checkContents(files);
  assert.deepEqual(brokenLinks(installed), []);
  assert.deepEqual(
    files.filter((file) => /(?<!\.d)\.ts$/.test(file)),
    [],
    "No export imports these files: import them, or add them to publish.exclude",
  );

  const { dependencies } = JSON.parse(
    await Deno.readTextFile(`${installed}/package.json`),
  );
  assert.deepEqual(dependencies, manifest.dependencies);
  const { packages } = JSON.parse(
    await Deno.readTextFile(`${cwd}/package-lock.json`),
  );
  assert.deepEqual(
    TOOLS.filter((name) => packages[`node_modules/${name}`]),
    [],
  );

  const imports = Object.keys(config.exports).map((subpath) =>
    `import "${config.name}${subpath.slice(1)}";`
  );
  await Deno.writeTextFile(`${cwd}/subpaths.js`, imports.join("\n"));
  for (const { program, args, env } of runtimes) {
    await run([program, ...args, "subpaths.js"], { cwd, env });
  }

  await compileConsumer(cwd);
  for (const runtime of runtimes) {
    await checkConsumer(runtime, "consumer.js", installed, cwd);
    await checkUploadExample(runtime, cwd);
  }
  const cli = [Deno.execPath(), "run", "-A", `npm:${config.name}/cli`];
  await checkCli(cli, cwd);
}
