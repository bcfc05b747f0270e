import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../../harness/property.ts";
import { isDeep } from "../../../../core/h264/backend.ts";
import { loadH264Module } from "../../../../hw/host/h264/backend.ts";
import { decodeNoise, formatOf, pathsOnNoise } from "./properties.ts";
import { TwinBackend } from "./twin_backend.ts";

Deno.test(pathsOnNoise.claim, async () => {
  const modules = [await loadH264Module(), await loadH264Module(true)];
  const agreements = modules.map(() => ({ slices: 0, records: 0, faults: 0 }));
  const twins = modules.map((module, i) =>
    new TwinBackend(module, agreements[i])
  );
  try {
    fc.assert(
      fc.property(
        pathsOnNoise.arbitrary,
        (slice) => decodeNoise(twins[Number(isDeep(formatOf(slice)))], slice),
      ),
      {
        seed: 1,
        numRuns: share(8000),
        includeErrorInReport: true,
      },
    );
  } finally {
    for (const twin of twins) twin.dispose();
  }
  for (const { records, faults } of agreements) {
    assert.ok(records > share(1000) && faults > share(1000));
  }
});
