/**
 * Runs the examples of the doc comments, and the code blocks of the manual as a
 * reader would. CONTRIBUTING.md says how a block is marked.
 *
 * `deno task verify examples [PAGE...]` runs them on the source, through a link.
 * `deno task verify package` runs them on the installed package.
 *
 * @module
 */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, globSync } from "node:fs";
import { dirname } from "node:path";
import process from "node:process";
import config from "../../deno.json" with { type: "json" };
import { withFolder } from "../harness/programs.ts";
import { pathOf, sourceFiles } from "../harness/source_files.ts";
import { copyCheckout } from "./checkout.ts";
import { startCamera } from "./example_camera.ts";
import { blocksOf, pagesOf } from "./pages.ts";
import { run } from "./run.ts";

const DENO = Deno.execPath();
const TIMEOUT_MS = 180_000;
/** The commands of the page on performance are whole benchmarks. */
const PAGES = pagesOf(pathOf("")).filter((page) =>
  page !== "docs/performance.md"
);
const CAMERA = "192.0.2.1";
/** A URL that names anything but loopback. */
const REMOTE_URL = /\w:\/\/(?!(\S*@)?(127\.0\.0\.1|localhost)[:/])/;

/** What stands before each script. `npx -y deno` would fetch what is running already. */
const INSTALLED = `npx() {
  if [[ "$1 $2" == "-y deno" ]]; then "\${@:2}"; else command npx --no-install "$@"; fi
}`;
/** Without an installed package, Deno stands in for Node. */
const LINKED = `node() { deno run -A "$@"; }
npx() {
  if [[ $1 == framepipe ]]; then deno run -A "$CHECKOUT/cli/main.ts" "\${@:2}"; else "\${@:2}"; fi
}`;

const read = (file: string): string => Deno.readTextFileSync(pathOf(file));

async function addSamples(cwd: string): Promise<void> {
  await Deno.mkdir(cwd, { recursive: true });
  const video = pathOf("fixtures/containers/open-gop.mp4");
  await Deno.copyFile(video, `${cwd}/video.mp4`);
  if (existsSync(`${cwd}/fixtures`)) return;
  await Deno.symlink(pathOf("fixtures"), `${cwd}/fixtures`, { type: "dir" });
}

function freePort(): string {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return `${listener.addr.port}`;
}

/**
 * Runs a script until it ends or, with `until`, prints that word. `stack` ends
 * whatever is left of it.
 */
function runScript(
  script: string,
  cwd: string,
  until: string | undefined,
  stack: DisposableStack,
): Promise<void> {
  // In a group of its own, so that its children can be ended with it.
  const child = spawn("bash", ["-euo", "pipefail", "-c", script], {
    cwd,
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  stack.defer(() => {
    if (child.exitCode === null) process.kill(-child.pid!);
  });
  return new Promise((resolve, reject) => {
    let output = "";
    const fail = (why: string): void => reject(new Error(`${why}\n${output}`));
    const timer = setTimeout(() => fail("It timed out"), TIMEOUT_MS);
    stack.defer(() => clearTimeout(timer));
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        if (until && output.includes(until)) resolve();
      });
    }
    child.on("close", (status) => {
      if (status === 0 && !until) resolve();
      else fail(`It ended with status ${status}`);
    });
  });
}

/** Runs the blocks of a page in order, and gives their number. */
async function runPage(
  page: string,
  folders: { readonly own: string; readonly checkout: string },
  prelude: string,
  camera: string,
): Promise<number> {
  using stack = new DisposableStack();
  const port = freePort();
  prelude += `\nexport HOST=127.0.0.1 PORT=${port}`;
  const blocks = blocksOf(read(page)).filter(({ language, flags }) =>
    ["ts", "js", "sh"].includes(language) && !flags.includes("ignore")
  );
  for (const [i, { line, language, flags, ...block }] of blocks.entries()) {
    const cwd = flags.includes("checkout") ? folders.checkout : folders.own;
    const code = block.code.replaceAll(CAMERA, camera)
      .replace(/(?<=port |localhost:|127\.0\.0\.1:|" )8000\b/g, port);
    assert.doesNotMatch(code, REMOTE_URL, `${page}:${line} leaves loopback`);

    let script = code;
    if (language !== "sh") {
      const name = /^\/\/ ([\w-]+\.\w+)\n/.exec(code)?.[1];
      const file = name ?? `line_${line}.${language}`;
      await Deno.writeTextFile(`${cwd}/${file}`, code);
      const isUsed = !name ||
        blocks.slice(i + 1).some((later) => later.code.includes(name));
      assert(isUsed, `${page}:${line}: no command runs ${name}`);
      if (name) continue;
      script = `deno run --allow-read --allow-write=. ${file}`;
    }
    const until = flags.find((flag) => flag.startsWith("until="))?.slice(6);
    await runScript(`${prelude}\n${script}`, cwd, until, stack).catch(
      (cause) => {
        throw new Error(`The block at ${page}:${line} failed`, { cause });
      },
    );
    // A reader's shell keeps its variables.
    if (language === "sh") {
      prelude += `\n${code.match(/^export .*/gm)?.join("\n") ?? ""}`;
    }
  }
  return blocks.length;
}

/** Type-checks the blocks that were saved, in one go, since each start takes seconds. */
async function checkTypes(cwd: string, pattern: string): Promise<void> {
  const files = globSync(pattern, { cwd })
    .filter((file) => !existsSync(pathOf(file)));
  if (files.length > 0) await run([DENO, "check", ...files], { cwd });
}

/**
 * Runs the code of the manual's pages, each in a folder of its own within
 * `project`, and gives the number of blocks. Throws if one fails.
 */
export function runManual(
  project: string,
  pages: readonly string[] = PAGES,
): Promise<number> {
  return withFolder(async (checkout) => {
    await copyCheckout(checkout);
    await addSamples(checkout);
    const prelude = [
      `export NO_COLOR=1 CHECKOUT='${checkout}' PATH='${dirname(DENO)}':$PATH`,
      existsSync(`${project}/package.json`) ? INSTALLED : LINKED,
    ].join("\n");
    const camera = await startCamera();
    let count = 0;
    try {
      for (const page of pages) {
        const own = `${project}/${page.replace(/\W/g, "_")}`;
        await addSamples(own);
        const address = `127.0.0.1:${camera.port}`;
        count += await runPage(page, { own, checkout }, prelude, address);
      }
    } finally {
      await camera.close();
    }
    await checkTypes(project, "*_md/*.ts");
    await checkTypes(checkout, "*.ts");
    return count;
  });
}

/** Type-checks and runs the examples of the doc comments, and gives their number. */
export function runDocComments(): Promise<number> {
  return withFolder(async (cwd) => {
    await addSamples(cwd);
    const files = sourceFiles()
      .filter((file) => /^ \* ```(ts|js)$/m.test(read(file)))
      .map(pathOf);
    const output = await run([
      DENO,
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

if (import.meta.main) {
  const pages = Deno.args.length > 0 ? Deno.args : undefined;
  const blocks = await withFolder(async (project) => {
    const { mediabunny } = config.imports;
    await Deno.writeTextFile(
      `${project}/deno.json`,
      JSON.stringify({ links: [pathOf("")], imports: { mediabunny } }),
    );
    return await runManual(project, pages);
  });
  console.log(`${blocks} blocks of the manual ran`);
  if (!pages) console.log(`${await runDocComments()} doc comments passed`);
}
