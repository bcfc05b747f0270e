/** Checks that H.264 or HEVC decodes the same with threads as without. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import type { ContextLayout } from "../../hw/host/runtime/arena.ts";
import type { ModuleSet } from "../../hw/host/runtime/module_set.ts";
import { damageUnits, unitFaults } from "./unit_damage.ts";
import { transcribe } from "./transcript.ts";
import { warmUp } from "./workers.ts";

/** What the property needs to know of a codec. */
export interface ThreadedCodec extends ContextLayout {
  readonly modules: ModuleSet;
  /** Parameter sets are not damaged, so that most of a stream still decodes. */
  isParameterSet(unit: Uint8Array): boolean;
}

const options = fc.record({
  strict: fc.nat(4).map((n) => n === 0),
  borrow: fc.boolean(),
  concealment: fc.constantFrom("motion", "slice-copy", "frame-copy", "off"),
  skip: fc.constantFrom("none", "none", "non-reference", "b", "non-key"),
  order: fc.constantFrom("display", "decode"),
  noDelay: fc.boolean(),
  showUnrecovered: fc.boolean(),
}, { requiredKeys: [] });
const chunkSizes = fc.constantFrom(undefined, 50, 2000);

/** Damages `streams`, and wants the same frames and events from 2 and from 4 threads. */
export async function checkThreads(
  codec: ThreadedCodec,
  streams: fc.Arbitrary<Uint8Array>,
  numRuns: number,
): Promise<void> {
  for (const threads of [2, 4]) {
    const { workers, get } = await codec.modules.choose({ threads });
    for (const deep of [false, true]) {
      await get(deep);
      await warmUp({
        ...codec,
        module: get(deep) as WebAssembly.Module,
        workers: workers!,
      });
    }
    await fc.assert(
      fc.asyncProperty(
        streams,
        unitFaults,
        options,
        chunkSizes,
        async (stream, faults, options, chunkSize) => {
          const bytes = damageUnits(stream, faults, codec.isParameterSet);
          assert.deepEqual(
            await transcribe(bytes, { ...options, threads }, chunkSize),
            await transcribe(bytes, options, chunkSize),
          );
        },
      ),
      { seed: threads, numRuns, endOnFailure: true },
    );
  }
}
