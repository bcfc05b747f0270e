/** Builds the byte stream of a recipe, and says what a decoder must find in it. @module */
import { NalType } from "../../../../core/hevc/nal.ts";
import type { Pps, SliceHeader, Sps } from "../../../../core/hevc/syntax.ts";
import { escaped } from "../../../harness/bit_writer.ts";
import { times } from "../../../harness/dice.ts";
import { Tally } from "../model/element_writer.ts";
import { writePps, writeSps, writeVps } from "../model/parameter_sets.ts";
import { writeSliceHeader } from "../model/slice_header.ts";
import type { ExpectedFrame } from "../../h264/generate/stream.ts";
import { Canvas } from "./canvas.ts";
import { drawPps, drawSps } from "./parameter_sets.ts";
import { Chooser, type Recipe } from "./recipe.ts";
import { drawSegmentData } from "./segment_data.ts";
import { drawSegments, type SegmentOutline } from "./slices.ts";
import { drawStructure, outputOf, type PictureOutline } from "./structure.ts";

/** A valid HEVC stream. */
export interface HevcStream {
  /** The stream, in the format of Annex B. */
  readonly bytes: Uint8Array;
  /** The frames that a decoder gives, in order. None of them is `discardable`. */
  readonly frames: readonly ExpectedFrame[];
}

/** What a decoder must make of a slice segment. */
export interface ExpectedSegment extends Pick<SegmentOutline, "lists"> {
  readonly picture: PictureOutline;
  readonly header: SliceHeader;
}

/** A stream, with all that the model knows about it. */
export interface ModelStream extends HevcStream {
  readonly sps: Sps;
  readonly pictures: readonly PictureOutline[];
  /** Its NAL units, each from its header on. */
  readonly units: readonly Uint8Array[];
  readonly segments: readonly ExpectedSegment[];
  readonly tally: Tally;
  /** The coding units of each picture. */
  readonly canvases: readonly Canvas[];
}

export function buildStream(recipe: Recipe): ModelStream {
  const pictures = drawStructure(new Chooser(recipe, 1), recipe.pictures);
  const dice = new Chooser(recipe, 2);
  const sps = drawSps(dice, recipe, pictures);
  const sets = [writeVps(sps), writeSps(sps, dice)];
  const tally = new Tally();
  const units: Uint8Array[] = [],
    segments: ExpectedSegment[] = [],
    offsets: number[] = [];
  const bytes: number[] = [];
  const add = (
    type: number,
    payload: readonly number[],
    temporalId = 0,
    layerId = 0,
  ): void => {
    const unit = Uint8Array.from(
      [type << 1, layerId << 3 | temporalId + 1].concat(payload),
    );
    units.push(unit);
    bytes.push(0, 0, 0, 1);
    for (const byte of unit) bytes.push(byte);
  };

  const canvases: Canvas[] = [];
  let pps: Pps | undefined;
  for (const picture of pictures) {
    const { index, nalType, temporalId } = picture;
    const dice = new Chooser(recipe, 3 + index);
    if (picture.afterEnd) add(NalType.EndOfSequence, []);
    offsets.push(bytes.length);
    // pic_type 2 allows all types of slice.
    if (dice.uses("ignoredSyntax", 0.5)) {
      add(NalType.Delimiter, [0x50], temporalId);
    }
    const repeatsSets = index === 0 || nalType >= NalType.BlaWLp;
    if (repeatsSets) {
      sets.forEach((rbsp, i) => add(NalType.Vps + i, escaped(rbsp)));
    }
    if (!pps || repeatsSets || dice.chance(0.4) && temporalId === 0) {
      add(NalType.Pps, escaped(writePps(pps = drawPps(dice, sps), dice)));
    }
    const earlier = pictures.slice(0, index).filter(({ sequence }) =>
      sequence === picture.sequence
    );
    const outlines = drawSegments(dice, pps, picture, earlier);
    canvases.push(new Canvas(dice, pps));
    drawSegmentData(canvases[index], outlines, tally).forEach(
      (substreams, i) => {
        const { header, lists } = outlines[i];
        // Each part ends with a stop bit, so it can be escaped by itself.
        const parts = substreams.map(escaped);
        const entryPointOffsets = parts.slice(0, -1).map(({ length }) =>
          length
        );
        const head = writeSliceHeader(header, nalType, entryPointOffsets, dice);
        const padded = i === outlines.length - 1 &&
          dice.uses("ignoredSyntax", 0.3);
        add(
          nalType,
          escaped(head).concat(...parts, padded ? [0, 0, 3, 0, 0, 3] : []),
          temporalId,
        );
        segments.push({
          picture,
          lists,
          header: { ...header, entryPointOffsets, headerBytes: head.length },
        });
      },
    );
    if (dice.uses("ignoredSyntax", 0.5)) {
      const noise = [...times(dice.below(9), () => dice.between(4, 255)), 0x80];
      dice.pick([
        () => add(NalType.Filler, [0xff, 0xff, 0x80], temporalId),
        () => add(dice.pick([45, 46, 47, 56, 62, 63]), noise, temporalId),
        () => add(nalType, noise, temporalId, dice.between(1, 31)),
      ])();
    }
  }
  const width = sps.width - sps.crop.left - sps.crop.right,
    height = sps.height - sps.crop.top - sps.crop.bottom;
  const frames = outputOf(pictures, sps.maxNumReorderPics)
    .map(({ index }) => ({
      index,
      byteOffset: offsets[index],
      width,
      height,
      discardable: false,
    }));
  return {
    bytes: Uint8Array.from(bytes),
    frames,
    sps,
    pictures,
    units,
    segments,
    tally,
    canvases,
  };
}
