// One file tests all that needs the test module, so that it is compiled once.
import fc from "fast-check";
import { compileTestModule } from "./module.ts";
import { kernelProperties } from "./properties.ts";

const module = await compileTestModule();

for (const property of kernelProperties(module)) {
  const { claim, arbitrary, predicate, examples, numRuns } = property;
  Deno.test(claim, () =>
    fc.assert(fc.property(arbitrary, predicate), {
      seed: 264,
      examples: examples.map((example) => [example]),
      numRuns: examples.length + numRuns,
    }));
}
