// Noise as the data of slices in tiny pictures. It meets the end of the data and
// the end of the picture far more often than damage to a real stream does.
import assert from "node:assert/strict";
import fc from "fast-check";
import { SliceType, Structure } from "../../core/h264/backend.ts";
import { loadH264Module } from "../../hw/host/h264/backend.ts";
import { TwinBackend } from "./twin_backend.ts";

const FLAT = [16, 16, 16, 16, 16, 16, 64, 64].map((size) =>
  new Uint8Array(size).fill(16)
);

const byte = fc.nat(255);
const noise = fc.constantFrom(0, 255).chain((common) =>
  fc.array(fc.oneof(byte, byte, fc.constant(common)), {
    maxLength: 60,
    size: "max",
  })
);
const slices = fc.record({
  widthInMbs: fc.integer({ min: 1, max: 3 }),
  chromaFormatIdc: fc.nat(1),
  coding: fc.constantFrom("frame", "field", "mbaff"),
  sliceType: fc.constantFrom(SliceType.I, SliceType.P, SliceType.B),
  references: fc.integer({ min: 1, max: 4 }),
  cabac: fc.boolean(),
  cabacInitIdc: fc.nat(2),
  sliceQp: fc.nat(51),
  transform8x8Mode: fc.boolean(),
  headerBits: fc.nat(8),
  bytes: noise,
});

function decode(twin, slice) {
  const { widthInMbs, chromaFormatIdc, coding, sliceType, references } = slice;
  const structure = coding === "field" ? Structure.Top : Structure.Frame;
  const picture = { surface: 0, structure, topPoc: 4, bottomPoc: 5 };
  const reference = { ...picture, surface: 1, longTerm: false, topPoc: 0 };
  const numRefIdxActive = [
    sliceType === SliceType.I ? 0 : references,
    sliceType === SliceType.B ? references : 0,
  ];
  twin.configure({ widthInMbs, heightInMbs: 4, chromaFormatIdc });
  twin.beginPicture({
    ...picture,
    mbaff: coding === "mbaff",
    concealment: { mode: "motion" },
  });
  twin.decodeSlice({
    ...slice,
    payload: Uint8Array.from(slice.bytes),
    firstMbAddr: 0,
    numRefIdxActive,
    direct8x8Inference: true,
    lists: numRefIdxActive.map((count) => Array(count).fill(reference)),
    weights: "default",
    directSpatial: true,
    constrainedIntraPred: false,
    chromaQpOffsets: [0, 0],
    scalingLists: FLAT,
    deblockIdc: 1,
    filterOffsetA: 0,
    filterOffsetB: 0,
  });
  twin.endPicture();
}

Deno.test("Both entropy paths make the same of noise", async () => {
  const agreement = { slices: 0, records: 0, faults: 0 };
  const twin = new TwinBackend(await loadH264Module(), agreement);
  try {
    fc.assert(fc.property(slices, (slice) => decode(twin, slice)), {
      seed: 1,
      numRuns: 5000,
      unbiased: true,
      includeErrorInReport: true,
    });
  } finally {
    twin.dispose();
  }
  assert.ok(agreement.records > 1000 && agreement.faults > 1000);
});
