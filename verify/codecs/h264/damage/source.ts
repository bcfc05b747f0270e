/** The H.264 streams that damage starts from. @module */
import { makeNal, NalType } from "../../../../core/h264/nal.ts";
import { SliceReader } from "../../../../core/h264/slice_reader.ts";
import fixtures from "../../../../fixtures/fixtures.json" with { type: "json" };
import type { DamageSource } from "../../h26x/inputs.ts";
import { type H264StreamOptions, recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";

/** From this width on, the rows of a surface have no slack between them. */
const TIGHT_WIDTH_IN_MBS = 12;
/** A seed stream is cut to about this many macroblocks, to keep inputs cheap. */
const MACROBLOCKS = 48;

function generatedStream(
  seed: number,
  options?: H264StreamOptions,
): Uint8Array {
  const [sequence] = recipeOf(seed, options);
  const shape = seed % 8 === 0
    ? { widthInMbs: TIGHT_WIDTH_IN_MBS, heightInMbs: 1 }
    : sequence;
  const { widthInMbs, heightInMbs } = shape;
  const length = Math.max(3, MACROBLOCKS / widthInMbs / heightInMbs);
  const frames = sequence.frames.slice(0, Math.min(length, 12));
  const recipe = [{ ...sequence, widthInMbs, heightInMbs, frames }];
  return buildStream(recipe).bytes;
}

export function h264Source(options?: H264StreamOptions): DamageSource {
  return {
    headerBytes: 1,
    kindOf([header]) {
      const type = header & 31;
      if (type >= NalType.Slice && type <= NalType.IdrSlice) return "slice";
      return type === NalType.Sps
        ? "sps"
        : type === NalType.Pps
        ? "pps"
        : undefined;
    },
    drawHeader: (
      dice,
      [header],
    ) => [dice.below(4) << 5 | dice.pick([header & 31, 1, 5, dice.below(32)])],
    seiHeader: [NalType.Sei],
    seiTypes: [1, 4, 5, 6, 45, 47, 137, 144],
    createReader(onDamage) {
      const slices = new SliceReader(({ type }) =>
        type === "damage" && onDamage()
      );
      return (data) => {
        slices.read(makeNal(data));
        // Only slices with CAVLC wait for partitions, and may come in numbers.
        let slice;
        for (let next; (next = slices.take());) slice = next;
        return slice?.header.pps.cabac ? "ones" : undefined;
      };
    },
    record: Uint8Array.of(1, 100, 0, 30, 0xff, 0xe0, 0),
    generate: (seed) => generatedStream(seed, options),
    fixtures: fixtures.map(({ file }) => file).filter((file) =>
      file.endsWith(".264")
    ),
  };
}
