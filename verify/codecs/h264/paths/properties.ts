/**
 * The two entropy paths make the same of bad input.
 *
 * @module
 */
import { isIntra } from "../../../../core/h264/slice_header.ts";
import fc from "fast-check";
import {
  EIGHT_BIT_420,
  isDeep,
  type Reference,
  type SampleFormat,
  type SliceJob,
  SliceType,
  Structure,
} from "../../../../core/h264/backend.ts";
import { loadH264Module } from "../../../../hw/host/h264/backend.ts";
import { h264Streams } from "../../../mod.ts";
import type { Property } from "../../../harness/property.ts";
import { comparePaths } from "./compare.ts";
import { damageSlices, type Edit, edits } from "./damage.ts";
import { TwinBackend } from "./twin_backend.ts";

const FLAT = Array.from(
  { length: 12 },
  (_, i) => new Uint8Array(i < 6 ? 16 : 64).fill(16),
);

const byte = fc.nat(255);
export const noise: fc.Arbitrary<number[]> = fc.constantFrom(0, 255).chain((
  common,
) =>
  fc.array(fc.oneof(byte, byte, fc.constant(common)), {
    maxLength: 60,
    size: "max",
  })
);

/** Noise as the data of a slice in a tiny picture. */
export interface NoisySlice {
  readonly widthInMbs: number;
  readonly chromaFormatIdc: number;
  /** Default: 8 bits for all planes. */
  readonly depths?: Pick<SampleFormat, "bitDepthLuma" | "bitDepthChroma">;
  readonly coding: "frame" | "field" | "mbaff";
  readonly sliceType: SliceJob["sliceType"];
  readonly references: number;
  readonly cabac: boolean;
  readonly cabacInitIdc: number;
  readonly sliceQp: number;
  readonly transform8x8Mode: boolean;
  readonly headerBits: number;
  readonly bytes: readonly number[];
}

const depth = fc.integer({ min: 8, max: 14 });

/** Slices of 8-bit 4:2:0 and monochrome. */
export const plainSlices: fc.Arbitrary<NoisySlice> = fc.record({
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

/** The same in the other formats. SliceQPY moves down with its range. */
const deepSlices: fc.Arbitrary<NoisySlice> = fc.tuple(
  plainSlices,
  fc.nat(3),
  fc.record({ bitDepthLuma: depth, bitDepthChroma: depth }),
).map(([slice, chromaFormatIdc, depths]) => {
  const sliceQp = slice.sliceQp -
    (slice.sliceQp % 2) * 6 * (depths.bitDepthLuma - 8);
  return { ...slice, chromaFormatIdc, depths, sliceQp };
});

export function formatOf(
  { chromaFormatIdc, depths }: NoisySlice,
): SampleFormat {
  return { ...EIGHT_BIT_420, chromaFormatIdc, ...depths };
}

/** `twin` must run the module that the slice's format needs. */
export function decodeNoise(twin: TwinBackend, slice: NoisySlice): void {
  const { widthInMbs, coding, sliceType, references } = slice;
  const structure = coding === "field" ? Structure.Top : Structure.Frame;
  const picture = { surface: 0, structure, topPoc: 4, bottomPoc: 5 };
  const reference = { ...picture, surface: 1, longTerm: false, topPoc: 0 };
  const numRefIdxActive: [number, number] = [
    isIntra(sliceType) ? 0 : references,
    sliceType === SliceType.B ? references : 0,
  ];
  const list = (count: number): Reference[] => Array(count).fill(reference);
  twin.configure({
    ...formatOf(slice),
    widthInMbs,
    heightInMbs: 4,
  });
  twin.beginPicture({
    ...picture,
    mbaff: coding === "mbaff",
    concealment: { mode: "motion" },
  });
  twin.decodeSlice({
    constrainedIntraPred: false,
    ...slice,
    payload: Uint8Array.from(slice.bytes),
    firstMbAddr: 0,
    numRefIdxActive,
    direct8x8Inference: true,
    lists: [list(numRefIdxActive[0]), list(numRefIdxActive[1])],
    weights: "default",
    directSpatial: true,
    chromaQpOffsets: [0, 0],
    scalingLists: FLAT,
    deblockIdc: 1,
    filterOffsetA: 0,
    filterOffsetB: 0,
  });
  twin.endPicture();
}

/**
 * Noise meets the end of the data and the end of the picture far more often than
 * damage to a real stream does.
 */
export const pathsOnNoise: Property<NoisySlice> = {
  name: "h264-paths-noise",
  claim: "Both entropy paths make the same of noise",
  arbitrary: fc.noBias(fc.oneof(plainSlices, deepSlices)),
  async predicate(slice: NoisySlice): Promise<void> {
    const agreement = { slices: 0, records: 0, faults: 0 };
    const twin = new TwinBackend(
      await loadH264Module(isDeep(formatOf(slice))),
      agreement,
    );
    try {
      decodeNoise(twin, slice);
    } finally {
      twin.dispose();
    }
  },
};

export const pathsOnDamage: Property<{ bytes: Uint8Array; edits: Edit[] }> = {
  name: "h264-paths-damage",
  claim: "Both entropy paths stop alike in damaged slices",
  arbitrary: fc.record({
    bytes: h264Streams(fc).map(({ bytes }) => bytes),
    edits,
  }),
  async predicate({ bytes, edits }): Promise<void> {
    await comparePaths(damageSlices(bytes, edits));
  },
};
