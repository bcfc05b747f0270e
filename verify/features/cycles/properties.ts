/**
 * The cycle model gives what the software path gives.
 *
 * @module
 */
import fc from "fast-check";
import {
  EIGHT_BIT_420,
  SliceType,
  Structure,
} from "../../../core/h264/backend.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { h264Streams } from "../../mod.ts";
import {
  damageSlices,
  type Edit,
  edits,
} from "../../codecs/h264/paths/damage.ts";
import {
  type NoisySlice,
  plainSlices,
} from "../../codecs/h264/paths/properties.ts";
import type { Property } from "../../harness/property.ts";
import { Comparison } from "./compare.ts";

/** Valid streams of the profiles that the model has, as bytes. */
export const streams: fc.Arbitrary<Uint8Array> = h264Streams(fc, {
  tools: { professional: false },
})
  .map(({ bytes }) => bytes);

export const cyclesOnStreams: Property<Uint8Array> = {
  name: "cycles-streams",
  claim: "The cycle model gives the software path's records and last bit",
  arbitrary: streams,
  predicate(bytes: Uint8Array): void {
    const { faults } = new Comparison().stream(bytes);
    if (faults > 0) throw new Error(`${faults} valid slices were refused`);
  },
};

export const cyclesOnDamage: Property<{ bytes: Uint8Array; edits: Edit[] }> = {
  name: "cycles-damage",
  claim: "The cycle model stops where the software path does in damaged slices",
  arbitrary: fc.record({ bytes: streams, edits }),
  predicate({ bytes, edits }): void {
    new Comparison().stream(damageSlices(bytes, edits));
  },
};

/** Takes noise as the data of a slice in a tiny picture. */
export function compareNoise(comparison: Comparison, slice: NoisySlice): void {
  const { widthInMbs, coding, sliceType, references } = slice;
  const chromaFormatIdc = Math.min(slice.chromaFormatIdc, 1);
  const structure = coding === "field" ? Structure.Top : Structure.Frame;
  comparison.slice((parser, emit) =>
    parser(
      { ...EIGHT_BIT_420, chromaFormatIdc, widthInMbs, heightInMbs: 4 },
      { structure, mbaff: coding === "mbaff" },
      {
        payload: Uint8Array.from(slice.bytes),
        headerBits: slice.headerBits,
        sliceType,
        firstMbAddr: 0,
        cabac: slice.cabac,
        cabacInitIdc: slice.cabacInitIdc,
        sliceQp: Math.max(slice.sliceQp, 0),
        numRefIdxActive: [
          sliceType === SliceType.I ? 0 : references,
          sliceType === SliceType.B ? references : 0,
        ],
        transform8x8Mode: slice.transform8x8Mode,
        direct8x8Inference: true,
      },
      emit,
    )
  );
}

export const cyclesOnNoise: Property<NoisySlice> = {
  name: "cycles-noise",
  claim: "The cycle model makes of noise what the software path does",
  arbitrary: fc.noBias(plainSlices)
    .filter(({ sliceType }) => sliceType <= SliceType.I),
  predicate: (slice) => compareNoise(new Comparison(), slice),
};

/** The fuzz target. */
export function cycles(): Trial[] {
  return [
    { ...cyclesOnStreams, numRuns: 200 },
    { ...cyclesOnDamage, numRuns: 200 },
    { ...cyclesOnNoise, numRuns: 3000 },
  ];
}
