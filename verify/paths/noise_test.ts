import assert from "node:assert/strict";
import fc from "fast-check";
import { loadH264Module } from "../../hw/host/h264/backend.ts";
import { decodeNoise, pathsOnNoise } from "./properties.ts";
import { TwinBackend } from "./twin_backend.ts";

Deno.test(pathsOnNoise.claim, async () => {
  const agreement = { slices: 0, records: 0, faults: 0 };
  const twin = new TwinBackend(await loadH264Module(), agreement);
  try {
    fc.assert(
      fc.property(pathsOnNoise.arbitrary, (slice) => decodeNoise(twin, slice)),
      {
        seed: 1,
        numRuns: 5000,
        includeErrorInReport: true,
      },
    );
  } finally {
    twin.dispose();
  }
  assert.ok(agreement.records > 1000 && agreement.faults > 1000);
});
