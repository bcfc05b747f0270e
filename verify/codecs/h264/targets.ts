/**
 * The targets of H.264.
 *
 * @module
 */
import { switchingSamples } from "./kernels/switching.ts";
import {
  extendedPathsOnDamage,
  extendedPathsOnNoise,
} from "./paths/extended.ts";
import {
  EXTENDED,
  extendedRoundTrip,
  sameWithoutCarriers,
  sliceGroupMaps,
} from "./properties/extended.ts";
import { partitionLoss, redundantSlicesStandIn } from "./properties/losses.ts";
import { h264Source } from "./damage/source.ts";
import { damagedInputs } from "../h26x/inputs.ts";
import fc from "fast-check";
import {
  deepKernelProperties,
  kernelProperties,
} from "./kernels/properties.ts";
import { pathsOnDamage, pathsOnNoise } from "./paths/properties.ts";
import {
  cabacFullBuffer,
  cabacRoundTrip,
  cavlcRoundTrip,
} from "./properties/blocks.ts";
import { assertConfirmed, readConfirmed } from "../h26x/confirmed.ts";
import { CONFIRMED } from "./properties/confirmed.ts";
import type { Property } from "../../harness/property.ts";
import { anyChunking, sliceRoundTrip } from "./properties/streams.ts";
import {
  checkCodewords,
  checkEveryInput,
  checkInvalidCodes,
  checkPrefixFree,
} from "./tables/checks.ts";
import { PackedReader } from "./tables/packed_reader.ts";
import { entropyProperties } from "./tables/properties.ts";
import { CODES } from "./tables/registry.ts";
import { survivesDamage } from "../h26x/survival.ts";
import { testModule } from "./kernels/module.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";

function random(property: Property<unknown>, numRuns: number): Trial {
  return { ...property, numRuns };
}

/** A claim about a list of values that is short enough to try them all. */
function exhaustive<T>(
  name: string,
  claim: string,
  examples: readonly T[],
  predicate: (value: T) => void | Promise<void>,
): Trial<T> {
  const arbitrary = fc.constantFrom(...examples);
  return { name, claim, arbitrary, predicate, examples, numRuns: 0 };
}

export function streams(): Trial[] {
  return [
    exhaustive(
      "h264-confirmed",
      "Generated streams decode to the pixels that peers confirmed",
      readConfirmed(CONFIRMED),
      (expected) => assertConfirmed(CONFIRMED, expected),
    ),
    random(sliceRoundTrip, 500),
    random(anyChunking, 100),
    random(extendedRoundTrip, 80),
    random(sameWithoutCarriers, 30),
    random(sliceGroupMaps, 400),
    random(redundantSlicesStandIn, 30),
    random(partitionLoss, 40),
  ];
}

export function blocks(): Trial[] {
  return [
    random(cabacRoundTrip, 400),
    random(cabacFullBuffer, 100),
    random(cavlcRoundTrip, 2000),
  ];
}

export async function kernels(): Promise<Trial[]> {
  return [
    ...kernelProperties(await testModule()),
    ...deepKernelProperties(await testModule(true)),
    random(switchingSamples, 200),
  ];
}

export async function tables(): Promise<Trial[]> {
  const deep = tablesOf(await testModule(true)).map((trial) => ({
    ...trial,
    name: `deep-${trial.name}`,
    claim: `${trial.claim}, in the deep module`,
  }));
  return [...tablesOf(await testModule()), ...deep];
}

function tablesOf(module: WebAssembly.Module): Trial[] {
  const reader = new PackedReader(module);
  const codes = exhaustive(
    "codes",
    "Every code is prefix-free, and both paths read and refuse what it says",
    CODES.map(({ name }) => name),
    (name) => {
      const code = CODES.find((code) => code.name === name)!;
      checkPrefixFree(code);
      checkCodewords(code, reader);
      checkEveryInput(code, reader);
      checkInvalidCodes(code, reader);
    },
  );
  return [codes, ...entropyProperties(module)];
}

export function paths(): Trial[] {
  return [
    random(pathsOnNoise, 5000),
    random(pathsOnDamage, 100),
    random(extendedPathsOnNoise, 1500),
    random(extendedPathsOnDamage, 30),
  ];
}

export async function damage(): Promise<Trial[]> {
  const { compileCheckedModules } = await import("./damage/checked.ts");
  const plain = survivesDamage(
    h264Source(),
    await compileCheckedModules(),
    1000,
  );
  const extended = {
    ...plain,
    name: "h264-extended-damage",
    claim: "So does input that has the tools of the Extended profile",
    arbitrary: damagedInputs(h264Source(EXTENDED), 500),
  };
  const professional = {
    ...plain,
    name: "h264-professional-damage",
    claim: "So does input in the professional profiles",
    arbitrary: damagedInputs(
      h264Source({ tools: { professional: true } }),
      500,
    ),
  };
  return [random(plain, 500), random(extended, 200), random(professional, 300)];
}
