/**
 * `deno task fuzz` on framepipe itself: long runs of the properties.
 *
 * @module
 */
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { showStatus } from "../../../cli/terminal.ts";
import { md5Of } from "../bytes.ts";
import { ROOT } from "../source_files.ts";
import { EXTENT_FLAGS, extentOf, parseOrExit } from "./arguments.ts";
import { type Plan, runCampaign, type Tally } from "./campaign.ts";
import { EXTERNAL_HELP } from "./external/help.ts";
import { showProgress } from "./progress.ts";
import { Sandbox } from "./sandbox.ts";
import { CASES, loadCase, saveCase, type SavedCase } from "./saved.ts";
import { TARGETS } from "./targets.ts";

const NAMES = Object.keys(TARGETS);
const HELP = `Usage: deno task fuzz [TARGET...] [OPTIONS]

Tries the properties on random cases. A failure is shrunk and saved in
verify/harness/fuzz/cases/, where the tests find it.

  TARGET         ${NAMES.join(", ")} (default: all)
  --minutes N    how long to run (default: 1, or until --cases is reached)
  --cases N      how many random cases each property gets
  --seed S       draws the cases (default: a random one, which is printed)
  --replay FILE  runs a saved case instead

Exit status 1: a property failed.

${EXTERNAL_HELP}`;

const TIMEOUT_MS = 20_000;

function readArguments(): Plan | SavedCase {
  const { values, positionals } = parseArgs({
    args: Deno.args,
    options: { ...EXTENT_FLAGS, replay: { type: "string" } },
    allowPositionals: true,
  });
  if (values.replay !== undefined) {
    return loadCase(Deno.readTextFileSync(values.replay));
  }
  for (const name of positionals) {
    if (!NAMES.includes(name)) throw new RangeError(`Unknown target ${name}`);
  }
  return {
    targets: positionals.length > 0 ? [...new Set(positionals)] : NAMES,
    ...extentOf(values, { minutes: "1" }),
  };
}

async function fuzz(sandbox: Sandbox, plan: Plan): Promise<boolean> {
  console.error(`Fuzzing ${plan.targets.join(", ")} with --seed ${plan.seed}`);
  const start = performance.now();
  let tallies: readonly Tally[] = [];
  const summary = (): string => {
    const cases = tallies.reduce((sum, { cases }) => sum + cases, 0);
    const seconds = (performance.now() - start) / 1000;
    return `${cases} cases in ${seconds.toFixed(0)} s`;
  };
  const found = await runCampaign(sandbox, plan, (latest, failure) => {
    tallies = latest;
    if (failure !== undefined) {
      showStatus("");
      console.error(`${failure.split("\n")[0]}\nShrinking`);
    } else showProgress(summary());
  });
  showStatus("");
  for (const { target, property, cases } of tallies) {
    console.log(`${`${cases}`.padStart(9)}  ${target.padEnd(11)}  ${property}`);
  }
  console.log(`${summary()}: ${found ? "a failure" : "no failure"}`);
  if (!found) return true;
  console.log(`\n${found.property}: ${found.failure}\n`);
  console.log(`Replay it with: deno task fuzz --replay ${save(found)}`);
  return false;
}

/** Writes a case, and gives its path. */
function save(found: SavedCase): string {
  // The stack names the folders of this machine.
  const failure = found.failure.split("\n")[0];
  const text = saveCase({ ...found, failure });
  const hash = md5Of(text).slice(0, 8);
  const path = join(fileURLToPath(CASES), `${found.property}-${hash}.json`);
  Deno.writeTextFileSync(path, text);
  return relative(fileURLToPath(ROOT), path);
}

async function replay(sandbox: Sandbox, saved: SavedCase): Promise<boolean> {
  const failure = await sandbox.check(saved, saved.value);
  console.log(`${saved.property}: ${failure ?? "the case passes"}`);
  return failure === undefined;
}

const job = parseOrExit(HELP, readArguments);
const sandbox = new Sandbox(TIMEOUT_MS);
const passed =
  await ("value" in job ? replay(sandbox, job) : fuzz(sandbox, job));
Deno.exit(passed ? 0 : 1);
