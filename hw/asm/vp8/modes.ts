/** The headers of a row of macroblocks (RFC 6386, 10, 11, 16 and 19.3). */
import {
  B_PRED,
  FLAG_CLEARS_SEGMENTS,
  FLAG_KEEPS_SEGMENTS,
  FLAG_KEY,
  FLAG_READS_SEGMENTS,
  FLAG_SKIPS,
  JOB_CHROMA_PROBS,
  JOB_LUMA_PROBS,
  JOB_REFERENCE_PROBS,
  JOB_SEGMENT_MAP,
  JOB_SEGMENT_PROBS,
  RECORD_SIZE,
  ZERO_MV,
} from "../../host/vp8/layout.ts";
import { rarely } from "../hints.ts";
import {
  bit,
  bitsPastEnd,
  decide,
  readBool,
  readTree,
  refill,
  resume,
  suspend,
} from "../vpx/bool_decoder.ts";
import {
  columns,
  DETAIL_SHIFT,
  flags,
  INFO,
  job,
  LAST_FRAME,
  NO_TOKENS,
  REFERENCE_SHIFT,
  referenceOf,
  SEGMENT_SHIFT,
  SUBBLOCKS,
  VECTOR,
} from "./state.ts";
import {
  CHROMA_TREE,
  IMPLIED_SUBBLOCK_MODES,
  KEY_CHROMA_PROBABILITIES,
  KEY_LUMA_PROBABILITIES,
  KEY_LUMA_TREE,
  KEY_SUBBLOCK_PROBABILITIES,
  LUMA_TREE,
  SUBBLOCK_PROBABILITIES,
} from "./tables.ts";
import { modeProbs, readMotion } from "./vectors.ts";

/** `SUBBLOCK_TREE`, unrolled: in a key frame it is a large part of the work. @inline */
function readSubblockMode(probabilities: usize): i32 {
  const probs = load<u64>(probabilities);
  if (!readBool(u8(probs))) return 0;
  if (!decide(u8(probs >> 8))) return 1;
  if (!decide(u8(probs >> 16))) return 2;
  if (!decide(u8(probs >> 24))) {
    if (!readBool(u8(probs >> 32))) return 3;
    return 5 + bit(u8(probs >> 40));
  }
  if (!readBool(u8(probs >> 48))) return 4;
  if (!decide(u8(probs >> 56))) return 7;
  return 8 + bit(load<u8>(probabilities, 8));
}

/** Stores the modes of the subblocks. Gives the mode and the detail. */
function readIntra(record: usize, above: usize): i32 {
  const key = flags & FLAG_KEY;
  resume();
  const mode = readTree(
    select(KEY_LUMA_TREE, LUMA_TREE, key),
    select(KEY_LUMA_PROBABILITIES, job + JOB_LUMA_PROBS, key),
  );
  if (mode != B_PRED) {
    const implied = v128.load8_splat(IMPLIED_SUBBLOCK_MODES + mode);
    v128.store(record, implied, SUBBLOCKS);
  } else {
    let left = 0;
    for (let i = 0; i < 16; i++) {
      let probs = SUBBLOCK_PROBABILITIES;
      if (key) {
        const top = load<u8>(
          select(above + 12, record - 4, i < 4) + i,
          SUBBLOCKS,
        );
        if (!(i & 3)) left = load<u8>(record - RECORD_SIZE + i, SUBBLOCKS + 3);
        probs = KEY_SUBBLOCK_PROBABILITIES + 90 * i32(top) + 9 * left;
      }
      left = readSubblockMode(probs);
      store<u8>(record + i, left, SUBBLOCKS);
    }
  }
  const chroma = readTree(
    CHROMA_TREE,
    select(KEY_CHROMA_PROBABILITIES, job + JOB_CHROMA_PROBS, key),
  );
  suspend();
  return mode | chroma << DETAIL_SHIFT;
}

/** 1 for an inter macroblock whose vector is 0. @inline */
function isStill(record: usize): i32 {
  return i32(referenceOf(load<i32>(record, INFO)) != 0) &
    i32(load<i32>(record, VECTOR) == 0);
}

/**
 * Fills the records of row `y`, whose first is `record`.
 *
 * @returns How many are good: fewer than all if the partition has run out.
 */
export function readModeRow(record: usize, above: usize, y: i32): i32 {
  const map = load<usize>(job, JOB_SEGMENT_MAP) + y * columns;
  // The probabilities of the segment, and that of having no tokens.
  const probs = load<u32>(job, JOB_SEGMENT_PROBS);
  const referenceProbs = load<u32>(job, JOB_REFERENCE_PROBS);
  // The weight of the zero vector to the left and above left.
  let zeroWeight = 0;
  for (let x = 0; x < columns; x++) {
    resume();
    let segment = 0;
    if (flags & FLAG_READS_SEGMENTS) {
      const high = bit(probs & 255);
      segment = 2 * high + bit(probs >> 8 + 8 * high & 255);
      store<u8>(map + x, segment);
      refill();
    } else if (flags & FLAG_KEEPS_SEGMENTS) segment = load<u8>(map + x);
    else if (flags & FLAG_CLEARS_SEGMENTS) store<u8>(map + x, 0);
    let info = segment << SEGMENT_SHIFT;
    if (flags & FLAG_SKIPS) info |= NO_TOKENS * bit(probs >> 24);

    const stillAbove = isStill(above);
    store<i32>(record, 0, VECTOR);
    if (flags & FLAG_KEY || !decide(referenceProbs & 255)) {
      suspend();
      info |= readIntra(record, above);
    } else {
      let reference = LAST_FRAME;
      if (decide(referenceProbs >> 8 & 255)) {
        reference += 1 + bit(referenceProbs >> 16 & 255);
        refill();
      }
      info |= reference << REFERENCE_SHIFT;
      zeroWeight += 2 * stillAbove;
      const moves = decide(modeProbs(zeroWeight, 0));
      suspend();
      info |= moves
        ? readMotion(record, above, reference, zeroWeight, x, y)
        : ZERO_MV;
    }
    store<i32>(record, info, INFO);
    if (rarely(bitsPastEnd() > 0)) return x;
    zeroWeight = 2 * isStill(record) + stillAbove;
    record += RECORD_SIZE;
    above += RECORD_SIZE;
  }
  return columns;
}
