/**
 * The two entropy paths make the same of bad input with the tools of the
 * Extended profile.
 *
 * @module
 */
import fc from "fast-check";
import { SliceType } from "../../../../core/h264/backend.ts";
import { h264Streams } from "../../../mod.ts";
import { EXTENDED } from "../properties/extended.ts";
import type { Property } from "../../../harness/property.ts";
import { edits } from "./damage.ts";
import {
  noise,
  type NoisySlice,
  pathsOnDamage,
  pathsOnNoise,
  plainSlices,
} from "./properties.ts";

const optional = <T>(value: fc.Arbitrary<T>): fc.Arbitrary<T | undefined> =>
  fc.option(value, { nil: undefined, freq: 3 });

const partition = optional(fc.record({
  payload: noise.map((bytes) => Uint8Array.from(bytes)),
  headerBits: fc.nat(8),
}));

const tools = fc.record({
  sliceType: fc.constantFrom(...Object.values(SliceType)),
  sliceQs: fc.nat(51),
  spForSwitch: fc.boolean(),
  constrainedIntraPred: fc.boolean(),
  partitions: optional(fc.record({ b: partition, c: partition })),
  groups: optional(fc.array(fc.nat(2), { minLength: 12, maxLength: 12 })),
});

export const extendedPathsOnNoise: Property<NoisySlice> = {
  ...pathsOnNoise,
  name: "h264-paths-extended-noise",
  claim: "Both entropy paths make the same of noise in partitions and groups",
  arbitrary: fc.noBias(fc.tuple(plainSlices, tools)).map(
    ([slice, { groups, ...rest }]) => {
      const { widthInMbs, coding } = slice;
      const size = widthInMbs * (coding === "field" ? 2 : 4);
      const pairs = Number(coding === "mbaff");
      return {
        ...slice,
        ...rest,
        chromaFormatIdc: 1,
        cabac: false,
        transform8x8Mode: false,
        sliceGroups: groups &&
          new Uint8Array(size).map((_, i) => groups[i >> pairs]),
        newSliceGroups: groups !== undefined,
      };
    },
  ),
};

export const extendedPathsOnDamage: typeof pathsOnDamage = {
  ...pathsOnDamage,
  name: "h264-paths-extended-damage",
  claim:
    "Both entropy paths stop alike in damaged slices of the Extended profile",
  arbitrary: fc.record({
    bytes: h264Streams(fc, EXTENDED).map(({ bytes }) => bytes),
    // Some units stay whole, so that damage is also met behind a sound header.
    edits: edits.map((all) =>
      all.map((edit) =>
        edit.at % 3 === 0 ? { at: 0, flip: 0, insert: [], cut: false } : edit
      )
    ),
  }),
};
