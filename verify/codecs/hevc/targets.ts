/** The targets of HEVC. @module */
import fc from "fast-check";
import type { Trial } from "../../harness/fuzz/registry.ts";
import type { Property } from "../../harness/property.ts";
import { survivesDamage } from "../h26x/survival.ts";
import { compileCheckedModules, HEVC_SOURCE } from "./damage.ts";
import { assertConfirmed, readConfirmed } from "./properties/confirmed.ts";
import {
  lossIsNeverSilent,
  pathsAgree,
  pathsAgreeOnDamage,
  referencesAndOrder,
  skippingIsExact,
  syntaxRoundTrip,
} from "./properties/streams.ts";

function random(property: Property<unknown>, numRuns: number): Trial {
  return { ...property, examples: [], numRuns };
}

export function streams(): Trial[] {
  const examples = readConfirmed();
  return [
    {
      name: "hevc-confirmed",
      claim: "Generated streams decode to the pixels that a peer confirmed",
      arbitrary: fc.constantFrom(...examples),
      predicate: assertConfirmed,
      examples,
      numRuns: 0,
    },
    random(syntaxRoundTrip, 200),
    random(pathsAgree, 200),
    random(referencesAndOrder, 100),
    random(lossIsNeverSilent, 60),
    random(skippingIsExact, 30),
    random(pathsAgreeOnDamage(100), 1000),
  ];
}

export async function damage(): Promise<Trial[]> {
  return [
    random(
      survivesDamage(HEVC_SOURCE, await compileCheckedModules(), 500),
      500,
    ),
  ];
}
