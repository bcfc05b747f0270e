/**
 * `deno task verify [NAME [ARGUMENT...]]`: the slow checks.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { delimiter, join } from "node:path";
import { DEFAULT_CORPUS } from "./conformance/manifest.ts";
import { ROOT } from "./harness/source_files.ts";
import { type Check, loadSuites } from "./harness/suite.ts";
import { configFlag, toolOf } from "./harness/tools.ts";

const checks = new Map<string, Check>([
  ["thorough", { script: "verify/harness/thorough.ts", runs: [[]] }],
  ["mutate", { script: "verify/harness/mutate/main.ts", runs: [] }],
  ...[...(await loadSuites()).values()]
    .flatMap(({ checks }) => Object.entries(checks ?? {})),
]);

const HELP = `Usage: deno task verify [NAME [ARGUMENT...]]

Without a name, runs every check as CI does, one on each processor. With a name
alone, runs that check as CI does. Arguments go to the check in place of CI's.

Checks: ${[...checks.keys()].sort().join(", ")}

Exit status 1: a check failed. 3: none failed, but some lack what they need.`;

function isPresent(need: string): boolean {
  if (need === "corpus") {
    return existsSync(join(DEFAULT_CORPUS, "manifest.json"));
  }
  return Deno.env.get("PATH")!.split(delimiter)
    .some((folder) => existsSync(join(folder, need)));
}

function commandOf(check: Check, args: readonly string[]): Deno.Command {
  const { script, flags = [], tool = toolOf(script) } = check;
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", configFlag(tool), ...flags, script, ...args],
    cwd: ROOT,
  });
}

/** Runs checks side by side. The output of each is printed whole, when it ends. */
async function runAll(names: readonly string[]): Promise<number> {
  const jobs = names.flatMap((name) => {
    const check = checks.get(name)!;
    return check.runs.map((args) => ({
      check,
      args,
      title: [name, ...args].join(" "),
    }));
  }).values();
  const failed: string[] = [], skipped: string[] = [];
  const lane = async (): Promise<void> => {
    for (const { check, args, title } of jobs) {
      const missing = check.needs?.filter((need) => !isPresent(need)) ?? [];
      if (missing.length > 0) {
        skipped.push(`${title} (no ${missing.join(", ")})`);
        continue;
      }
      const start = performance.now();
      const { success, stdout, stderr } = await commandOf(check, args).output();
      const seconds = Math.round((performance.now() - start) / 1000);
      const output = [stdout, stderr].map((bytes) =>
        new TextDecoder().decode(bytes)
      );
      console.log(
        `\n== ${title}: ${success ? "passed" : "FAILED"} in ${seconds} s`,
      );
      console.log(output.join("").trimEnd().replace(/^/gm, "   "));
      if (!success) failed.push(title);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
  for (const title of skipped) console.log(`Not run: ${title}`);
  for (const title of failed) console.log(`FAILED: ${title}`);
  return failed.length > 0 ? 1 : skipped.length > 0 ? 3 : 0;
}

const [name, ...args] = Deno.args;
const check = checks.get(name);
if (name === undefined) Deno.exit(await runAll([...checks.keys()]));
if (!check) {
  console.error(HELP);
  Deno.exit(name === "--help" ? 0 : 2);
}
if (args.length === 0 && check.runs.length > 0) Deno.exit(await runAll([name]));
Deno.exit((await commandOf(check, args).spawn().status).code);
