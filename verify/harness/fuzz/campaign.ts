/**
 * A long run over properties, which ends at the first failure and shrinks it.
 *
 * @module
 */
import fc from "fast-check";
import { Dice } from "../dice.ts";
import type { Extent } from "./arguments.ts";
import { type Address, Registry } from "./registry.ts";
import { type Batch, HANG, type Sandbox } from "./sandbox.ts";
import type { SavedCase } from "./saved.ts";

/** What to run. `cases` counts for each property. */
export interface Plan extends Extent {
  readonly targets: readonly string[];
}

/** How far a property has come. */
export interface Tally extends Address {
  cases: number;
  milliseconds: number;
}

interface PropertyRun extends Tally {
  readonly dice: Dice;
  readonly exhaustive: boolean;
  readonly goal: number;
}

/**
 * Batches double in size up to this. Their sizes never depend on time, so a seed
 * gives a property the same cases however fast the machine is.
 */
const MAX_BATCH = 256;
const SHRINK_MS = 60_000;

/** Gives the shrunk case of the first failure, if there is one. */
export async function runCampaign(
  sandbox: Sandbox,
  plan: Plan,
  onProgress: (tallies: readonly Tally[], failure?: string) => void,
): Promise<SavedCase | undefined> {
  const runs: PropertyRun[] = [];
  for (const target of plan.targets) {
    for (const { name, examples, numRuns } of await sandbox.list(target)) {
      runs.push({
        target,
        property: name,
        cases: 0,
        milliseconds: 0,
        dice: new Dice(plan.seed),
        exhaustive: numRuns === 0,
        goal: numRuns === 0 ? examples : plan.cases,
      });
    }
  }
  const end = performance.now() + plan.milliseconds;
  for (let run; performance.now() < end && (run = nextRun(runs));) {
    const { target, property, cases, goal, dice, exhaustive } = run;
    const numRuns = Math.min(Math.max(cases, 16), MAX_BATCH, goal - cases);
    const source = exhaustive ? { first: cases } : { seed: dice.seed() | 0 };
    const batch = { target, property, numRuns, ...source };
    const start = performance.now();
    const failure = await sandbox.run(batch);
    run.cases += sandbox.begun;
    run.milliseconds += performance.now() - start;
    onProgress(runs, failure);
    if (failure !== undefined) return await shrink(sandbox, batch, failure);
  }
}

/** Targets get equal time, and so do the properties within each. */
function nextRun(runs: readonly PropertyRun[]): PropertyRun | undefined {
  const open = runs.filter(({ cases, goal }) => cases < goal);
  const spent = ({ target, milliseconds }: PropertyRun): number =>
    milliseconds * open.filter((run) => run.target === target).length;
  return open.sort((a, b) => spent(a) - spent(b))[0];
}

/** Makes the failed case of a batch again, and looks for a simpler one. */
async function shrink(
  sandbox: Sandbox,
  { target, property, seed, first = 0 }: Batch,
  failure: string,
): Promise<SavedCase> {
  const address = { target, property }, index = sandbox.begun - 1;
  if (index < 0) throw new Error(`Cannot run ${property}: ${failure}`);
  const registry = await Registry.of(sandbox.registry);
  const { arbitrary, examples } = await registry.find(address);
  if (seed === undefined) {
    return { ...address, failure, value: examples[first + index] };
  }

  // Each simpler case that still hangs costs a whole time-out, so shorten that.
  if (failure === HANG) sandbox.timeoutMs /= 10;
  const deadline = performance.now() + SHRINK_MS;
  let simplest: SavedCase | undefined;
  const stillFails = fc.asyncProperty(arbitrary, async (value) => {
    // The first is the case itself, which is kept even if it passes this time.
    if (!simplest) return (simplest = { ...address, failure, value }, false);
    if (performance.now() > deadline) return true;
    const found = await sandbox.check(address, value);
    if (found === undefined || (found === HANG) !== (failure === HANG)) {
      return true;
    }
    simplest = { ...address, failure: found, value };
    return false;
  });
  await fc.check(stillFails, { seed, path: `${index}`, numRuns: 1 });
  return simplest!;
}
