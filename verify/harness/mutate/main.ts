/**
 * `deno task verify mutate`: a test of the tests.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { Dice } from "../dice.ts";
import { parseOrExit, positiveInteger } from "../fuzz/arguments.ts";
import { loadSuites } from "../suite.ts";
import {
  describe,
  drawFault,
  type Fault,
  KINDS,
  logicSitesOf,
  sitesOf,
} from "./faults.ts";
import { logicFiles, moduleFiles } from "./files.ts";
import { ModuleJudge } from "./modules.ts";
import { SourceJudge } from "./sources.ts";
import { type Judge, ProjectCopy } from "./project_copy.ts";

/** Where faults go, and what judges them. */
interface Part {
  readonly files: readonly string[];
  readonly sitesOf: typeof sitesOf;
  readonly createJudge: (copy: ProjectCopy) => Judge;
  /** Logic has more faults that change nothing, so its goal is lower. */
  readonly goalPercent: number;
}

const PARTS = new Map<string, Part>();
for (
  const [name, { mutation, targets = {}, sourceMutations = {} }]
    of await loadSuites()
) {
  if (mutation) {
    PARTS.set(name, {
      files: moduleFiles(mutation),
      sitesOf,
      createJudge: (copy) =>
        new ModuleJudge(copy, mutation, Object.keys(targets)),
      goalPercent: 95,
    });
  }
  for (const [name, mutation] of Object.entries(sourceMutations)) {
    PARTS.set(name, {
      files: logicFiles(mutation),
      sitesOf: logicSitesOf,
      createJudge: (copy) => new SourceJudge(copy, mutation),
      goalPercent: 80,
    });
  }
}

const HELP = `Usage: deno task verify mutate PART [OPTIONS]

Plants single faults in a copy of the project, and counts how many are caught: by
its properties for a codec, and by the quick tests for any other part.

Parts: ${[...PARTS.keys()].join(", ")}

  --mutants N  how many (default: 100)
  --seed S     draws the faults (default: 1)
  --only N,N   tries only the draws with these numbers, and no control

Exit status 1: fewer than 95% were caught (80% in other parts than codecs), or the
control failed.`;

interface Options {
  readonly part: Part;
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
  const { values, positionals: [name] } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      mutants: { type: "string", default: "100" },
      seed: { type: "string", default: "1" },
      only: { type: "string" },
    },
  });
  const part = PARTS.get(name);
  if (!part) throw new RangeError(`There is no part ${name}`);
  return {
    part,
    mutants: positiveInteger("mutants", values.mutants),
    seed: positiveInteger("seed", values.seed),
    only: values.only?.split(",").map((text) => positiveInteger("only", text)),
  };
}

async function tryMutants(
  copy: ProjectCopy,
  judge: Judge,
  { part, mutants: count, seed, only }: Options,
): Promise<Mutant[]> {
  const read = (path: string): string => copy.read(path);
  const sites = part.files.flatMap((path) => part.sitesOf(path, read(path)));
  const mutants: Mutant[] = [], taken = new Set<string>();
  const last = only ? Math.max(...only) : sites.length;
  for (let draw = 1; draw <= last && mutants.length < count; draw++) {
    const fault = drawFault(new Dice(seed).fork(draw), sites, read);
    const place = `${fault.path} ${fault.at}`;
    if (taken.has(place)) continue;
    taken.add(place);
    if (only && !only.includes(draw)) continue;
    const line = `${draw}. ${describe(fault, read(fault.path))}`;
    const { discarded, caughtBy } = await copy.try(fault, judge);
    if (!discarded) mutants.push({ fault, line, caughtBy });
    const verdict = caughtBy ? `caught by ${caughtBy}` : "SURVIVED";
    const outcome = discarded ? `drawn again, as it ${discarded}` : verdict;
    console.error(`[${mutants.length}/${count}] ${line}\n    ${outcome}`);
  }
  return mutants;
}

/** Prints the result. True if it reaches the goal. */
function report(mutants: readonly Mutant[], goalPercent: number): boolean {
  const caught = (some: readonly Mutant[]): number =>
    some.filter(({ caughtBy }) => caughtBy).length;
  for (const { line, caughtBy } of mutants) {
    if (!caughtBy) console.log(`Survived: ${line}`);
  }
  for (const kind of KINDS) {
    const some = mutants.filter(({ fault }) => fault.kind === kind);
    if (some.length === 0) continue;
    console.log(`${kind.padEnd(12)}${caught(some)} of ${some.length}`);
  }
  const all = mutants.length;
  console.log(`${caught(mutants)} of ${all} faults were caught`);
  return all > 0 && 100 * caught(mutants) >= goalPercent * all;
}

const options = parseOrExit(HELP, readOptions);
const copy = new ProjectCopy();
globalThis.addEventListener("unload", () => copy.close());
Deno.addSignalListener("SIGINT", () => Deno.exit(130));
const judge = options.part.createJudge(copy);
await judge.prepare();
if (!options.only) {
  const { caughtBy: failed } = await judge.judge();
  console.error(`Without a fault, ${failed ? `${failed} fails` : "all pass"}`);
  if (failed) Deno.exit(1);
}
const mutants = await tryMutants(copy, judge, options);
Deno.exit(report(mutants, options.part.goalPercent) ? 0 : 1);
