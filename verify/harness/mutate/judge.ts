/**
 * Gives each property of the named targets its usual cases, and prints the first
 * to fail as JSON. It runs in the copy of the project, and is not told where the
 * fault is.
 *
 * @module
 */
import { HANG, Sandbox } from "../fuzz/sandbox.ts";

/** The share of each property's cases that is done after each round. Most faults need few. */
const SHARES = [0, 0.02, 0.1, 0.3, 1];
const TIMEOUT_MS = 20_000;

async function firstFailure(sandbox: Sandbox): Promise<string | undefined> {
  // These take seconds to load, and find few faults that the others miss.
  const isLast = (target: string): boolean => target.endsWith("damage");
  for (const last of [false, true]) {
    for (let round = 1; round < SHARES.length; round++) {
      for (const target of Deno.args) {
        if (isLast(target) !== last) continue;
        const failed = await runRound(sandbox, target, round);
        if (failed) return failed;
      }
    }
  }
}

async function runRound(
  sandbox: Sandbox,
  target: string,
  round: number,
): Promise<string | undefined> {
  const from = (count: number): number => Math.ceil(count * SHARES[round - 1]);
  const share = (count: number): number =>
    Math.ceil(count * SHARES[round]) - from(count);
  // A fault in a table can already stop the code that reads it from loading.
  const properties = await sandbox.list(target).catch(() => undefined);
  if (!properties) return "loading";
  for (const { name, examples, numRuns } of properties) {
    const batches = [
      { first: from(examples), numRuns: share(examples) },
      { seed: round, numRuns: share(numRuns) },
    ];
    for (const batch of batches.filter(({ numRuns }) => numRuns > 0)) {
      const failure = await sandbox.run({ target, property: name, ...batch });
      if (failure === undefined) continue;
      console.error(failure);
      return failure === HANG ? `${name}, as a hang` : name;
    }
  }
}

const caughtBy = await firstFailure(new Sandbox(TIMEOUT_MS));
console.log(JSON.stringify({ caughtBy }));
Deno.exit(0);
