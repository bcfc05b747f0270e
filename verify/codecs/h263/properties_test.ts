import fc from "fast-check";
import { h263 } from "./properties.ts";

for (const { claim, arbitrary, predicate, examples, numRuns } of await h263()) {
  Deno.test(claim, () =>
    fc.assert(
      fc.asyncProperty(arbitrary, async (value) => await predicate(value)),
      {
        seed: 263,
        numRuns: examples.length + numRuns,
        examples: examples.map((value) => [value]),
        endOnFailure: true,
      },
    ));
}
