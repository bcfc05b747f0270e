/**
 * Checks the package: its docs, what it publishes, and each way to install it.
 * It needs git, Node and npm, and writes only to a temporary folder.
 *
 * @module
 */
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { withFolder } from "../harness/programs.ts";
import { checkCodecsApart, checkVite } from "./bundles.ts";
import { copyCheckout } from "./checkout.ts";
import {
  checkCommand,
  checkFromUrl,
  checkNpx,
  checkPlatformSocket,
} from "./commands.ts";
import { runDocComments, runManual } from "./examples.ts";
import {
  checkConsumer,
  checkContents,
  checkInstall,
  npmInstall,
} from "./installs.ts";
import { run, type Runtime } from "./run.ts";

const OLDEST_DENO = "2.5.0";
const BUN = "1.5.0";
const VITE = "vite@8.3.4";
const DENO = Deno.execPath();
const RUN = ["run", "--allow-read", "--allow-write"];

async function installOldestDeno(cwd: string): Promise<Runtime> {
  await npmInstall(cwd, `deno@${OLDEST_DENO}`);
  const env = {
    // Each version discards parts of the other's cache.
    DENO_DIR: `${cwd}/cache`,
    // Unless told, it does not know the machine's certificate authorities.
    DENO_TLS_CA_STORE: "mozilla,system",
  };
  const where = ["eval", "console.log(Deno.execPath())"];
  const path = await run([`${cwd}/node_modules/.bin/deno`, ...where], {
    cwd,
    env,
  });
  return { program: path.trim(), args: RUN, env };
}

async function checkPublish(cwd: string): Promise<void> {
  const output = await run([DENO, "publish", "--dry-run"], { cwd });
  assert.doesNotMatch(output, /^warning/im);
  const prefix = `${pathToFileURL(cwd)}/`;
  checkContents(
    output.split(/\s+/).filter((word) => word.startsWith(prefix))
      .map((url) => url.slice(prefix.length)),
  );
}

/** Runs one check and reports it. A failure does not stop the others. */
async function step(
  name: string,
  check: () => Promise<unknown>,
): Promise<void> {
  try {
    await check();
    console.log(`pass    ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}\n`, error);
    Deno.exitCode = 1;
  }
}

await withFolder(async (folder) => {
  const cwd = `${folder}/checkout`;
  await copyCheckout(cwd);
  const deno: Runtime = { program: DENO, args: RUN };
  const oldest = await installOldestDeno(`${folder}/oldest`);
  await npmInstall(`${folder}/bun`, `bun@${BUN}`);
  const bun = { program: `${folder}/bun/node_modules/.bin/bun`, args: [] };
  const runtimes = [deno, oldest, { program: "node", args: [] }, bun];
  const node = (await run(["node", "--version"], { cwd })).trim();
  console.log(
    `Deno ${Deno.version.deno} and ${OLDEST_DENO}, Node ${node}, Bun ${BUN}`,
  );

  // Two lanes, since most of these programs use one core.
  const fromSource = async (): Promise<void> => {
    await step("deno publish --dry-run", () => checkPublish(cwd));
    await step("the examples of the doc comments", runDocComments);
    await step(
      "deno install -g",
      () => checkCommand(deno, cwd, `${folder}/root`),
    );
    await step(
      "deno install -g, on the oldest Deno",
      () => checkCommand(oldest, cwd, `${folder}/oldest/root`),
    );
    await step("the command, from a URL", () => checkFromUrl(cwd, folder));
    await step("the edge function, on a platform's socket", async () => {
      for (const runtime of [deno, oldest]) {
        await checkPlatformSocket(runtime, cwd);
      }
    });
    await step(
      "the source, on the oldest Deno",
      () =>
        checkConsumer(
          oldest,
          `${cwd}/verify/package/consumer.ts`,
          cwd,
          `${folder}/oldest`,
        ),
    );
  };
  const fromNpm = async (): Promise<void> => {
    const project = `${folder}/git`;
    await step("npm install of the deno pack tarball", async () => {
      const tarball = `${folder}/package.tgz`;
      await run([DENO, "pack", "--output", tarball], { cwd });
      await checkInstall(tarball, `${folder}/tarball`, [deno, runtimes[2]]);
    });
    await step(
      "npm install from git",
      () => checkInstall(`git+${pathToFileURL(cwd)}`, project, runtimes),
    );
    await step("npx framepipe, on Node and Bun", () => checkNpx(project, bun));
    await step(
      "a stream loads only its codec",
      () => checkCodecsApart(`${project}/node_modules/${config.name}`),
    );
    await step("the code of the manual", () => runManual(project));
    await step("a page built with Vite", async () => {
      await npmInstall(project, VITE);
      await checkVite(project);
    });
  };
  await Promise.all([fromSource(), fromNpm()]);
});
