import fc from "fast-check";
import { Dice } from "./dice.ts";

/** Whether the tests get all their cases, as in `deno task verify thorough`. */
export const THOROUGH: boolean = Deno.env.has("FRAMEPIPE_THOROUGH");

/** A claim about all values of an arbitrary. */
export interface Property<T> {
  /** Stable, and fit for a command line. */
  readonly name: string;
  /** The claim, as the name of a test. */
  readonly claim: string;
  readonly arbitrary: fc.Arbitrary<T>;
  /** Cases that come before the random ones. */
  readonly examples?: readonly T[];
  /** Throws if the claim is false of `value`. */
  predicate(value: T): void | Promise<void>;
}

/** A property whose cases are seeds, with the number of them in a thorough run. */
export function bySeed(
  name: string,
  claim: string,
  numRuns: number,
  check: (dice: Dice, seed: number) => void | Promise<void>,
): Property<number> & { numRuns: number } {
  const arbitrary = fc.noBias(fc.nat());
  const predicate = (seed: number): void | Promise<void> =>
    check(new Dice(seed), seed);
  return { name, claim, arbitrary, numRuns, predicate };
}

/** How many of so many cases this run takes: `deno task test` takes a tenth. */
export function share(cases: number): number {
  return THOROUGH ? cases : Math.ceil(cases / 10);
}

/** Registers a test that sweeps many cases, for `deno task verify thorough` alone. */
export function slowTest(name: string, test: () => void | Promise<void>): void {
  if (THOROUGH) Deno.test(name, test);
}

/** Registers a property as a seeded test, with its `share` of random cases. */
export function testProperty<T>(property: Property<T>, numRuns: number): void {
  const { claim, arbitrary, predicate, examples = [] } = property;
  Deno.test(claim, () =>
    fc.assert(
      fc.asyncProperty(arbitrary, async (value) => await predicate(value)),
      {
        seed: 264,
        examples: examples.map((example): [T] => [example]),
        numRuns: examples.length + share(numRuns),
      },
    ));
}
