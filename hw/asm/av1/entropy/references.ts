/** The references of an inter block (5.11.25), and their contexts (8.3.2). */
import {
  ALTREF2_FRAME,
  ALTREF_FRAME,
  BWDREF_FRAME,
  GOLDEN_FRAME,
  INTRA_FRAME,
  LAST2_FRAME,
  LAST3_FRAME,
  LAST_FRAME,
  NONE,
  SEG_LVL_GLOBALMV,
  SEG_LVL_MAX,
  SEG_LVL_REF_FRAME,
  SEG_LVL_SKIP,
} from "../../../../core/av1/constants.ts";
import { frame } from "../jobs.ts";
import { above, Block, hasFeature, type Info, left } from "../state.ts";
import {
  COMP_BWD_REF_CDF,
  COMP_MODE_CDF,
  COMP_REF_CDF,
  COMP_REF_TYPE_CDF,
  SINGLE_REF_CDF,
  UNI_COMP_REF_CDF,
} from "./cdfs.ts";
import { readFlag } from "./symbol_decoder.ts";

/** count_refs of each reference, in 4 bits each from LAST_FRAME on. */
let counts: u32 = 0;

/** @inline */
function countsOf(info: Info): u32 {
  // NONE is shifted out at the top, and INTRA_FRAME at the bottom.
  const one: u64 = 1;
  return u32((one << 4 * i64(info.ref0)) + (one << 4 * i64(info.ref1)) >> 4);
}

/** The count of the references from `first` up to `end`, by a product that adds them. @inline */
function countBetween(first: i32, end: i32): u32 {
  const mask = (1 << 4 * (end - 1)) - (1 << 4 * (first - 1));
  return (counts & mask) * 0x11111111 >> 28;
}

/**
 * Reads whether the reference is one from `middle` up to `end`, rather than one
 * from `first` up to `middle`. Its CDFs lie `stride` flags apart.
 * @inline
 */
function readChoice(
  cdf: usize,
  stride: i32,
  first: i32,
  middle: i32,
  end: i32,
): i32 {
  const before = countBetween(first, middle), after = countBetween(middle, end);
  const context = i32(before >= after) + i32(before > after);
  return readFlag(cdf + 4 * stride * context);
}

/** One of the four forward references, given the CDFs of the three choices. @inline */
function readForward(cdfs: usize, stride: i32): i32 {
  return readChoice(cdfs, stride, LAST_FRAME, LAST3_FRAME, BWDREF_FRAME)
    ? LAST3_FRAME +
      readChoice(cdfs + 8, stride, LAST3_FRAME, GOLDEN_FRAME, BWDREF_FRAME)
    : LAST_FRAME +
      readChoice(cdfs + 4, stride, LAST_FRAME, LAST2_FRAME, LAST3_FRAME);
}

/** @inline */
function readBackward(first: usize, second: usize, stride: i32): i32 {
  if (readChoice(first, stride, BWDREF_FRAME, ALTREF_FRAME, ALTREF_FRAME + 1)) {
    return ALTREF_FRAME;
  }
  return BWDREF_FRAME +
    readChoice(second, stride, BWDREF_FRAME, ALTREF2_FRAME, ALTREF_FRAME);
}

/** @inline */
function isBackward(ref: i32): i32 {
  return i32(ref >= BWDREF_FRAME);
}

/** @inline */
function isCompound(info: Info): bool {
  return info.ref1 > INTRA_FRAME;
}

/** @inline */
function compModeContext(): i32 {
  const a = above(), l = left();
  if (Block.availU && Block.availL) {
    if (isCompound(a) && isCompound(l)) return 4;
    if (!isCompound(a) && !isCompound(l)) {
      return isBackward(a.ref0) ^ isBackward(l.ref0);
    }
    const single = i32(isCompound(a) ? l.ref0 : a.ref0);
    return 2 + (isBackward(single) | i32(single == INTRA_FRAME));
  }
  if (!Block.availU && !Block.availL) return 1;
  const only = Block.availU ? a : l;
  return isCompound(only) ? 3 : isBackward(only.ref0);
}

/** @inline */
function isUnidirectional(info: Info): i32 {
  return i32(
    isCompound(info) && isBackward(info.ref0) == isBackward(info.ref1),
  );
}

function compRefTypeContext(): i32 {
  const a = above(), l = left();
  const compound = i32(isCompound(a)) + i32(isCompound(l));
  const unidirectional = isUnidirectional(a) + isUnidirectional(l);
  if (a.isInter && l.isInter) {
    const isSame = i32(isBackward(a.ref0) == isBackward(l.ref0));
    if (compound == 0) return 1 + 2 * isSame;
    if (compound == 1) return unidirectional ? 3 + isSame : 1;
    if (unidirectional < 2) return 2 * unidirectional;
    return 3 + i32((a.ref0 == BWDREF_FRAME) == (l.ref0 == BWDREF_FRAME));
  }
  if (compound == 0) return 2;
  return Block.availU && Block.availL
    ? 1 + 2 * unidirectional
    : 4 * unidirectional;
}

function readCompoundReferences(): void {
  if (readFlag(COMP_REF_TYPE_CDF + 4 * compRefTypeContext())) {
    Block.ref0 = readForward(COMP_REF_CDF, 3);
    Block.ref1 = readBackward(COMP_BWD_REF_CDF, COMP_BWD_REF_CDF + 4, 2);
    return;
  }
  const cdfs = UNI_COMP_REF_CDF;
  if (readChoice(cdfs, 3, LAST_FRAME, BWDREF_FRAME, ALTREF_FRAME + 1)) {
    Block.ref0 = BWDREF_FRAME;
    Block.ref1 = ALTREF_FRAME;
    return;
  }
  Block.ref0 = LAST_FRAME;
  Block.ref1 = readChoice(cdfs + 4, 3, LAST2_FRAME, LAST3_FRAME, BWDREF_FRAME)
    ? LAST3_FRAME +
      readChoice(cdfs + 8, 3, LAST3_FRAME, GOLDEN_FRAME, BWDREF_FRAME)
    : LAST2_FRAME;
}

/** read_ref_frames. */
export function readReferences(): void {
  Block.ref1 = NONE;
  if (Block.skipMode) {
    Block.ref0 = frame.skipModeFrame(0);
    Block.ref1 = frame.skipModeFrame(1);
  } else if (hasFeature(SEG_LVL_REF_FRAME)) {
    const at = SEG_LVL_MAX * Block.segmentId + SEG_LVL_REF_FRAME;
    Block.ref0 = frame.featureData(at);
  } else if (hasFeature(SEG_LVL_SKIP) || hasFeature(SEG_LVL_GLOBALMV)) {
    Block.ref0 = LAST_FRAME;
  } else {
    counts = countsOf(above()) + countsOf(left());
    if (
      frame.referenceSelect && min(Block.width, Block.height) >= 2 &&
      readFlag(COMP_MODE_CDF + 4 * compModeContext())
    ) return readCompoundReferences();
    const cdfs = SINGLE_REF_CDF;
    Block.ref0 = readChoice(cdfs, 6, LAST_FRAME, BWDREF_FRAME, ALTREF_FRAME + 1)
      ? readBackward(cdfs + 4, cdfs + 20, 6)
      : readForward(cdfs + 8, 6);
  }
}
