/** The targets of HEVC. @module */
import fc from "fast-check";
import { CONTEXT_START } from "../../../hw/host/hevc/layout.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/hevc.ts";
import { WASM as DEEP_WASM } from "../../../hw/modules/hevc_deep.ts";
import { loadPlain } from "../../harness/checked/load.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { survivesDamage } from "../h26x/survival.ts";
import { HEVC_SOURCE } from "./damage.ts";
import {
  assertConfirmed,
  type Digests,
  readConfirmed,
} from "../h26x/confirmed.ts";
import { CONFIRMED } from "./properties/confirmed.ts";
import {
  lossIsNeverSilent,
  pathsAgree,
  pathsAgreeOnDamage,
  referencesAndOrder,
  skippingIsExact,
  syntaxRoundTrip,
} from "./properties/streams.ts";
import { sideDataIsTheModels } from "./properties/side_data.ts";
import { traceIsWhole, traceSurvivesDamage } from "./properties/trace.ts";

export function streams(): Trial[] {
  const examples = readConfirmed(CONFIRMED);
  return [
    {
      name: "hevc-confirmed",
      claim: "Generated streams decode to the pixels that a peer confirmed",
      arbitrary: fc.constantFrom(...examples),
      predicate: (expected: Digests) => assertConfirmed(CONFIRMED, expected),
      examples,
      numRuns: 0,
    },
    { ...syntaxRoundTrip, numRuns: 200 },
    { ...pathsAgree, numRuns: 200 },
    { ...referencesAndOrder, numRuns: 100 },
    { ...lossIsNeverSilent, numRuns: 60 },
    { ...sideDataIsTheModels, numRuns: 60 },
    { ...skippingIsExact, numRuns: 30 },
    { ...pathsAgreeOnDamage(100), numRuns: 1000 },
    { ...traceIsWhole, numRuns: 40 },
    { ...traceSurvivesDamage, numRuns: 100 },
  ];
}

/** Decodes with the modules that have bounds assertions. */
export async function damage(): Promise<Trial[]> {
  const modules = {
    hevc: await loadPlain(decodeEmbedded(WASM), CONTEXT_START, true),
    hevc_deep: await loadPlain(decodeEmbedded(DEEP_WASM), CONTEXT_START, true),
  };
  return [{ ...survivesDamage(HEVC_SOURCE, modules, 500), numRuns: 500 }];
}
