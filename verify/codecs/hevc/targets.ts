/** The targets of HEVC. @module */
import fc from "fast-check";
import { CONTEXT_START } from "../../../hw/host/hevc/layout.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/hevc.ts";
import { WASM as DEEP_WASM } from "../../../hw/modules/hevc_deep.ts";
import { loadPlain } from "../../harness/checked/load.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import type { Property } from "../../harness/property.ts";
import { survivesDamage } from "../h26x/survival.ts";
import { HEVC_SOURCE } from "./damage.ts";
import { assertConfirmed, readConfirmed } from "./properties/confirmed.ts";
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
    random(sideDataIsTheModels, 60),
    random(skippingIsExact, 30),
    random(pathsAgreeOnDamage(100), 1000),
    random(traceIsWhole, 40),
    random(traceSurvivesDamage, 100),
  ];
}

/** Decodes with the modules that have bounds assertions. */
export async function damage(): Promise<Trial[]> {
  const modules = {
    hevc: await loadPlain(decodeEmbedded(WASM), CONTEXT_START, true),
    hevc_deep: await loadPlain(decodeEmbedded(DEEP_WASM), CONTEXT_START, true),
  };
  return [random(survivesDamage(HEVC_SOURCE, modules, 500), 500)];
}
