// One file tests all that needs the test module, so that it is compiled once.
import fc from "fast-check";
import {
  checkCodewords,
  checkEveryInput,
  checkInvalidCodes,
} from "../tables/checks.ts";
import { PackedReader } from "../tables/packed_reader.ts";
import { entropyProperties } from "../tables/properties.ts";
import { CODES } from "../tables/registry.ts";
import { testModule } from "./module.ts";
import { deepKernelProperties, kernelProperties } from "./properties.ts";

function testBuild(build: string, module: WebAssembly.Module, kernels) {
  const properties = [...kernels(module), ...entropyProperties(module)];
  for (const { claim, arbitrary, predicate, examples, numRuns } of properties) {
    Deno.test(`${claim} (${build})`, () =>
      fc.assert(fc.property(arbitrary, predicate), {
        seed: 264,
        examples: examples.map((example) => [example]),
        numRuns: examples.length + numRuns,
      }));
  }

  const reader = new PackedReader(module);
  const checks = {
    "Every codeword decodes at every alignment": checkCodewords,
    "Every packed look-up equals a bit-by-bit walk": checkEveryInput,
    "Both paths refuse every invalid code": checkInvalidCodes,
  };
  for (const [claim, check] of Object.entries(checks)) {
    Deno.test(`${claim} (${build})`, () => {
      for (const code of CODES) check(code, reader);
    });
  }
}

testBuild("SIMD", await testModule(), kernelProperties);
testBuild("deep", await testModule(true, true), deepKernelProperties);
