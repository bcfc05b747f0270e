import fc from "fast-check";

/** A claim about all values of an arbitrary. */
export interface Property<T> {
  /** Stable, and fit for a command line. */
  readonly name: string;
  /** The claim, as the name of a test. */
  readonly claim: string;
  readonly arbitrary: fc.Arbitrary<T>;
  /** Throws if the claim is false of `value`. */
  predicate(value: T): void | Promise<void>;
}

/** Registers a property as a seeded test. */
export function testProperty<T>(property: Property<T>, numRuns: number): void {
  const { claim, arbitrary, predicate } = property;
  Deno.test(claim, () =>
    fc.assert(
      fc.asyncProperty(arbitrary, async (value) => await predicate(value)),
      { seed: 264, numRuns },
    ));
}
