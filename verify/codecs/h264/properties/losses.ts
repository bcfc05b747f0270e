/**
 * What redundant slices and data partitions save of a picture. The loss always
 * hits a stream's last picture, which is not deblocked, so that each macroblock
 * can be held against the stream that it must come from.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Structure } from "../../../../core/h264/backend.ts";
import { MB_I_PCM } from "../../../../core/h264/record.ts";
import type { DecoderOptions } from "../../../../mod.ts";
import { annexB, play, unitsOf } from "../../../../streams/test_support.ts";
import { Dice, times } from "../../../harness/dice.ts";
import type { DrawnSlice } from "../generate/picture.ts";
import { type H264StreamOptions, recipeOf } from "../generate/recipe.ts";
import { drawSequence, type Sequence } from "../generate/sequence.ts";
import { writeStream } from "../generate/stream.ts";
import { isIntra, isIntra16x16, type Macroblock } from "../model/macroblock.ts";
import { NalType } from "../model/nal.ts";
import { isMbaff, type Slice } from "../model/syntax.ts";
import { seeds } from "./extended.ts";
import type { Property } from "../../../harness/property.ts";

const WAYS: readonly DecoderOptions[] = [
  {},
  { entropy: "software" },
  { threads: 2 },
];

/** The last frame of a stream, and the damage that decoding it met. */
interface Ending {
  readonly concealed: boolean;
  readonly damage: readonly string[];
  /** The samples of a macroblock of the last picture. */
  samples(address: number): number[];
}

/** A sequence whose last picture can be coded in other ways. */
class Trial {
  readonly slices: readonly DrawnSlice[];
  readonly #sequence: Sequence;

  constructor(seed: number, tools: H264StreamOptions["tools"]) {
    const [recipe] = recipeOf(seed, {
      tools: {
        extendedProfile: true,
        cropping: false,
        gaps: false,
        deblocking: false,
        ...tools,
      },
    });
    const frames = recipe.frames.slice(0, 2 + seed % 3);
    this.#sequence = drawSequence({ ...recipe, frames }, 0);
    this.slices = this.#sequence.frames.at(-1)!.pictures.at(-1)!.slices;
  }

  /** The stream with these slices in its last picture. */
  write(slices: readonly DrawnSlice[]): Uint8Array {
    const { frames } = this.#sequence, frame = frames.at(-1)!;
    const last = { ...frame.pictures.at(-1)!, slices };
    const pictures = frame.pictures.with(-1, last);
    const sequence = {
      ...this.#sequence,
      frames: frames.with(-1, { ...frame, pictures }),
    };
    return writeStream([sequence]).bytes;
  }

  async decode(bytes: Uint8Array, options?: DecoderOptions): Promise<Ending> {
    const { frames, events, error } = await play(bytes, {
      ...options,
      order: "decode",
    });
    assert.ifError(error);
    assert.equal(frames.length, this.#sequence.frames.length);
    const { planes, concealed } = frames.at(-1)!;
    const { slice } = this.slices[0];
    return {
      concealed,
      damage: events.filter((event) => event !== "key-frame-needed"),
      samples: (address) =>
        planes.flatMap(({ data, stride }, plane) => {
          const size = plane === 0 ? 16 : 8;
          const [x, y, step] = cornerOf(slice, address, size);
          return times(size, (i) => (y + i * step) * stride + x)
            .flatMap((start) => [...data.subarray(start, start + size)]);
        }),
    };
  }
}

/**
 * A macroblock's first column and row in the frame, and the step between its
 * rows. Of a field pair this gives halves, which are as good for whole pairs.
 */
function cornerOf(slice: Slice, address: number, size: number): number[] {
  const { structure } = slice.picture, width = slice.pps.sps.widthInMbs;
  const unit = address >> Number(isMbaff(slice));
  const x = unit % width * size, y = Math.floor(unit / width) * size;
  if (isMbaff(slice)) return [x, 2 * y + address % 2 * size, 1];
  if (structure === Structure.Frame) return [x, y, 1];
  return [x, 2 * y + Number(structure === Structure.Bottom), 2];
}

function changed(drawn: DrawnSlice, change: Partial<Slice>): DrawnSlice {
  return { ...drawn, slice: { ...drawn.slice, ...change } };
}

function addressesOf(slices: readonly DrawnSlice[]): number[] {
  return slices.flatMap(({ slice }) =>
    slice.macroblocks.map((mb) => mb.address)
  );
}

export const redundantSlicesStandIn: Property<number> = {
  name: "h264-redundant-loss",
  claim: "A lost macroblock is that of the first redundant picture that has it",
  arbitrary: seeds,
  async predicate(seed: number): Promise<void> {
    const dice = new Dice(seed).fork(1);
    const trial = new Trial(seed, { redundantSlices: true });
    const share = dice.pick([0.3, 0.6, 1]);
    const arrived = trial.slices.filter(({ slice }) =>
      slice.redundantPicCnt || !dice.chance(share)
    );
    const countOf = ({ slice }: DrawnSlice): number =>
      slice.redundantPicCnt ?? 0;
    if (!arrived.some(countOf)) return;

    const expected = new Map<number, number[]>();
    for (const count of new Set(arrived.map(countOf))) {
      const own = arrived.filter((slice) => countOf(slice) === count);
      // The whole primary picture, or a redundant one as if it were primary.
      const alone = count === 0
        ? trial.slices
        : own.map((slice) => changed(slice, { redundantPicCnt: undefined }));
      const { samples } = await trial.decode(trial.write(alone), {
        showUnrecovered: true,
      });
      for (const address of addressesOf(own)) {
        if (!expected.has(address)) expected.set(address, samples(address));
      }
    }
    const lossy = arrived.length < trial.slices.length;
    for (const way of WAYS) {
      const ending = await trial.decode(trial.write(arrived), way);
      assert.deepEqual(ending.damage, lossy ? ["missing-slice"] : []);
      assert.equal(ending.concealed, lossy);
      for (const [address, samples] of expected) {
        assert.deepEqual(
          ending.samples(address),
          samples,
          `Macroblock ${address}`,
        );
      }
    }
  },
};

/** Whether a macroblock has syntax in partition B or C. */
function hasLevels(mb: Macroblock): boolean {
  return mb.cbp > 0 || isIntra16x16(mb) || mb.type === MB_I_PCM;
}

/** The last picture's stream without any partition B, or without any C. */
function withoutPartitions(trial: Trial, type: number): Uint8Array {
  const lost = trial.slices.filter(({ slice }) =>
    slice.sliceId !== undefined &&
    slice.macroblocks.some((mb) =>
      hasLevels(mb) && isIntra(mb) === (type === NalType.PartitionB)
    )
  );
  const units = unitsOf(trial.write(trial.slices));
  const all = units.filter((unit) => (unit[0] & 31) === type);
  const dropped = all.slice(all.length - lost.length);
  return annexB(units.filter((unit) => !dropped.includes(unit)));
}

export const partitionLoss: Property<number> = {
  name: "h264-partition-loss",
  claim:
    "A picture that lacks a partition comes out flagged, with what arrived",
  arbitrary: seeds,
  async predicate(seed: number): Promise<void> {
    const lostB = seed % 2 === 0;
    const trial = new Trial(seed, { partitions: true, redundantSlices: false });
    const isLost = (slice: Slice, mb: Macroblock): boolean =>
      slice.sliceId !== undefined && hasLevels(mb) && isIntra(mb) === lostB;
    // Lost inter levels are as if 0. Constrained intra prediction keeps all else.
    const { samples } = await trial.decode(
      trial.write(trial.slices.map((drawn) =>
        changed(drawn, {
          macroblocks: drawn.slice.macroblocks.map((mb) =>
            !lostB && isLost(drawn.slice, mb)
              ? { ...mb, levels: mb.levels.map(() => 0) }
              : mb
          ),
        })
      )),
    );
    const sound = trial.slices.flatMap(({ slice }) => {
      const { macroblocks, pps } = slice;
      const first = macroblocks.findIndex((mb) => isLost(slice, mb));
      const all = first < 0 || !lostB && pps.constrainedIntraPred;
      const end = all ? undefined : first - first % (isMbaff(slice) ? 2 : 1);
      return macroblocks.slice(0, end);
    });
    const hit = trial.slices.filter(({ slice }) =>
      slice.macroblocks.some((mb) => isLost(slice, mb))
    );

    const bytes = withoutPartitions(
      trial,
      lostB ? NalType.PartitionB : NalType.PartitionC,
    );
    const whole = addressesOf(trial.slices);
    let first: number[][] | undefined;
    for (const way of WAYS) {
      const ending = await trial.decode(bytes, way);
      assert.deepEqual(ending.damage, hit.map(() => "missing-slice"));
      assert.equal(ending.concealed, hit.length > 0);
      for (const { address } of sound) {
        assert.deepEqual(
          ending.samples(address),
          samples(address),
          `Macroblock ${address}`,
        );
      }
      assert.deepEqual(
        whole.map(ending.samples),
        first ??= whole.map(ending.samples),
      );
    }
  },
};
