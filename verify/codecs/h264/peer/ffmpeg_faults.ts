/**
 * Where FFmpeg 5.1 departs from the standard. `steer.ts` keeps streams clear of
 * these rules. In any other stream FFmpeg may differ from the first frame on that
 * one applies to, and the reference decoder is asked about those frames.
 *
 * The causes given here are inferred from FFmpeg's output; those for deep and
 * lossless samples are read in its source. For each rule, `properties/settled.txt`
 * keeps a stream on which the reference decoder sides with framepipe.
 *
 * @module
 */
import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import { MB_I_16X16, MB_I_PCM } from "../../../../core/h264/record.ts";
import { Pred } from "../../../../core/h264/tables/macroblock_types.ts";
import { EXTENDED_TOOLS } from "../generate/extended.ts";
import { type Frame, pocOf, same } from "../generate/frames.ts";
import type { DrawnSlice } from "../generate/picture.ts";
import { scaledQp } from "../generate/residual.ts";
import type { CodedFrame, Picture, Sequence } from "../generate/sequence.ts";
import {
  isIntra,
  isIntra16x16,
  type Macroblock,
  partitions,
} from "../model/macroblock.ts";
import { locate } from "../model/neighbours.ts";
import { PROFILE_CAVLC_444 } from "../model/parameter_sets.ts";
import { planesOf } from "../model/sample_format.ts";
import { isMbaff, type PictureHeader } from "../model/syntax.ts";
import { isUnpaired } from "./judge.ts";

/** A slice, and where it stands. */
interface Place extends DrawnSlice {
  readonly picture: Picture;
  /** The frames of its sequence before its own, in decoding order. */
  readonly earlier: readonly CodedFrame[];
  readonly sequence: Sequence;
  /** Whether a frame may have a sample at an end of its range. */
  readonly maySaturate: (frame: Frame) => boolean;
}

/** The first rule that applies to a sequence. */
export interface Fault {
  readonly rule: string;
  /** How many frames are decoded before it applies. */
  readonly after: number;
}

export const RULES: Readonly<Record<string, (place: Place) => boolean>> = {
  // It refuses these formats and tools.
  "lacks-extended-tools": ({ sequence }) =>
    EXTENDED_TOOLS.some((tool) => sequence.recipe.tools.includes(tool)),
  "lacks-differing-depths": ({ sequence: { sps } }) =>
    sps.bitDepthLuma !== sps.bitDepthChroma,
  "lacks-11-bits": ({ sequence }) => sequence.sps.bitDepthLuma === 11,
  "lacks-13-bits": ({ sequence }) => sequence.sps.bitDepthLuma === 13,

  // Filtering a P macroblock, it ignores list 1 of a B neighbour (8.7.2.1).
  "p-slice-beside-b-slice": ({ slice, picture, current }) =>
    slice.type === SliceType.P && slice.deblockIdc === 0 &&
    picture.slices.some(({ slice: other }) =>
      other.type === SliceType.B && other.firstMbAddr < slice.firstMbAddr &&
      other.macroblocks.some(({ address }) =>
        current.frame.motion[slice.colourPlaneId][current.structure]![address]
          .refIdx.slice(4).some((
            refIdx,
          ) => refIdx >= 0)
      )
    ),

  // It keeps one pair of lists for a picture, that of its last slice, and maps
  // the indices of all co-located blocks through it (8.4.1.2.3).
  "colocated-slice-lists": (place) =>
    !place.slice.directSpatial && usesDirect(place) &&
    colocatedPictures(place).some(({ slices }) =>
      slices.some(({ lists }) =>
        lists.some((list, x) =>
          list.some((entry, i) => !same(slices.at(-1)!.lists[x]?.[i], entry))
        )
      )
    ),

  // It asks the other field of the co-located frame how that frame was coded,
  // also where that field is the current one, or does not exist (8.4.1.2.1).
  "colocated-field-alone": (place) => {
    const { current, lists } = place;
    if (!usesDirect(place) || lists[1][0].structure === current.structure) {
      return false;
    }
    const { frame } = lists[1][0];
    return frame === current.frame || frame.poc.includes(Infinity);
  },

  // It applies explicit bi-prediction weights to chroma that does not exist.
  "monochrome-bi-weights": ({ slice }) =>
    slice.pps.sps.chromaFormatIdc === 0 && slice.type === SliceType.B &&
    slice.weights !== undefined,

  // It misjudges the left samples where only one macroblock of the pair to the
  // left is intra (8.3.1.2 to 8.3.4).
  "mbaff-constrained-intra": ({ slice }) =>
    isMbaff(slice) && slice.pps.constrainedIntraPred &&
    slice.macroblocks.filter(isIntra).some((mb) => {
      const left = [0, 1, 15].map((y) => locate(slice, mb, -1, y)?.mb);
      return new Set(left.map((other) => other && isIntra(other))).size > 1;
    }),

  // With disable_deblocking_filter_idc 2 it looks for a field macroblock's top
  // left neighbour in the other field, and may predict from a filtered sample.
  "idc-2-field-corner": ({ slice }) =>
    slice.deblockIdc === 2 &&
    slice.macroblocks.some((mb) =>
      mb.field && isIntra(mb) && locate(slice, mb, -1, -1)
    ),

  // Its filter mistakes which picture a field's index above 15 names (8.7.2.1).
  "field-index-above-15": ({ slice, current }) =>
    current.structure !== Structure.Frame && slice.deblockIdc !== 1 &&
    slice.macroblocks.some((mb) => mb.refIdx.some((refIdx) => refIdx > 15)),

  // Its filter takes for one picture all long-term frames whose index is not
  // below the number of such frames (8.7.2.1).
  "sparse-long-term-indices": ({ slice, picture }) => {
    const long = [...picture.marks].filter(([, marks]) =>
      marks.includes("long")
    );
    const high = long.filter(([frame]) =>
      frame.longTermFrameIdx >= long.length
    );
    return slice.type !== SliceType.I && slice.deblockIdc !== 1 &&
      high.length > 1;
  },

  // Midway between two references it takes equal implicit weights, also where
  // their distance is clipped (8.4.3).
  "clipped-implicit-midpoint": ({ slice, lists, current }) => {
    if (slice.pps.weightedBipredIdc !== 2 || slice.type !== SliceType.B) {
      return false;
    }
    const [poc0, poc1, ...more] = lists.flat().map(pocOf);
    return more.length === 0 && poc0 + poc1 === 2 * pocOf(current) &&
      Math.abs(poc1 - poc0) > 127;
  },

  // After two unpaired fields it stops waiting for second fields, and may put
  // a copy of the first in the place of one.
  "pair-after-unpaired-fields": ({ earlier, current }) =>
    current.frame.poc.every(Number.isFinite) &&
    current.structure !== Structure.Frame &&
    earlier.filter(isUnpaired).length > 1,

  // The lists of a frame must leave out frames with one reference field
  // (8.2.4.2.1 and 8.2.4.2.3). It takes them in.
  "single-field-in-frame-list": ({ slice, picture, current }) =>
    slice.type !== SliceType.I && current.structure === Structure.Frame &&
    [...picture.marks.values()].some(([top, bottom]) => top !== bottom),

  // In the B lists of a second field, it sorts the first field by the lower
  // count of the two, and not by its own (8.2.4.2.4).
  "second-field-shown-first": ({ slice, picture, current }) =>
    slice.type === SliceType.B && picture.marks.has(current.frame) &&
    picture.poc[current.structure - 1] < Math.max(...picture.poc),

  // It does not lower the order counts of a frame with operation 5 (8.2.1).
  "after-operation-5": ({ earlier }) =>
    earlier.some(({ pictures }) => hasOperation(pictures[0], 5)),

  // Operation 6 in a second field makes it drop the first (8.2.5.4.6).
  "operation-6-in-second-field": ({ earlier }) =>
    earlier.some(({ pictures }) => hasOperation(pictures[1], 6)),

  // It measures a gap from the previous picture's frame_num, and not from
  // PrevRefFrameNum (8.2.5.2), so it infers one frame too few.
  "gap-after-non-reference": ({ earlier }) =>
    earlier.some(({ frame }, i) =>
      !frame.exists && headerOf(earlier[i - 1].pictures[0])?.nalRefIdc === 0
    ),

  // Before a field, or after an unpaired one, it does not mark the frames of a
  // gap as the whole frames that 8.2.5.2 infers.
  "gap-beside-field": ({ earlier, current }) =>
    earlier.at(-1)?.frame.exists === false &&
    (current.structure !== Structure.Frame ||
      isUnpaired(earlier.findLast(({ frame }) => frame.exists)!)),

  // It misses the wrap of frame_num if that falls into a gap (8.2.1.2, 8.2.1.3).
  "gap-across-wrap": ({ earlier, sequence }) =>
    sequence.sps.picOrderCntType !== 0 &&
    earlier.some(({ frame }) => !frame.exists && frame.frameNum === 0),

  // With pic_order_cnt_type 0, the lists of a B slice must leave out the frames
  // that fill a gap (8.2.4.2.3). It makes up counts for them.
  "gap-in-b-list": ({ slice, picture, sequence }) =>
    slice.type === SliceType.B && sequence.sps.picOrderCntType === 0 &&
    [...picture.marks.keys()].some((frame) => !frame.exists),

  // It keeps QP'Y for its filter, and sets that to 0 for I_PCM. 8.7.2.2 sets QPY
  // to 0, which is QpBdOffsetY more.
  "deep-pcm-filter-qp": ({ slice, picture }) =>
    slice.pps.sps.bitDepthLuma > 8 &&
    slice.macroblocks.some(({ type }) => type === MB_I_PCM) &&
    picture.slices.some(({ slice }) => slice.deblockIdc !== 1),

  // It bypasses scaling by a table of ones at a QP of 0, which chroma looks up
  // by QP'C. But QP'Y alone decides for all planes (7.4.5).
  "lossless-by-chroma-qp": ({ slice: { pps, macroblocks } }) =>
    pps.sps.transformBypass &&
    macroblocks.filter(hasResidual).some(({ qp }) =>
      new Set(planesOf(pps.sps).map((plane) => scaledQp(pps, qp, plane) === 0))
        .size > 1
    ),

  // It sums lossless intra residuals (8.5.15) only if profile_idc is 244.
  "lossless-in-cavlc-444": (place) =>
    place.sequence.sps.profileIdc === PROFILE_CAVLC_444 &&
    hasLosslessResidual(place),

  // It makes lossless vertical prediction of a whole plane along with the
  // residual, when the row above is back to its filtered samples (8.3.3, 8.3.4).
  "lossless-below-filtered-row": ({ slice }) =>
    slice.pps.sps.transformBypass && slice.deblockIdc !== 1 &&
    slice.macroblocks.some((mb) => scaledQp(slice.pps, mb.qp, 0) > 0) &&
    slice.macroblocks.some((mb) =>
      scaledQp(slice.pps, mb.qp, 0) === 0 &&
      (isIntra16x16(mb) && (mb.type - MB_I_16X16) % 4 === 0 ||
        mb.chromaPredMode === 2)
    ),

  // It adds a lossless residual without Clip1 (8-299, 8-302, 8-303 and 8-308).
  "lossless-without-clipping": (place) =>
    hasLosslessResidual(place) && place.maySaturate(place.current.frame),
};

export function firstFault(
  sequence: Sequence,
  maySaturate: Place["maySaturate"] = () => true,
): Fault | undefined {
  for (const [i, { pictures }] of sequence.frames.entries()) {
    const earlier = sequence.frames.slice(0, i);
    const places = pictures.flatMap((picture) =>
      picture.slices.map((drawn) => ({
        ...drawn,
        picture,
        earlier,
        sequence,
        maySaturate,
      }))
    );
    const rule = Object.keys(RULES).find((name) => places.some(RULES[name]));
    if (rule) {
      return {
        rule,
        after: earlier.filter(({ frame }) => frame.exists).length,
      };
    }
  }
  return undefined;
}

function headerOf(picture: Picture | undefined): PictureHeader | undefined {
  return picture?.slices[0].slice.picture;
}

function hasOperation(
  picture: Picture | undefined,
  operation: number,
): boolean {
  return headerOf(picture)?.operations?.some(([code]) => code === operation) ??
    false;
}

function hasResidual(mb: Macroblock): boolean {
  return mb.type !== MB_I_PCM && mb.levels.some(Boolean);
}

function hasLosslessResidual({ slice: { pps, macroblocks } }: Place): boolean {
  return pps.sps.transformBypass &&
    macroblocks.some((mb) => scaledQp(pps, mb.qp, 0) === 0 && hasResidual(mb));
}

function usesDirect({ slice }: Place): boolean {
  return slice.macroblocks.some((mb) =>
    !isIntra(mb) && partitions(mb).some(({ mode }) => mode === Pred.Direct)
  );
}

/** The pictures of the frame that RefPicList1[0] belongs to. */
function colocatedPictures({ sequence, lists }: Place): readonly Picture[] {
  return sequence.frames.find(({ frame }) => frame === lists[1][0].frame)!
    .pictures;
}
