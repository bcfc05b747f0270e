/**
 * `deno task verify mutate`: a test of the tests.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { Dice } from "../dice.ts";
import { parseOrExit, positiveInteger } from "../fuzz/arguments.ts";
import { sourceFiles } from "../source_files.ts";
import { loadSuites, type Mutation } from "../suite.ts";
import { describe, drawFault, type Fault, KINDS, sitesOf } from "./faults.ts";
import { Workshop } from "./workshop.ts";

const GOAL_PERCENT = 95;
const HELP = `Usage: deno task verify mutate CODEC [OPTIONS]

Plants single faults in a copy of the decoder, and counts how many of them the
properties catch.

  --mutants N  how many (default: 100)
  --seed S     draws the faults (default: 1)
  --only N,N   tries only the draws with these numbers, and no control

Exit status 1: fewer than ${GOAL_PERCENT}% were caught, or the control failed.`;

const SUITES = await loadSuites();
/** Test code, and concealment: no standard says what its pixels must be. */
const EXEMPT = /\/test_|\/conceal\//;

interface Options {
  readonly mutation: Mutation;
  readonly targets: readonly string[];
  readonly mutants: number;
  readonly seed: number;
  readonly only?: readonly number[];
}

interface Mutant {
  readonly fault: Fault;
  readonly line: string;
  readonly caughtBy: string | undefined;
}

function readOptions(): Options {
  const { values, positionals: [codec] } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      mutants: { type: "string", default: "100" },
      seed: { type: "string", default: "1" },
      only: { type: "string" },
    },
  });
  const { mutation, targets = {} } = SUITES.get(codec) ?? {};
  if (!mutation) {
    const known = [...SUITES].flatMap(([name, suite]) =>
      suite.mutation ? [name] : []
    );
    throw new RangeError(`CODEC must be one of ${known.join(", ")}`);
  }
  return {
    mutation,
    targets: Object.keys(targets),
    mutants: positiveInteger("mutants", values.mutants),
    seed: positiveInteger("seed", values.seed),
    only: values.only?.split(",").map((text) => positiveInteger("only", text)),
  };
}

async function tryMutants(
  workshop: Workshop,
  { mutation, mutants: count, seed, only }: Options,
): Promise<Mutant[]> {
  const read = (path: string): string => workshop.read(path);
  const sites = mutation.folders.flatMap((folder) => sourceFiles(folder))
    .filter((path) => !EXEMPT.test(path))
    .flatMap((path) => sitesOf(path, read(path)));
  const mutants: Mutant[] = [], taken = new Set<string>();
  const last = only ? Math.max(...only) : sites.length;
  for (let draw = 1; draw <= last && mutants.length < count; draw++) {
    const fault = drawFault(new Dice(seed).fork(draw), sites, read);
    const place = `${fault.path} ${fault.at}`;
    if (taken.has(place)) continue;
    taken.add(place);
    if (only && !only.includes(draw)) continue;
    const line = `${draw}. ${describe(fault, read(fault.path))}`;
    const { dud, caughtBy } = await workshop.try(fault);
    if (!dud) mutants.push({ fault, line, caughtBy });
    const verdict = caughtBy ? `caught by ${caughtBy}` : "SURVIVED";
    const outcome = dud ? `drawn again, as it ${dud}` : verdict;
    console.error(`[${mutants.length}/${count}] ${line}\n    ${outcome}`);
  }
  return mutants;
}

/** Prints the result. True if it reaches the goal. */
function report(mutants: readonly Mutant[]): boolean {
  const caught = (some: readonly Mutant[]): number =>
    some.filter(({ caughtBy }) => caughtBy).length;
  for (const { line, caughtBy } of mutants) {
    if (!caughtBy) console.log(`Survived: ${line}`);
  }
  for (const kind of KINDS) {
    const some = mutants.filter(({ fault }) => fault.kind === kind);
    console.log(`${kind.padEnd(12)}${caught(some)} of ${some.length}`);
  }
  const all = mutants.length;
  console.log(`The properties caught ${caught(mutants)} of ${all} faults`);
  return all > 0 && 100 * caught(mutants) >= GOAL_PERCENT * all;
}

const options = parseOrExit(HELP, readOptions);
const workshop = new Workshop(options.mutation, options.targets);
globalThis.addEventListener("unload", () => workshop.close());
Deno.addSignalListener("SIGINT", () => Deno.exit(130));
await workshop.open();
if (!options.only) {
  const failed = await workshop.judge();
  console.error(`Without a fault, ${failed ? `${failed} fails` : "all pass"}`);
  if (failed) Deno.exit(1);
}
Deno.exit(report(await tryMutants(workshop, options)) ? 0 : 1);
