import fc from "fast-check";
import { theora } from "./properties.ts";

for (
  const { claim, arbitrary, predicate, examples, numRuns } of await theora()
) {
  Deno.test(claim, () =>
    fc.assert(fc.asyncProperty(arbitrary, predicate), {
      seed: 264,
      examples: examples.map((example) => [example]),
      numRuns: examples.length + numRuns,
      endOnFailure: true,
    }));
}
