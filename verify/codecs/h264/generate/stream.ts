/**
 * Writes drawn sequences as a byte stream, and says what a decoder must find.
 *
 * @module
 */
import type { Structure } from "../../../../core/h264/backend.ts";
import type { SliceEnd } from "../model/element_writer.ts";
import { appendNal, NalType } from "../model/nal.ts";
import { writePps, writeSps } from "../model/parameter_sets.ts";
import { toRecord } from "../model/record.ts";
import { cropUnits } from "../model/sample_format.ts";
import { writeSlice } from "../model/slice.ts";
import type { Pps, Sps, Tally } from "../model/syntax.ts";
import { byOutputOrder } from "./bumping.ts";
import { Dice, times } from "../../../harness/dice.ts";
import { type Frame, parities } from "./frames.ts";
import type { Recipe } from "./recipe.ts";
import {
  type CodedFrame,
  drawSequence,
  type Picture,
  type Sequence,
} from "./sequence.ts";

/** A frame that a generated stream holds. */
export interface ExpectedFrame {
  /** Its place in decoding order, from 0. */
  readonly index: number;
  /** Where its first access unit starts in the stream. */
  readonly byteOffset: number;
  /** After cropping. */
  readonly width: number;
  /** After cropping. */
  readonly height: number;
  /** Whether no_output_of_prior_pics_flag lets a decoder leave it out (C.4.4). */
  readonly discardable: boolean;
}

/** A valid H.264 stream. */
export interface H264Stream {
  /** The stream, in the format of Annex B. */
  readonly bytes: Uint8Array;
  /** Its frames, in output order. */
  readonly frames: readonly ExpectedFrame[];
}

/** An entry of a reference picture list. */
export interface ExpectedReference {
  /** The `index` of its frame. */
  readonly frame: number;
  readonly structure: Structure;
  readonly longTerm: boolean;
}

/** What a decoder must make of a slice. */
export interface ExpectedSlice extends SliceEnd {
  /** The `index` of its frame. */
  readonly frame: number;
  /** The order counts of the fields that its picture covers. */
  readonly poc: readonly number[];
  /** `null` stands for a frame that fills a gap in frame_num. */
  readonly lists: readonly (readonly (ExpectedReference | null)[])[];
  readonly records: readonly Uint8Array[];
}

/** A stream with all that the model knows about it. */
export interface ModelStream extends H264Stream {
  /** The primary slices, in the order in which they begin. */
  readonly slices: readonly ExpectedSlice[];
}

/** Builds the stream of a recipe. */
export function buildStream(recipe: Recipe, tally?: Tally): ModelStream {
  return writeStream(recipe.map(drawSequence), tally);
}

export function writeStream(
  sequences: readonly Sequence[],
  tally?: Tally,
): ModelStream {
  const writer = new StreamWriter(tally);
  const frames = sequences.flatMap((sequence, i) => {
    const next = sequences[i + 1]?.frames[0].pictures[0].slices[0].slice;
    const dropped = next?.picture.idr?.noOutputOfPriorPics
      ? sequence.waiting
      : 0;
    return writer.writeSequence(sequence, dropped);
  });
  return {
    bytes: Uint8Array.from(writer.bytes),
    frames,
    slices: writer.slices,
  };
}

class StreamWriter {
  readonly bytes: number[] = [];
  readonly slices: ExpectedSlice[] = [];
  readonly #tally: Tally | undefined;
  readonly #indices = new Map<Frame, number>();
  /** What each id stands for. */
  readonly #pps = new Map<number, Pps>();

  constructor(tally: Tally | undefined) {
    this.#tally = tally;
  }

  /** Gives the frames in output order, the last `dropped` of them discardable. */
  writeSequence(
    { sps, recipe, frames }: Sequence,
    dropped: number,
  ): ExpectedFrame[] {
    const padding = new Dice(
      recipe.tools.includes("padding") ? recipe.seed : 0,
    );
    const order = new Dice(
      recipe.tools.includes("arbitraryOrder") ? recipe.seed : 0,
    ).fork(1);
    const offsets = new Map<CodedFrame, number>();
    for (const coded of frames.filter(({ frame }) => frame.exists)) {
      offsets.set(coded, this.bytes.length);
      this.#indices.set(coded.frame, this.#indices.size);
      for (const picture of coded.pictures) {
        this.#writePicture(picture, padding, order);
      }
    }
    return [...offsets.keys()].sort(byOutputOrder).map((coded, i) => ({
      index: this.#indices.get(coded.frame)!,
      byteOffset: offsets.get(coded)!,
      ...croppedSize(sps),
      discardable: i >= offsets.size - dropped,
    }));
  }

  /** Writes an access unit. `padding` draws what a decoder must pass over. */
  #writePicture({ slices, poc }: Picture, padding: Dice, order: Dice): void {
    const { bytes } = this;
    const { pps, picture } = slices[0].slice;
    // A primary_pic_type of 7 allows any slice type.
    if (padding.chance(0.3)) {
      appendNal(bytes, 0, NalType.AccessUnitDelimiter, [0xf0]);
    }
    const repeat = padding.chance(0.15);
    if (picture.idr || repeat) {
      appendNal(bytes, 3, NalType.Sps, writeSps(pps.sps));
    }
    for (const own of new Set(slices.map(({ slice }) => slice.pps))) {
      if (own === this.#pps.get(own.id) && !repeat) continue;
      appendNal(bytes, 3, NalType.Pps, writePps(own));
      this.#pps.set(own.id, own);
    }

    /** Partitions B and C that are put off, as arbitrary order allows. */
    const late: number[] = [];
    slices.forEach(({ slice, current, lists, longTerm }, i) => {
      const { rbsp, partitions = [], ...end } = writeSlice(slice, this.#tally);
      const zeroWords = pps.cabac ? padding.pick([0, 0, 1, 3]) : 0;
      appendNal(
        bytes,
        picture.nalRefIdc,
        picture.idr
          ? NalType.IdrSlice
          : slice.sliceId === undefined
          ? NalType.Slice
          : NalType.PartitionA,
        [...rbsp, ...times(2 * zeroWords, () => 0)],
        i === 0 || padding.chance(0.5),
      );
      const target = order.chance(0.4) ? late : bytes;
      partitions.forEach((rbsp, c) => {
        const type = c ? NalType.PartitionC : NalType.PartitionB;
        if (rbsp) appendNal(target, picture.nalRefIdc, type, rbsp);
      });
      const next = slices[i + 1]?.slice;
      if (!next || next.redundantPicCnt !== slice.redundantPicCnt) {
        for (const byte of late.splice(0)) bytes.push(byte);
      }
      if (padding.chance(0.2)) {
        appendNal(bytes, 0, NalType.Filler, [0xff, 0xff, 0x80]);
      }
      if (padding.chance(0.2)) bytes.push(...times(padding.below(5), () => 0));
      // The primary picture is whole, so a decoder passes over a redundant one.
      if (slice.redundantPicCnt) return;
      this.slices.push({
        ...end,
        frame: this.#indices.get(current.frame)!,
        poc: parities(picture.structure).map((parity) => poc[parity]),
        lists: lists.map((entries, list) =>
          entries.map(({ frame, structure }, refIdx) =>
            frame.exists
              ? {
                frame: this.#indices.get(frame)!,
                structure,
                longTerm: longTerm[list][refIdx],
              }
              : null
          )
        ),
        records: slice.macroblocks.map((mb) => toRecord(slice, mb)),
      });
    });
  }
}

/** 7.4.2.1.1. */
function croppedSize(sps: Sps): { width: number; height: number } {
  const [left, right, top, bottom] = sps.crop ?? [0, 0, 0, 0];
  const [unitX, unitY] = cropUnits(sps);
  return {
    width: 16 * sps.widthInMbs - unitX * (left + right),
    height: 16 * sps.heightInMbs -
      unitY * (sps.frameMbsOnly ? 1 : 2) * (top + bottom),
  };
}
