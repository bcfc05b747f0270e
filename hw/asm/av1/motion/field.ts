/**
 * The motion field: saving it (7.19), projecting it (7.9), and taking candidates
 * from it (7.10.2.5).
 *
 * Each 8x8 block has 32 bits: 13 for the row and for the column of a vector, and
 * above them the frames that it spans. All are 0 where there is none. Projection
 * only moves these entries; a vector is scaled when a block asks for it.
 */
import {
  INTRA_FRAME,
  MAX_FRAME_DISTANCE,
} from "../../../../core/av1/constants.ts";
import { USE_TEMPORAL_CANDIDATE } from "../../../host/av1/tools.ts";
import { round2Signed, wordAt } from "../../scalars.ts";
import { clip3, zeros } from "../../simd.ts";
import { awaitDecoded, count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { fillVectors } from "../lanes.ts";
import { Block, colOf, packMv, rowOf, Tile } from "../state.ts";
import { DIV_MULT } from "../tables.ts";
import { addCandidate, bothOf, Stack } from "./candidates.ts";

const REFMVS_LIMIT = (1 << 12) - 1;
const MAX_OFFSET_WIDTH = 8;
const MAX_PROJECTED = (1 << 14) - 1;

/** The bytes in a row of entries. @inline */
function fieldStride(): i32 {
  return 2 * frame.mapCols;
}

/** @inline */
export function savedAt(surface: usize, y8: i32, x8: i32): usize {
  return surface + frame.motionOffset + y8 * fieldStride() + 4 * x8;
}

/** The projected field has the rows of one superblock. @inline */
function projectedAt(y8: i32, x8: i32): usize {
  return frame.projected + (y8 & 15) * fieldStride() + 4 * x8;
}

/** The entry for a vector, if it is one to save, and else `otherwise`. @inline */
function entryOf(ref: i32, mv: u32, otherwise: u32): u32 {
  if (ref <= INTRA_FRAME || frame.refLead(ref) >= 0) return otherwise;
  const row = rowOf(mv), col = colOf(mv), distance = frame.refDistance(ref);
  if (max(abs(row), abs(col)) > REFMVS_LIMIT) return otherwise;
  return distance <= 0 || distance > MAX_FRAME_DISTANCE
    ? 0
    : row & 0x1fff | (col & 0x1fff) << 13 | distance << 26;
}

/** Saves the block's motion. A later block overwrites what is not this one's. */
export function saveMotion(): void {
  const first = entryOf(Block.ref0, Block.mv0, 0);
  const entries = i32x4.splat(entryOf(Block.ref1, Block.mv1, first));
  let at = savedAt(frame.surface, Block.row >> 1, Block.col >> 1);
  for (let y = Block.height; y > 0; y -= 2, at += fieldStride()) {
    if (Block.width > 4) fillVectors(at, 2 * Block.width, entries);
    else if (Block.width == 4) v128.store64_lane(at, entries, 0);
    else v128.store32_lane(at, entries, 0);
  }
}

/** get_mv_projection (7.9.3), for the component in the top 13 bits of `bits`. @inline */
function project(bits: u32, factor: i32): i32 {
  const scaled = round2Signed((i32(bits) >> 19) * factor, 14);
  return clip3(-MAX_PROJECTED, MAX_PROJECTED, scaled);
}

/** @inline */
function factorOf(entry: u32, numerator: i32): i32 {
  return numerator * wordAt(DIV_MULT + 2 * (entry >> 26));
}

/** Moves the entries of a row to where they point, `distance` frames on (7.9.2). */
function projectRow(source: usize, distance: i32, y8: i32): void {
  const start = Tile.colStart >> 1, end = Tile.colEnd >> 1;
  const top = y8 & ~7, bottom = min(top + 8, frame.miRows >> 1);
  const last = min(end + MAX_OFFSET_WIDTH, frame.miCols >> 1);
  const row = savedAt(source, y8, 0);
  for (let x8 = max(start - MAX_OFFSET_WIDTH, 0); x8 < last;) {
    const entry = load<u32>(row + 4 * x8);
    // Neighbours within a group of 8 columns often share an entry, and its limits.
    const groupEnd = min((x8 | 7) + 1, last), runStart = x8;
    const entries = i32x4.splat(entry);
    const same = i32x4.bitmask(i32x4.eq(entries, v128.load(row + 4 * x8))) |
      i32x4.bitmask(i32x4.eq(entries, v128.load(row + 4 * x8, 16))) << 4;
    x8 = min(x8 + ctz(~same), groupEnd);
    if (!entry) continue;
    const factor = factorOf(entry, distance);
    const y = y8 + project(entry << 19, factor) / 64;
    if (y < top || y >= bottom) continue;
    const offset = project(entry << 6, factor) / 64, base = runStart & ~7;
    const from = max(max(runStart + offset, base - MAX_OFFSET_WIDTH), start);
    const to = min(min(x8 + offset, base + 8 + MAX_OFFSET_WIDTH), end);
    const target = projectedAt(y, 0);
    if (to - from == 8) fillVectors(target + 4 * from, 32, entries);
    else for (let x = from; x < to; x++) store<u32>(target + 4 * x, entry);
  }
}

/** Motion field estimation, for the tile's part of the superblocks that start at `row`. */
export function projectMotion(row: i32): void {
  const end = min(row + (1 << frame.superblockLog2), frame.miRows);
  const size = 2 * (Tile.colEnd - Tile.colStart);
  for (let y8 = row >> 1; y8 < end >> 1; y8++) {
    fillVectors(projectedAt(y8, Tile.colStart >> 1), size, zeros());
  }
  for (let i = 0; i < 3 && frame.projectedRefs(i); i++) {
    const ref = frame.projectedRefs(i);
    const source = usize(frame.refSurface(ref));
    awaitDecoded(source, 4 * end);
    // The two changes of sign in 7.9.2 and 7.9.4 cancel each other.
    for (let y8 = row >> 1; y8 < end >> 1; y8++) {
      projectRow(source, frame.refLead(ref), y8);
    }
  }
}

/** Lower precision (7.10.2.10), for one component. @inline */
export function lowerPrecision(value: i32): i32 {
  if (frame.allowHighPrecisionMv) return value;
  const isNegative = value >>> 31;
  return frame.forceIntegerMv
    ? value + 3 + isNegative & ~7
    : value + isNegative & ~1;
}

/** @inline */
function temporalMv(entry: u32, ref: i32): u32 {
  const limit = MAX_FRAME_DISTANCE;
  const factor = factorOf(entry, clip3(-limit, limit, frame.refDistance(ref)));
  return packMv(
    lowerPrecision(project(entry << 19, factor)),
    lowerPrecision(project(entry << 6, factor)),
  );
}

/** Adds an entry that was found `times` times in a row, and gives its vectors. */
function addTemporal(entry: u32, times: i32): u64 {
  count(USE_TEMPORAL_CANDIDATE);
  const mvs = bothOf(
    temporalMv(entry, Block.ref0),
    Block.ref1 > INTRA_FRAME ? temporalMv(entry, Block.ref1) : 0,
  );
  addCandidate(mvs, 2 * times);
  return mvs;
}

/** @inline */
function isFar(mv: u32, global: u32): bool {
  const rows = abs(rowOf(mv) - rowOf(global));
  return max(rows, abs(colOf(mv) - colOf(global))) >= 16;
}

/** The entry beside the block, if that is in the tile and the same 64x64 block. @inline */
function addBeside(deltaRow: i32, deltaCol: i32): void {
  const row = Block.row + deltaRow, col = Block.col + deltaCol;
  const isNear = ((row ^ Block.row) | (col ^ Block.col)) >> 4 == 0;
  if (!isNear || row >= Tile.rowEnd || col >= Tile.colEnd) return;
  const entry = load<u32>(projectedAt(row >> 1, col >> 1));
  if (entry) addTemporal(entry, 1);
}

/** Temporal scan (7.10.2.5). */
export function scanTemporal(): void {
  const width = Block.width, height = Block.height;
  const stepX = width >= 16 ? 4 : 2, stepY = height >= 16 ? 4 : 2;
  const cols = min(min(width, 16), Tile.colEnd - Block.col);
  const rows = min(min(height, 16), Tile.rowEnd - Block.row);
  let at = projectedAt(Block.row >> 1, Block.col >> 1);
  let run = load<u32>(at), times = 0;
  Stack.zeroMvContext = 1;
  if (run) {
    const mvs = addTemporal(run, 0);
    Stack.zeroMvContext = i32(
      isFar(u32(mvs), Stack.globalMv0) ||
        isFar(u32(mvs >> 32), Stack.globalMv1),
    );
  }
  for (let y = 0; y < rows; y += stepY, at += (stepY >> 1) * fieldStride()) {
    for (let x = 0; x < cols; x += stepX) {
      const entry = load<u32>(at + 2 * x);
      if (entry != run) {
        if (run) addTemporal(run, times);
        run = entry;
        times = 0;
      }
      times++;
    }
  }
  if (run) addTemporal(run, times);
  if (min(width, height) < 2 || max(width, height) >= 16) return;
  addBeside(height, -2);
  addBeside(height, width);
  addBeside(height - 2, width);
}
