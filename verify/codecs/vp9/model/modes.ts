/** Draws and writes the mode information of a block (6.4.5 to 6.4.18). @module */
import * as contexts from "../../../../core/vp9/reference_contexts.ts";
import * as names from "../../../../core/vp9/symbols.ts";
import {
  KF_UV_MODE_PROBS,
  KF_Y_MODE_PROBS,
} from "../../../../core/vp9/tables/mode_probabilities.ts";
import {
  INTRA_MODE_TREE,
  SEGMENT_TREE,
} from "../../../../core/vp9/tables/syntax.ts";
import { clamp, times } from "../../../harness/dice.ts";
import { each } from "../oracles/plane.ts";
import { type Block, type Frame, largestTxSize, SIDES } from "./frame.ts";
import { featureOf, inSegment } from "./header.ts";
import type { Element } from "./symbols.ts";
import {
  appendSub8x8Mvs,
  findBestRefMvs,
  findMvRefs,
  writeVector,
  ZERO,
} from "./vectors.ts";

const SIZE_GROUP_LOOKUP = [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3];

function neighboursOf({ above, left }: Block): Block[] {
  return [above, left].filter((one) => one !== undefined);
}

/** Calls `choose` for each part of a block, and gives its results by quarter. */
function byQuarter<T>(
  { size }: Block,
  results: T[],
  choose: (quarter: number) => T,
): void {
  const [width, height] = SIDES[size];
  each(2, 2, (x, y) => {
    const first = (width > 4 ? 0 : x) + 2 * (height > 4 ? 0 : y);
    results[2 * y + x] = first === 2 * y + x ? choose(first) : results[first];
  });
}

function writeSegment(frame: Frame, block: Block): void {
  const { dice, header, symbols: { bools }, previousSegments, miRows, miCols } =
    frame;
  const { treeProbs, predProbs } = header;
  if (!header.hasSegments || header.kind !== "inter" && !treeProbs) return;
  block.segment = 7;
  each(
    Math.min(block.width, miCols - block.col),
    Math.min(block.height, miRows - block.row),
    (x, y) => {
      block.segment = Math.min(
        block.segment,
        previousSegments[block.row + y]?.[block.col + x] ?? 0,
      );
    },
  );
  if (!treeProbs) return;
  const isAllowed = (segment: number): boolean =>
    block.size >= names.BLOCK_8X8 ||
    featureOf(header, segment, names.SEG_LVL_SKIP) === undefined;
  if (predProbs) {
    block.isSegmentPredicted = isAllowed(block.segment) && dice.chance(0.5);
    const context = neighboursOf(block).filter((one) =>
      one.isSegmentPredicted
    ).length;
    bools.bool(block.isSegmentPredicted, predProbs[context]);
    if (block.isSegmentPredicted) return;
  }
  block.segment = dice.pick(times(8, (i) => i).filter(isAllowed));
  bools.tree(block.segment, SEGMENT_TREE, treeProbs);
}

function writeTxSize(
  { dice, symbols, txMode }: Frame,
  block: Block,
  allowSelect: boolean,
): number {
  const largest = largestTxSize(SIDES[block.size][0], SIDES[block.size][1]);
  if (!allowSelect || txMode !== names.TX_MODE_SELECT || largest === 0) {
    return Math.min(largest, txMode);
  }
  const [a = largest, b = a] = neighboursOf(block).map((one) =>
    one.skip ? largest : one.txSize
  );
  return symbols.put(
    `tx${largest}` as Element,
    +(a + b > largest),
    Math.min(dice.below(largest + 2), largest),
  );
}

function writeIntraModes({ dice, header, symbols }: Frame, block: Block): void {
  const { above, left, modes } = block, isIntraFrame = header.kind !== "inter";
  byQuarter(block, modes, (quarter) => {
    const mode = dice.below(10);
    if (!isIntraFrame) {
      return symbols.put("yMode", SIZE_GROUP_LOOKUP[block.size], mode);
    }
    const a = quarter & 2
      ? modes[quarter - 2]
      : above?.modes[quarter + 2] ?? names.DC_PRED;
    const b = quarter & 1
      ? modes[quarter - 1]
      : left?.modes[quarter + 1] ?? names.DC_PRED;
    symbols.bools.tree(
      mode,
      INTRA_MODE_TREE,
      KF_Y_MODE_PROBS,
      9 * (10 * a + b),
    );
    return mode;
  });
  block.uvMode = dice.below(10);
  if (!isIntraFrame) symbols.put("uvMode", modes[3], block.uvMode);
  else {symbols.bools.tree(
      block.uvMode,
      INTRA_MODE_TREE,
      KF_UV_MODE_PROBS,
      9 * modes[3],
    );}
}

function writeReferences(
  { dice, header: { signBias }, symbols, referenceMode }: Frame,
  block: Block,
): number[] {
  const near = neighboursOf(block).map((one) => one.references);
  const fixed = signBias[1] === signBias[2]
    ? 3
    : signBias[1] === signBias[3]
    ? 2
    : 1;
  const isCompound = referenceMode === names.REFERENCE_MODE_SELECT
    ? symbols.put(
      "compMode",
      contexts.compModeContext(near, fixed),
      dice.below(2),
    )
    : referenceMode;
  if (isCompound) {
    const which = symbols.put(
      "compRef",
      contexts.compRefContext(near, fixed),
      dice.below(2),
    );
    const other = [1, 2, 3].filter((one) => one !== fixed)[which];
    return signBias[fixed] ? [other, fixed] : [fixed, other];
  }
  if (
    !symbols.put(
      "singleRef",
      2 * contexts.singleRefP1Context(near),
      dice.chance(0.6),
    )
  ) return [1];
  return [
    2 +
    symbols.put(
      "singleRef",
      2 * contexts.singleRefP2Context(near) + 1,
      dice.below(2),
    ),
  ];
}

function writeInterModes(
  frame: Frame,
  block: Block,
  segmentSkips: boolean,
): void {
  const { dice, header, symbols } = frame, { references } = block;
  const { context } = findMvRefs(frame, block, references[0], -1);
  const writeMode = (): number =>
    names.NEARESTMV + symbols.put("interMode", context, dice.below(4));
  const isSmall = block.size < names.BLOCK_8X8;
  let mode = segmentSkips || isSmall ? names.ZEROMV : writeMode();
  block.filter = header.filter;
  if (header.filter === names.SWITCHABLE) {
    const filters = new Set(
      neighboursOf(block).filter((one) => one.references.length).map((one) =>
        one.filter
      ),
    );
    block.filter = symbols.put(
      "filter",
      filters.size === 1 ? [...filters][0] : 3,
      dice.below(3),
    );
  }
  byQuarter(block, block.vectors, (quarter) => {
    if (isSmall) mode = writeMode();
    return references.map((reference, list) => {
      if (mode === names.ZEROMV) return ZERO;
      const best = findBestRefMvs(frame, block, reference);
      if (mode === names.NEWMV) return writeVector(frame, best[0]);
      return (isSmall ? appendSub8x8Mvs(frame, block, list, quarter) : best)[
        mode - names.NEARESTMV
      ];
    });
  });
  block.modes = times(4, () => mode);
}

/** 8.8.1 and 8.8.4. */
function levelOf(
  { header }: Frame,
  { segment, references: [reference = 0], modes }: Block,
): number {
  const level = clamp(
    inSegment(header, segment, names.SEG_LVL_ALT_L, header.level),
    0,
    63,
  );
  if (!header.hasDeltas) return level;
  const ofMode = reference
    ? header.deltas[modes[3] === names.ZEROMV ? 4 : 5]
    : 0;
  return clamp(
    level + (header.deltas[reference] + ofMode) * (header.level < 32 ? 1 : 2),
    0,
    63,
  );
}

export function writeModes(frame: Frame, block: Block): void {
  const { dice, header, symbols } = frame, near = neighboursOf(block);
  writeSegment(frame, block);
  const segmentSkips =
    featureOf(header, block.segment, names.SEG_LVL_SKIP) !== undefined;
  const dictated = featureOf(header, block.segment, names.SEG_LVL_REF_FRAME);
  block.skip = segmentSkips ||
    symbols.put(
        "skip",
        near.filter((one) => one.skip).length,
        dice.chance(0.3),
      ) > 0;
  const context = contexts.isInterContext(near.map((one) => one.references));
  const isInter = header.kind === "inter" &&
    (dictated ?? symbols.put("isInter", context, dice.chance(0.85))) > 0;
  block.txSize = writeTxSize(frame, block, !block.skip || !isInter);
  if (isInter) {
    block.references = dictated ? [dictated] : writeReferences(frame, block);
    writeInterModes(frame, block, segmentSkips);
  } else writeIntraModes(frame, block);
  block.level = levelOf(frame, block);
}
