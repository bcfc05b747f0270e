/**
 * Turns a job's reference lists into *reference sets*: all that inter
 * prediction looks up by refIdx. An MBAFF frame has two more sets, for its top
 * and bottom field macroblocks (8.4.2.1).
 */
import {
  DISTANCES_SIZE,
  ENTRY_BOTTOM_POC,
  ENTRY_LONG_TERM,
  ENTRY_NUMBER,
  ENTRY_SIZE,
  ENTRY_STRUCTURE,
  ENTRY_SURFACE,
  ENTRY_TOP_POC,
  ENTRY_WEIGHTS,
  JOB_LISTS,
  MAX_REFERENCES,
  PICTURE_BOTTOM_POC,
  PICTURE_DISTANCES,
  PICTURE_STRUCTURE,
  PICTURE_TOP_POC,
  WEIGHTS_EXPLICIT,
  WEIGHTS_IMPLICIT,
} from "../../host/h264/layout.ts";
import { clip3 } from "../simd.ts";
import {
  ctx,
  LIST_SIZE,
  REFERENCE_SETS,
  REFERENCE_SIZE,
  SET_SIZE,
} from "./context.ts";
import { bitDepth } from "./format.ts";
import { BOTTOM_FIELD, FRAME, TOP_FIELD } from "./picture.ts";
import { forgetRows } from "./threads/progress.ts";

/** A frame or field to predict from. */
@unmanaged
export class Reference {
  /** Its top left luma and Cb samples. */
  luma: usize;
  chroma: usize;
  poc: i32;
  /** Twice the number of its surface, plus 1 for a bottom field. */
  id: u8;
  longTerm: bool;
  /** What Table 8-10 adds to a vertical chroma vector. */
  chromaMvOffset: i8;
  /** The `WEIGHTED_` planes, whose explicit weights change samples. */
  weighted: u8;
  /** The offsets are scaled to the depth of their planes (8-291, 8-296). */
  lumaWeight: i16;
  lumaOffset: i16;
  cbWeight: i16;
  cbOffset: i16;
  crWeight: i16;
  crOffset: i16;
  /** DistScaleFactor (8-198) of a list 0 entry, for temporal direct mode. */
  distScaleFactor: i16;
  /** With threads: the luma rows that are known to be final. */
  readyRows: i16;
}

export const WEIGHTED_LUMA: u8 = 1;
export const WEIGHTED_CHROMA: u8 = 2;

/** u8[32][32]: the implicit weight w1 plus 64, by refIdxL0 and refIdxL1. */
const SET_IMPLICIT = 2 * LIST_SIZE;
/** u8[256]: the lowest refIdxL0 that has each id. */
const SET_ID_TO_REF_IDX = SET_IMPLICIT + MAX_REFERENCES * MAX_REFERENCES;

/** @inline */
function entryOf(set: usize, list: i32, refIdx: i32): Reference {
  return changetype<Reference>(
    set + list * LIST_SIZE + refIdx * REFERENCE_SIZE,
  );
}

/** An entry of the current macroblock's lists. `refIdx` may be -1. @inline */
export function reference(list: i32, refIdx: i32): Reference {
  return entryOf(ctx.references, list, refIdx);
}

/** The implicit weight w1 (8.4.3). @inline */
export function implicitWeight(refIdxL0: i32, refIdxL1: i32): i32 {
  return i32(
    load<u8>(
      ctx.references + refIdxL0 * MAX_REFERENCES + refIdxL1,
      SET_IMPLICIT,
    ),
  ) - 64;
}

/** The end of MapColToList0 (8.4.1.2.3); 0 if list 0 lacks the picture. @inline */
export function refIdxOfId(id: i32): i32 {
  return load<u8>(ctx.references + id, SET_ID_TO_REF_IDX);
}

/** PicOrderCnt (8-1) from a TopFieldOrderCnt and a BottomFieldOrderCnt. */
function picOrderCnt(top: i32, bottom: i32, structure: i32): i32 {
  if (structure == FRAME) return min(top, bottom);
  return structure == TOP_FIELD ? top : bottom;
}

/** Fills `ref` with a frame or field of a job's entry, as seen from `current`. */
export function resolve(
  ref: Reference,
  entry: usize,
  structure: i32,
  current: i32,
): void {
  const bottom = i32(structure == BOTTOM_FIELD);
  const origin = load<usize>(entry, ENTRY_SURFACE) + bottom * ctx.frameStride;
  ref.luma = origin + ctx.lumaOffset;
  ref.chroma = origin + ctx.chromaOffset;
  forgetRows(ref);
  ref.poc = picOrderCnt(
    load<i32>(entry, ENTRY_TOP_POC),
    load<i32>(entry, ENTRY_BOTTOM_POC),
    structure,
  );
  ref.id = u8(2 * load<i32>(entry, ENTRY_NUMBER) + bottom);
  ref.longTerm = load<i32>(entry, ENTRY_LONG_TERM) != 0;
  ref.chromaMvOffset = i8(2 * (i32(current == BOTTOM_FIELD) - bottom));
  ref.weighted = 0;
  if (ctx.weights == WEIGHTS_EXPLICIT) copyWeights(ref, entry + ENTRY_WEIGHTS);
}

/** The `PICTURE_DISTANCES` of a frame or top field, or of a bottom field. @inline */
export function distancesOf(surface: usize, parity: i32): usize {
  return surface + PICTURE_DISTANCES + parity * DISTANCES_SIZE;
}

/** Notes how far back `ref` lies, so that concealment can scale its vectors. */
export function noteDistance(ref: Reference, current: i32): void {
  store<i8>(
    distancesOf(ctx.surface, i32(current == BOTTOM_FIELD)) + ref.id,
    clip3(-128, 127, currentPoc(current) - ref.poc),
  );
}

function copyWeights(ref: Reference, weights: usize): void {
  ref.lumaWeight = load<i16>(weights);
  ref.lumaOffset = load<i16>(weights, 4) << i16(bitDepth(0) - 8);
  ref.cbWeight = load<i16>(weights, 8);
  ref.cbOffset = load<i16>(weights, 12) << i16(bitDepth(1) - 8);
  ref.crWeight = load<i16>(weights, 16);
  ref.crOffset = load<i16>(weights, 20) << i16(bitDepth(2) - 8);
  const unity = 1 << ctx.chromaLog2Denom;
  if (i32(ref.lumaWeight) != 1 << ctx.lumaLog2Denom || ref.lumaOffset != 0) {
    ref.weighted |= WEIGHTED_LUMA;
  }
  if (
    ref.cbWeight != unity || ref.crWeight != unity ||
    (ref.cbOffset | ref.crOffset) != 0
  ) {
    ref.weighted |= WEIGHTED_CHROMA;
  }
}

/** DistScaleFactor (8-197, 8-198). The two references must differ in order. */
export function distScaleFactor(poc: i32, poc0: i32, poc1: i32): i32 {
  const tb = clip3(-128, 127, poc - poc0);
  const td = clip3(-128, 127, poc1 - poc0);
  const tx = (16384 + abs(td / 2)) / td;
  return clip3(-1024, 1023, (tb * tx + 32) >> 6);
}

function deriveImplicitWeights(
  set: usize,
  poc: i32,
  count0: i32,
  count1: i32,
): void {
  for (let i = 0; i < count0; i++) {
    for (let j = 0; j < count1; j++) {
      const pic0 = entryOf(set, 0, i);
      const pic1 = entryOf(set, 1, j);
      let w1 = 32;
      if (pic0.poc != pic1.poc && !pic0.longTerm && !pic1.longTerm) {
        const scaled = distScaleFactor(poc, pic0.poc, pic1.poc) >> 2;
        if (scaled >= -64 && scaled <= 128) w1 = scaled;
      }
      store<u8>(set + i * MAX_REFERENCES + j, w1 + 64, SET_IMPLICIT);
    }
  }
}

function prepareTemporalDirect(set: usize, poc: i32, count0: i32): void {
  const poc1 = entryOf(set, 1, 0).poc;
  memory.fill(set + SET_ID_TO_REF_IDX, 0, 256);
  for (let i = count0 - 1; i >= 0; i--) {
    const pic0 = entryOf(set, 0, i);
    store<u8>(set + pic0.id, i, SET_ID_TO_REF_IDX);
    // A factor of 256 gives mvL0 = mvCol and mvL1 = 0 (8-195, 8-196).
    pic0.distScaleFactor = pic0.longTerm || pic0.poc == poc1
      ? 256
      : i16(distScaleFactor(poc, pic0.poc, poc1));
  }
}

/** Builds the set of macroblocks that cover `current`: a field or the frame. */
function buildSet(set: usize, job: usize, current: i32): void {
  // Field macroblocks of a frame see each frame as two fields, their own first.
  const split = i32(current != FRAME && ctx.mbaff);
  const count0 = ctx.numRefIdxL0 << split;
  const count1 = ctx.numRefIdxL1 << split;
  for (let list = 0; list < 2; list++) {
    entryOf(set, list, -1).id = 255;
    const count = list ? count1 : count0;
    // Backwards, so that the first entry with an id gives its distance.
    for (let i = count - 1; i >= 0; i--) {
      const entry = job + JOB_LISTS +
        (list * MAX_REFERENCES + (i >> split)) * ENTRY_SIZE;
      const structure = split
        ? current ^ ((i & 1) * FRAME)
        : load<i32>(entry, ENTRY_STRUCTURE);
      resolve(entryOf(set, list, i), entry, structure, current);
      noteDistance(entryOf(set, list, i), current);
    }
  }
  if (count1 == 0) return;
  const poc = currentPoc(current);
  if (ctx.weights == WEIGHTS_IMPLICIT) {
    deriveImplicitWeights(set, poc, count0, count1);
  }
  if (!ctx.directSpatial) prepareTemporalDirect(set, poc, count0);
}

/** PicOrderCnt of the current frame, or of one of its fields. */
export function currentPoc(structure: i32): i32 {
  const surface = ctx.surface;
  return picOrderCnt(
    load<i32>(surface, PICTURE_TOP_POC),
    load<i32>(surface, PICTURE_BOTTOM_POC),
    structure,
  );
}

/** Chooses colPic (Table 8-6), given RefPicList1[0]. */
function chooseColocated(entry: usize): void {
  const surface = load<usize>(entry, ENTRY_SURFACE);
  ctx.colInfo = surface + ctx.infoOffset;
  if (!ctx.fieldPicture) {
    const poc = currentPoc(FRAME);
    const topAbsDiffPoc = abs(load<i32>(entry, ENTRY_TOP_POC) - poc);
    const bottomAbsDiffPoc = abs(load<i32>(entry, ENTRY_BOTTOM_POC) - poc);
    ctx.colParity = i32(topAbsDiffPoc >= bottomAbsDiffPoc);
  } else if (load<i32>(surface, PICTURE_STRUCTURE) == FRAME) {
    ctx.colParity = ctx.parity; // 8-179
  } else {
    ctx.colParity = i32(load<i32>(entry, ENTRY_STRUCTURE) == BOTTOM_FIELD);
  }
}

/** Builds the sets of a P or B slice. */
export function prepareReferences(job: usize): void {
  buildSet(REFERENCE_SETS, job, load<i32>(ctx.surface, PICTURE_STRUCTURE));
  if (ctx.mbaff) {
    buildSet(REFERENCE_SETS + SET_SIZE, job, TOP_FIELD);
    buildSet(REFERENCE_SETS + 2 * SET_SIZE, job, BOTTOM_FIELD);
  }
  if (ctx.numRefIdxL1 > 0) {
    chooseColocated(job + JOB_LISTS + MAX_REFERENCES * ENTRY_SIZE);
  }
}
