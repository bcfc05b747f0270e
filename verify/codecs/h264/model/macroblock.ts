/**
 * The syntax of one macroblock (7.3.5), and what follows from its type.
 *
 * @module
 */
import {
  DC_LEVELS,
  LEVELS_PER_PLANE,
  MB_B_8X8,
  MB_B_DIRECT,
  MB_B_SKIP,
  MB_I_16X16,
  MB_I_PCM,
  MB_P_16X16,
  MB_P_8X8,
  MB_P_8X8_REF0,
  MB_P_SKIP,
  MB_SI,
} from "../../../../core/h264/record.ts";
import {
  B_SUB_TYPES,
  B_TYPES,
  P_SUB_TYPES,
  P_TYPES,
  Pred,
} from "../../../../core/h264/tables/macroblock_types.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import {
  bitDepth,
  blockCount,
  type PlaneSize,
  planesOf,
} from "./sample_format.ts";
import type { Sps } from "./syntax.ts";

/** A macroblock. Fields are as in its record, except where they say otherwise. */
export interface Macroblock {
  readonly address: number;
  /** Whether it is a field macroblock, in a field picture too. */
  readonly field: boolean;
  type: number;
  qp: number;
  qpDelta: number;
  transform8x8: boolean;
  cbp: number;
  chromaPredMode: number;
  subTypes: number[];
  /** -1 wherever the syntax has no reference index. */
  readonly refIdx: number[];
  /** 16 entries for Intra_4x4, 4 for Intra_8x8, and otherwise none. */
  readonly intraModes: number[];
  readonly mvd: Int16Array;
  /** The blocks lie as in a record, but each is in scanning order. */
  readonly levels: Int32Array;
}

/** A rectangle of luma samples in a macroblock. */
export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A macroblock partition, and the parts of it that have a vector each. */
export interface Partition extends Area {
  readonly mode: Pred;
  readonly parts: readonly Area[];
}

export const WHOLE: Area = { x: 0, y: 0, width: 16, height: 16 };

/** A macroblock with no syntax but its type. */
export function createMacroblock(
  address: number,
  field: boolean,
  type: number,
  qp: number,
): Macroblock {
  return {
    address,
    field,
    type,
    qp,
    qpDelta: 0,
    transform8x8: false,
    cbp: 0,
    chromaPredMode: 0,
    subTypes: [],
    refIdx: new Array(8).fill(-1),
    intraModes: [],
    mvd: new Int16Array(64),
    levels: new Int32Array(DC_LEVELS + 48),
  };
}

export const isIntra = (mb: Macroblock): boolean => mb.type <= MB_SI;
export const isIntra16x16 = (mb: Macroblock): boolean =>
  mb.type >= MB_I_16X16 && mb.type < MB_I_PCM;
export const isSkipped = (mb: Macroblock): boolean =>
  mb.type === MB_P_SKIP || mb.type === MB_B_SKIP;
export const hasSubTypes = (mb: Macroblock): boolean =>
  mb.type === MB_P_8X8 || mb.type === MB_P_8X8_REF0 || mb.type === MB_B_8X8;

/** The 8x8 block, and the 4x4 block in raster order, that cover a sample. */
export const quadrantAt = (x: number, y: number): number =>
  (y >> 3) * 2 + (x >> 3);
export const rasterAt = (x: number, y: number): number =>
  (y >> 2) * 4 + (x >> 2);
/** luma4x4BlkIdx of a sample (6.4.13.1). */
export const blockAt = (x: number, y: number): number =>
  4 * quadrantAt(x, y) + (y >> 2 & 1) * 2 + (x >> 2 & 1);
/** The top left sample of a 4x4 block (6.4.3). */
export const blockX = (index: number): number =>
  (index & 1) * 4 + (index & 4) * 2;
export const blockY = (index: number): number => (index & 2) * 2 + (index & 8);

/** The index of the 4x4 block at a sample, in any plane (6.4.13.1, 6.4.13.2). */
export function blockIn({ width }: PlaneSize, x: number, y: number): number {
  return width === 16 ? blockAt(x, y) : (y >> 2) * 2 + (x >> 2);
}

/** The top left sample of a 4x4 block, in any plane (6.4.3 and 6.4.7). */
export function cornerIn(
  { width }: PlaneSize,
  index: number,
): [number, number] {
  return width === 16
    ? [blockX(index), blockY(index)]
    : [4 * (index % 2), 4 * (index >> 1)];
}

/** Cuts an area into tiles, in raster order. */
export function tile(area: Area, width: number, height: number): Area[] {
  const tiles: Area[] = [];
  for (let y = area.y; y < area.y + area.height; y += height) {
    for (let x = area.x; x < area.x + area.width; x += width) {
      tiles.push({ x, y, width, height });
    }
  }
  return tiles;
}

/** The partitions of an inter macroblock, in decoding order. */
export function partitions(mb: Macroblock): Partition[] {
  const b = mb.type >= MB_B_DIRECT;
  const mbType = isSkipped(mb) ? 0 : mb.type - (b ? MB_B_DIRECT : MB_P_16X16);
  const [width, height, ...modes] = (b ? B_TYPES : P_TYPES)[mbType];
  return tile(WHOLE, width, height).map((area, index) => {
    if (hasSubTypes(mb)) {
      const [w, h, mode] = (b ? B_SUB_TYPES : P_SUB_TYPES)[mb.subTypes[index]];
      return { ...area, mode, parts: tile(area, w, h) };
    }
    return modes[0] === Pred.Direct
      ? { ...area, mode: Pred.Direct, parts: tile(area, 4, 4) }
      : { ...area, mode: modes[index], parts: [area] };
  });
}

/** Whether the partitions of an inter macroblock permit the 8x8 transform. */
export function permits8x8(mb: Macroblock, inference: boolean): boolean {
  return partitions(mb).every(({ mode, parts }) =>
    mode === Pred.Direct ? inference : parts.length === 1
  );
}

/** The levels of 4x4 block `index`, or of the 8x8 block that starts there. */
export function blockLevels(
  mb: Macroblock,
  plane: number,
  index: number,
  length: number = 16,
): Int32Array {
  const start = plane * LEVELS_PER_PLANE + 16 * index;
  return mb.levels.subarray(start, start + length);
}

/** The levels of a plane's DC block. */
export function dcLevels(sps: Sps, mb: Macroblock, plane: number): Int32Array {
  const start = DC_LEVELS + 16 * plane;
  return mb.levels.subarray(start, start + blockCount(sps, plane));
}

/** Counts the levels that are not 0. */
export function countLevels(levels: Int32Array): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) if (levels[i] !== 0) count++;
  return count;
}

/**
 * The levels that are coded together with a 4x4 block. CAVLC splits an 8x8 block
 * into four interleaved ones, and CABAC keeps it whole (7.3.5.3.1).
 */
export function codedLevels(
  sps: Sps,
  mb: Macroblock,
  plane: number,
  index: number,
  cabac: boolean,
): Int32Array {
  if (!mb.transform8x8 || blockCount(sps, plane) < 16) {
    return blockLevels(mb, plane, index);
  }
  const levels = blockLevels(mb, plane, index & ~3, 64);
  return cabac ? levels : levels.filter((_, i) => i % 4 === index % 4);
}

/** The samples of an I_PCM macroblock as they are coded. They fill whole bytes. */
export function pcmBytes(sps: Sps, mb: Macroblock): Uint8Array {
  const bits = new BitWriter();
  for (const plane of planesOf(sps)) {
    const samples = blockLevels(mb, plane, 0, 16 * blockCount(sps, plane));
    for (const sample of samples) bits.u(bitDepth(sps, plane), sample);
  }
  return bits.bytes();
}
