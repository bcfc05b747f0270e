/**
 * ctxIdxInc from neighbouring syntax elements (9.3.3.1.1).
 *
 * An element that a macroblock does not have reads as 0 (or -1, for ref_idx).
 * That covers most of the standard's cases for skipped, intra and direct
 * neighbours, so they are not spelled out.
 *
 * @module
 */
import { MB_B_DIRECT, MB_B_SKIP, MB_I_NXN } from "../record.ts";
import { BlockCat } from "./block_category.ts";
import type { Macroblock, Partition } from "./macroblock.ts";
import {
  blkIdx4x4,
  blockAt,
  type Location,
  LUMA,
  luma8x8BlkIdx,
  type Neighbourhood,
  type PlaneSize,
} from "./neighbours.ts";

/** condTermFlagN of a neighbour, which is 0 where that is not available. */
function condTerm<T>(n: T | undefined, condition: (n: T) => boolean): number {
  return n !== undefined && condition(n) ? 1 : 0;
}

/** condTermFlagA + condTermFlagB, of the neighbouring macroblocks. */
function countMacroblocks(
  { mbA, mbB }: Neighbourhood,
  condition: (mb: Macroblock) => boolean,
): number {
  return condTerm(mbA, condition) + condTerm(mbB, condition);
}

/** mb_skip_flag (9.3.3.1.1.1). */
export function mbSkipFlagInc(neighbours: Neighbourhood): number {
  return countMacroblocks(neighbours, (mb) => !mb.skipped);
}

/** mb_field_decoding_flag (9.3.3.1.1.2). */
export function mbFieldDecodingFlagInc(neighbours: Neighbourhood): number {
  const { pairA, pairB } = neighbours;
  return (pairA?.field ? 1 : 0) + (pairB?.field ? 1 : 0);
}

/** mb_type in an I slice (9.3.3.1.1.3). */
export function mbTypeIInc(neighbours: Neighbourhood): number {
  return countMacroblocks(neighbours, (mb) => mb.type !== MB_I_NXN);
}

/** mb_type in a B slice (9.3.3.1.1.3). */
export function mbTypeBInc(neighbours: Neighbourhood): number {
  return countMacroblocks(
    neighbours,
    (mb) => mb.type !== MB_B_SKIP && mb.type !== MB_B_DIRECT,
  );
}

/**
 * A bin of the prefix of coded_block_pattern (9.3.3.1.1.4).
 *
 * @param priorBins The bits of CodedBlockPatternLuma before `binIdx`.
 */
export function cbpLumaInc(
  neighbours: Neighbourhood,
  binIdx: number,
  priorBins: number,
): number {
  const notCoded = (n: Location): boolean => {
    const cbpLuma = n.mb === neighbours.current ? priorBins : n.mb.cbpLuma;
    return !n.mb.pcm && ((cbpLuma >> luma8x8BlkIdx(n)) & 1) === 0;
  };
  const { x, y } = blockAt(4 * binIdx, LUMA);
  return condTerm(neighbours.left(x, y, LUMA), notCoded) +
    2 * condTerm(neighbours.above(x, y, LUMA), notCoded);
}

/** A bin of the suffix of coded_block_pattern (9.3.3.1.1.4). */
export function cbpChromaInc(
  { mbA, mbB }: Neighbourhood,
  binIdx: number,
): number {
  const coded = (mb: Macroblock): boolean => mb.pcm || mb.cbpChroma > binIdx;
  return condTerm(mbA, coded) + 2 * condTerm(mbB, coded) + 4 * binIdx;
}

/** mb_qp_delta (9.3.3.1.1.5). */
export function mbQpDeltaInc(previous: Macroblock | undefined): number {
  return condTerm(previous, (mb) => mb.mbQpDelta !== 0);
}

/** ref_idx_l0 and ref_idx_l1 (9.3.3.1.1.6). */
export function refIdxInc(
  neighbours: Neighbourhood,
  list: number,
  { x, y }: Partition,
): number {
  const aboveZero = (n: Location): boolean => {
    // Both fields of frame 0 count as 0 for a frame macroblock.
    const zero = n.mb.field && !neighbours.current.field ? 1 : 0;
    return n.mb.refIdx(list, n.x, n.y) > zero;
  };
  return condTerm(neighbours.left(x, y, LUMA), aboveZero) +
    2 * condTerm(neighbours.above(x, y, LUMA), aboveZero);
}

/** mvd_l0 and mvd_l1 (9.3.3.1.1.7). */
export function mvdInc(
  neighbours: Neighbourhood,
  list: number,
  { x, y }: Partition,
  compIdx: number,
): number {
  const absMvdComp = (n: Location | undefined): number => {
    if (n === undefined) return 0;
    const abs = Math.abs(n.mb.mvd(list, n.x, n.y, compIdx));
    if (compIdx === 0 || n.mb.field === neighbours.current.field) return abs;
    return n.mb.field ? abs * 2 : abs >> 1;
  };
  const sum = absMvdComp(neighbours.left(x, y, LUMA)) +
    absMvdComp(neighbours.above(x, y, LUMA));
  return sum > 32 ? 2 : sum > 2 ? 1 : 0;
}

/** intra_chroma_pred_mode (9.3.3.1.1.8). */
export function intraChromaPredModeInc(neighbours: Neighbourhood): number {
  return countMacroblocks(neighbours, (mb) => mb.intraChromaPredMode !== 0);
}

/** coded_block_flag (9.3.3.1.1.9). It is set just where a block has levels. */
export function codedBlockFlagInc(
  neighbours: Neighbourhood,
  category: BlockCat,
  plane: number,
  size: PlaneSize,
  blkIdx: number,
  oldX264: boolean = false,
): number {
  const dc = category === BlockCat.Intra16x16Dc ||
    category === BlockCat.ChromaDc;
  const condTermFlag = (n: Location | undefined): number => {
    // A 4x4 block heeds the 8x8 block beside it, but not the other way round.
    const unheeded = category === BlockCat.Luma8x8 && !n?.mb.transform8x8;
    if (n === undefined || unheeded && oldX264) {
      return neighbours.current.intra ? 1 : 0;
    }
    if (n.mb.pcm) return 1;
    if (unheeded) return 0;
    const count = dc
      ? n.mb.dcCounts[plane]
      : n.mb.counts[16 * plane + blkIdx4x4(n, size)];
    return count > 0 ? 1 : 0;
  };
  const { x, y } = blockAt(blkIdx, size);
  return condTermFlag(neighbours.left(x, y, size)) +
    2 * condTermFlag(neighbours.above(x, y, size));
}

/** transform_size_8x8_flag (9.3.3.1.1.10). */
export function transformSize8x8FlagInc(neighbours: Neighbourhood): number {
  return countMacroblocks(neighbours, (mb) => mb.transform8x8);
}
