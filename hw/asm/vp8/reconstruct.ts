/** Reads the tokens of a row of macroblocks, predicts the intra ones and adds the residue. */
import {
  B_PRED,
  JOB_FACTORS,
  JOB_LEVELS,
  RECORD_SIZE,
  SPLIT_MV,
} from "../../host/vp8/layout.ts";
import { rarely } from "../hints.ts";
import { bitsPastEnd } from "../vpx/bool_decoder.ts";
import { predictChroma, predictLuma, reconstructSubblocks } from "./intra.ts";
import {
  chromaOfRow,
  columns,
  DETAIL_SHIFT,
  HAS_INNER_EDGES,
  INFO,
  job,
  lumaOfRow,
  modeOf,
  NO_TOKENS,
  referenceOf,
  SEGMENT_SHIFT,
  stride,
  SUBBLOCKS,
  TOKEN_CONTEXTS,
} from "./state.ts";
import {
  AC_SHIFT,
  contexts,
  readTokens,
  setContexts,
  Y2_CONTEXTS,
} from "./tokens.ts";
import {
  addFlatPairs,
  addPair,
  invertInPlace,
  invertY2,
  PAIR_SIZE,
} from "./transform.ts";

// Among the pairs of blocks.
const LUMA_PAIRS = 0xff;
const FIRST_CHROMA_PAIR = 8;
const Y2_PAIR = 12;

// Among a segment's factors.
const AFTER_Y2_FACTORS = 0;
const Y2_FACTORS = 8;
const CHROMA_FACTORS = 16;
const LUMA_FACTORS = 24;

/** The sample that lies to the left of the frame (12.2). */
export const LEFT_BORDER = 129;

/** Adds rows of two pairs, `gap` apart. `coded` is as `readTokens` gives it. @inline */
function addRows(
  dst: usize,
  gap: usize,
  adjacent: bool,
  levels: usize,
  factors: usize,
  coded: i32,
): void {
  const step = stride;
  for (let full = coded >> AC_SHIFT; full; full &= full - 1) {
    const pair = ctz(full);
    const at = dst + 4 * (pair >> 1) * step + (pair & 1) * gap;
    addPair(at, step, levels + PAIR_SIZE * pair, factors);
  }
  // A pair that has been added is now 0, and may be added again beside a flat one.
  const flat = coded & ~(coded >> AC_SHIFT);
  for (let left = (flat | flat >> 1) & 0x55; left; left &= left - 1) {
    const pair = ctz(left);
    addFlatPairs(
      dst + 2 * pair * step,
      step,
      gap,
      adjacent,
      levels + PAIR_SIZE * pair,
      factors,
    );
  }
}

function addLuma(dst: usize, factors: usize, coded: i32): void {
  addRows(
    dst,
    8,
    true,
    job + JOB_LEVELS,
    factors,
    coded & LUMA_PAIRS * 0x10001,
  );
}

function addChroma(dst: usize, factors: usize, coded: i32): void {
  const levels = job + JOB_LEVELS + FIRST_CHROMA_PAIR * PAIR_SIZE;
  addRows(
    dst,
    stride >> 1,
    false,
    levels,
    factors,
    coded >> FIRST_CHROMA_PAIR & 0xf000f,
  );
}

/** Predicts an intra macroblock. With B_PRED that adds the residue of luma too. */
function predictIntra(
  record: usize,
  line: usize,
  x: i32,
  y: i32,
  factors: usize,
  coded: i32,
): void {
  const info = load<i32>(record, INFO), gap = stride >> 1;
  const luma = lumaOfRow(y) + 16 * x, chroma = chromaOfRow(y) + 8 * x;
  if (x == 0) {
    for (let i = 0; i < 16; i++) {
      store<u8>(luma + i * stride - 1, LEFT_BORDER);
      store<u8>(chroma + i * gap - 1, LEFT_BORDER);
    }
  }
  if (modeOf(info) == B_PRED) {
    const levels = job + JOB_LEVELS;
    for (let pairs = coded & LUMA_PAIRS; pairs; pairs &= pairs - 1) {
      invertInPlace(levels + PAIR_SIZE * ctz(pairs), factors + LUMA_FACTORS);
    }
    reconstructSubblocks(
      luma,
      stride,
      line + 16 * x,
      record + SUBBLOCKS,
      levels,
      coded,
    );
  } else predictLuma(luma, stride, line + 16 * x, modeOf(info), x > 0, y > 0);
  const top = line + stride + 8 * x, mode = info >> DETAIL_SHIFT;
  predictChroma(chroma, stride, top, mode, x > 0, y > 0);
  predictChroma(chroma + gap, stride, top + gap, mode, x > 0, y > 0);
}

/**
 * Finishes row `y` from column `start` on, but for the loop filter. `record` and
 * `above` are the first of their rows, and `line` has the samples above: a row of
 * luma, and one of chroma.
 *
 * @returns The column at which the partition has run out, or else `columns`.
 */
export function reconstructRow(
  record: usize,
  above: usize,
  line: usize,
  y: i32,
  start: i32,
): i32 {
  const luma = lumaOfRow(y), chroma = chromaOfRow(y), levels = job + JOB_LEVELS;
  record += RECORD_SIZE * start;
  above += RECORD_SIZE * start;
  setContexts(0);
  for (
    let x = start;
    x < columns;
    x++, record += RECORD_SIZE, above += RECORD_SIZE
  ) {
    const info = load<i32>(record, INFO), mode = modeOf(info);
    const hasY2 = !((1 << B_PRED | 1 << SPLIT_MV) >> mode & 1);
    setContexts(contexts & ~0xffff | load<u16>(above, TOKEN_CONTEXTS));
    let coded = 0;
    if (info & NO_TOKENS) setContexts(contexts & select(0, Y2_CONTEXTS, hasY2));
    else {
      coded = readTokens(hasY2);
      if (rarely(bitsPastEnd() > 0)) return x;
    }
    store<u16>(record, contexts, TOKEN_CONTEXTS);
    store<bool>(record, i32(coded != 0) | i32(!hasY2), HAS_INNER_EDGES);

    const factors = job + JOB_FACTORS + 32 * (info >> SEGMENT_SHIFT & 3);
    if (coded & 1 << Y2_PAIR) {
      invertY2(levels, levels + Y2_PAIR * PAIR_SIZE, factors + Y2_FACTORS);
      coded |= LUMA_PAIRS;
    }
    if (referenceOf(info) == 0) {
      predictIntra(record, line, x, y, factors, coded);
    }
    if (coded == 0) continue;
    if (mode != B_PRED) {
      addLuma(
        luma + 16 * x,
        factors + select(AFTER_Y2_FACTORS, LUMA_FACTORS, hasY2),
        coded,
      );
    }
    addChroma(chroma + 8 * x, factors + CHROMA_FACTORS, coded);
  }
  return columns;
}
