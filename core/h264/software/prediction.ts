/**
 * mb_pred() and sub_mb_pred() (7.3.5.1 and 7.3.5.2).
 *
 * @module
 */
import { SliceType } from "../backend.ts";
import {
  MB_B_DIRECT,
  MB_I_NXN,
  MB_P_16X16,
  MB_P_8X8_REF0,
  MB_SI,
} from "../record.ts";
import {
  B_SUB_TYPES,
  B_TYPES,
  type InterType,
  P_SUB_TYPES,
  P_TYPES,
  Pred,
  type SubType,
} from "../tables/macroblock_types.ts";
import {
  type ElementReader,
  MVD_NAMES,
  REF_IDX_NAMES,
} from "./element_reader.ts";
import type { Partition } from "./macroblock.ts";
import type { Slice } from "./slice.ts";

/** The range of mvd_l0 and mvd_l1, in quarter samples (7.4.5.1). */
const MIN_MVD = -32768;
const MAX_MVD = 32767;

/** A macroblock partition, which has one reference index for each list. */
interface MbPart {
  readonly mbPartIdx: number;
  readonly area: Partition;
  readonly mode: Pred;
  /** The pieces that have a motion vector each. */
  readonly subParts: readonly Partition[];
}

/** Cuts an area into partitions, in their order (6.4.2.1 and 6.4.2.2). */
function split(area: Partition, width: number, height: number): Partition[] {
  const partitions: Partition[] = [];
  for (let y = area.y; y < area.y + area.height; y += height) {
    for (let x = area.x; x < area.x + area.width; x += width) {
      partitions.push({ x, y, width, height });
    }
  }
  return partitions;
}

const WHOLE: Partition = { x: 0, y: 0, width: 16, height: 16 };

/** The partitions of a macroblock type, by mbPartIdx. */
function mbParts([width, height, ...modes]: InterType): MbPart[] {
  const areas = split(WHOLE, width, height);
  return modes.map((mode, i) => ({
    mbPartIdx: i,
    area: areas[i],
    mode,
    subParts: [areas[i]],
  }));
}

/** A sub-macroblock type, at each mbPartIdx. */
function subMbParts([width, height, mode]: SubType): MbPart[] {
  return split(WHOLE, 8, 8).map((area, mbPartIdx) => ({
    mbPartIdx,
    area,
    mode,
    subParts: split(area, width, height),
  }));
}

const P_PARTS = P_TYPES.map(mbParts);
const B_PARTS = B_TYPES.map(mbParts);
const P_SUB_PARTS = P_SUB_TYPES.map(subMbParts);
const B_SUB_PARTS = B_SUB_TYPES.map(subMbParts);

/** mb_pred() of an intra macroblock. */
export function intraMbPred(slice: Slice, read: ElementReader): void {
  const { mb } = slice;
  if (mb.type === MB_I_NXN || mb.type === MB_SI) {
    const [blocks, prevName, remName] = mb.transform8x8
      ? [4, "prev_intra8x8_pred_mode_flag", "rem_intra8x8_pred_mode"]
      : [16, "prev_intra4x4_pred_mode_flag", "rem_intra4x4_pred_mode"];
    for (let blkIdx = 0; blkIdx < blocks; blkIdx++) {
      mb.intraModes[blkIdx] = -1;
      slice.trace?.at(blkIdx);
      if (slice.flag(prevName, read.prevIntraPredModeFlag())) continue;
      slice.trace?.at(blkIdx);
      mb.intraModes[blkIdx] = slice.element(
        remName,
        read.remIntraPredMode(),
        0,
        7,
      );
    }
  }
  if (slice.subsampledChroma) {
    const mode = read.intraChromaPredMode();
    slice.element("intra_chroma_pred_mode", mode, 0, 3);
    mb.intraChromaPredMode = mode;
  }
}

/** mb_pred() of a macroblock with one or two partitions that are not direct. */
export function interMbPred(slice: Slice, read: ElementReader): void {
  const { type } = slice.mb;
  const parts = slice.header.sliceType === SliceType.B
    ? B_PARTS[type - MB_B_DIRECT]
    : P_PARTS[type - MB_P_16X16];
  motion(slice, read, parts);
}

/**
 * sub_mb_pred().
 *
 * @returns noSubMbPartSizeLessThan8x8Flag.
 */
export function subMbPred(slice: Slice, read: ElementReader): boolean {
  const { sliceType, direct8x8Inference } = slice.header;
  const types = sliceType === SliceType.B ? B_SUB_PARTS : P_SUB_PARTS;
  const parts: MbPart[] = [];
  for (let mbPartIdx = 0; mbPartIdx < 4; mbPartIdx++) {
    slice.trace?.at(mbPartIdx);
    const subMbType = read.subMbType();
    slice.element("sub_mb_type", subMbType, 0, types.length - 1);
    slice.mb.subMbTypes[mbPartIdx] = subMbType;
    parts.push(types[subMbType][mbPartIdx]);
  }
  motion(slice, read, parts);
  return parts.every(({ mode, subParts }) =>
    mode === Pred.Direct ? direct8x8Inference : subParts.length === 1
  );
}

/** The end of both structures: all reference indices, then all differences. */
function motion(
  slice: Slice,
  read: ElementReader,
  parts: readonly MbPart[],
): void {
  for (let list = 0; list < 2; list++) {
    for (const part of parts) {
      const value = uses(part, list) ? refIdx(slice, read, list, part) : -1;
      slice.mb.setRefIdx(list, part.area, value);
    }
  }
  for (let list = 0; list < 2; list++) {
    for (const part of parts) {
      if (!uses(part, list)) continue;
      for (let i = 0; i < part.subParts.length; i++) {
        mvd(slice, read, list, part, i);
      }
    }
  }
}

function uses(part: MbPart, list: number): boolean {
  return (part.mode & (list === 0 ? Pred.L0 : Pred.L1)) !== 0;
}

/** ref_idx_lX, read or inferred (7.4.5.1). */
function refIdx(
  slice: Slice,
  read: ElementReader,
  list: number,
  { mbPartIdx, area }: MbPart,
): number {
  const { mb, header } = slice;
  // A field macroblock picks among the fields of the list's frames.
  const max = header.numRefIdxActive[list] * (mb.field ? 2 : 1) - 1;
  if (max === 0 || mb.type === MB_P_8X8_REF0) return 0;
  slice.trace?.at(mbPartIdx);
  const value = read.refIdx(list, area, max);
  return slice.element(REF_IDX_NAMES[list], value, 0, max);
}

/** Both components of mvd_lX. */
function mvd(
  slice: Slice,
  read: ElementReader,
  list: number,
  { mbPartIdx, subParts }: MbPart,
  subMbPartIdx: number,
): void {
  const partition = subParts[subMbPartIdx];
  for (let compIdx = 0; compIdx < 2; compIdx++) {
    slice.trace?.at(mbPartIdx, subMbPartIdx, compIdx);
    const value = read.mvd(list, partition, compIdx);
    slice.element(MVD_NAMES[list], value, MIN_MVD, MAX_MVD);
    slice.mb.setMvd(list, partition, compIdx, value);
  }
}
