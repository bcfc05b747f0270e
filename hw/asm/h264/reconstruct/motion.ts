/** Derives the motion of an inter macroblock from its record (8.4.1). */
import {
  MB_B_8X8,
  RECORD_MVD,
  RECORD_REF_IDX,
  RECORD_SUB_TYPES,
} from "../../../../core/h264/record.ts";
import { zeros } from "../../simd.ts";
import { ctx, RECORD } from "../context.ts";
import {
  INFO_MV,
  INFO_MV_MASK,
  INFO_REF_IDS,
  INFO_REF_IDX,
  MV_BY_BLOCK,
  MV_BY_COLUMN,
  MV_BY_ROW,
  storeMv,
  storeMvs,
} from "../macroblock_info.ts";
import {
  heightOf,
  QUARTERS,
  ROWS,
  shapeOf,
  startsOf,
  subShapeOf,
  WHOLE,
  widthOf,
} from "../partitions.ts";
import { reference } from "../references.ts";

import { deriveSpatialDirect, deriveTemporalDirect } from "./direct.ts";
import {
  findPartitions,
  medianMv,
  predictMv,
  PREFER_A,
  PREFER_B,
  PREFER_C,
  PREFER_NONE,
  skipMv,
} from "./mv_prediction.ts";

/** Adds a block's difference to a prediction, each half modulo 2^16. @inline */
function addMvd(mvp: i32, list: i32, block: i32): i32 {
  const mvd = load<i32>(RECORD + 64 * list + 4 * block, RECORD_MVD);
  return ((mvp + mvd) & 0xffff) | ((mvp & ~0xffff) + (mvd & ~0xffff));
}

/** Notes the pictures that a macroblock with one motion refers to. @inline */
function noteWholeReferences(): void {
  const refs = load<u64>(ctx.mb, INFO_REF_IDX);
  const ids = u64(reference(0, i8(refs)).id) |
    u64(reference(1, i8(refs >> 32)).id) << 32;
  store<u64>(ctx.mb, ids * 0x01010101, INFO_REF_IDS);
}

/** Notes the pictures that each quadrant refers to. */
export function noteReferences(): void {
  const refs = load<u64>(ctx.mb, INFO_REF_IDX);
  let ids: u64 = 0;
  for (let shift: u64 = 0; shift < 32; shift += 8) {
    const l0 = reference(0, i8(refs >> shift)),
      l1 = reference(1, i8(refs >> 32 + shift));
    ids |= (u64(l0.id) | u64(l1.id) << 32) << shift;
  }
  store<u64>(ctx.mb, ids, INFO_REF_IDS);
}

/** Derives the motion of P_Skip, and gives its vector. @inline */
export function deriveSkipMotion(): i32 {
  const mv = skipMv();
  const mb = ctx.mb, noList1: u64 = 0xffffffff_00000000;
  store<u64>(mb, noList1, INFO_REF_IDX);
  store<u64>(mb, noList1 | u32(reference(0, 0).id) * 0x01010101, INFO_REF_IDS);
  storeMvs(mb, 0, mv, 0);
  return mv;
}

/** The mask that direct prediction needs. @inline */
function directMask(): i32 {
  return select(MV_BY_COLUMN | MV_BY_ROW, MV_BY_BLOCK, ctx.direct8x8Inference);
}

/** The least mask for the motion of four quadrants. @inline */
function mergeQuadrants(mb: usize): i32 {
  const a = load<u64>(mb, INFO_MV), b = load<u64>(mb, INFO_MV + 8 * 2);
  const c = load<u64>(mb, INFO_MV + 8 * 8), d = load<u64>(mb, INFO_MV + 8 * 10);
  const refs = load<u64>(mb, INFO_REF_IDX);
  const across = (a ^ b) | (c ^ d) | (refs ^ refs >> 8) & 0x00ff00ff_00ff00ff;
  const down = (a ^ c) | (b ^ d) | (refs ^ refs >> 16) & 0x0000ffff_0000ffff;
  return select(MV_BY_COLUMN, 0, across != 0) | select(MV_BY_ROW, 0, down != 0);
}

/** The motion of B_Skip and B_Direct_16x16. Equal quadrants are merged. */
export function deriveDirectMotion(): void {
  if (!ctx.directSpatial) deriveTemporalDirect(15);
  else if (deriveSpatialDirect(15)) {
    noteWholeReferences();
    return;
  }
  store<u8>(
    ctx.mb,
    ctx.direct8x8Inference ? mergeQuadrants(ctx.mb) : MV_BY_BLOCK,
    INFO_MV_MASK,
  );
  noteReferences();
}

/** The vector of a 16x16 partition in one list. @inline */
function wholeMv(list: i32): i32 {
  const refIdx = i32(load<i8>(RECORD + 4 * list, RECORD_REF_IDX));
  if (refIdx < 0) return 0;
  findPartitions(list, 0, 0, 4);
  return addMvd(medianMv(refIdx), list, 0);
}

/** The vector of a partition, whose place and width count 4x4 blocks. @inline */
function partitionMv(index: i32, x: i32, y: i32, width: i32, prefer: i32): i32 {
  const refIdx = i32(load<i8>(RECORD + index, RECORD_REF_IDX));
  return addMvd(
    predictMv(index >> 2, x, y, width, refIdx, prefer),
    index >> 2,
    4 * y + x,
  );
}

/** The partitions that use a list, as bit `4 * list + quadrant`. @inline */
function usedQuadrants(): u32 {
  return ~i8x16.bitmask(v128.load64_zero(RECORD, RECORD_REF_IDX)) & 255;
}

/** @inline */
function deriveHalves(shape: i32): void {
  const mb = ctx.mb, rows = shape == ROWS;
  const mask = select(MV_BY_ROW, MV_BY_COLUMN, rows);
  store<u8>(mb, mask, INFO_MV_MASK);
  storeMvs(mb, 0, 0, 0);
  storeMvs(mb, mask, 0, 0);
  for (
    let todo = usedQuadrants() & startsOf(shape) * 0x11;
    todo;
    todo &= todo - 1
  ) {
    const index = i32(ctz(todo));
    const x = (index & 1) * 2, y = index & 2;
    const prefer = select(
      select(PREFER_A, PREFER_B, y),
      select(PREFER_C, PREFER_A, x),
      rows,
    );
    storeMv(
      mb,
      index >> 2,
      4 * y + x,
      partitionMv(index, x, y, select(4, 2, rows), prefer),
    );
  }
}

/** Derives the partitions of a quadrant in one list, and fills its four blocks. */
function deriveSubPartitions(index: i32, shape: i32): void {
  for (let parts = startsOf(shape); parts; parts &= parts - 1) {
    const part = i32(ctz(parts));
    const x = (index & 1) * 2 + (part & 1), y = (index & 2) + (part >> 1);
    const mv = partitionMv(index, x, y, widthOf(shape, 2), PREFER_NONE);
    const first = 4 * y + x;
    const right = widthOf(shape, 2) - 1, below = 4 * (heightOf(shape, 2) - 1);
    storeMv(ctx.mb, index >> 2, first, mv);
    storeMv(ctx.mb, index >> 2, first + right, mv);
    storeMv(ctx.mb, index >> 2, first + below, mv);
    storeMv(ctx.mb, index >> 2, first + below + right, mv);
  }
}

/** @inline */
function subShapeOfQuadrant(index: i32, b: bool): i32 {
  return subShapeOf(load<u8>(RECORD + (index & 3), RECORD_SUB_TYPES), b);
}

function deriveQuarters(b: bool): void {
  const mb = ctx.mb;
  const used = usedQuadrants();
  const direct = ~(used | used >> 4) & 15;
  let mask = direct ? directMask() : MV_BY_COLUMN | MV_BY_ROW;
  for (let todo = ~direct & 15; todo; todo &= todo - 1) {
    if (subShapeOfQuadrant(ctz(todo), b) != WHOLE) mask = MV_BY_BLOCK;
  }
  store<u8>(mb, mask, INFO_MV_MASK);
  for (let i = 0; i < 8; i++) v128.store(mb + 16 * i, zeros(), INFO_MV);
  if (direct) {
    if (ctx.directSpatial) deriveSpatialDirect(direct);
    else deriveTemporalDirect(direct);
  }
  for (let todo = used; todo; todo &= todo - 1) {
    const index = i32(ctz(todo));
    if (mask == MV_BY_BLOCK) {
      deriveSubPartitions(index, subShapeOfQuadrant(index, b));
    } else {
      const x = (index & 1) * 2, y = index & 2;
      storeMv(
        mb,
        index >> 2,
        4 * y + x,
        partitionMv(index, x, y, 2, PREFER_NONE),
      );
    }
  }
}

/** The motion of an inter macroblock that codes it. @inline */
export function deriveMotion(type: i32): void {
  store<u64>(ctx.mb, load<u64>(RECORD, RECORD_REF_IDX), INFO_REF_IDX);
  const shape = shapeOf(type);
  if (shape == WHOLE) {
    storeMvs(ctx.mb, 0, wholeMv(0), wholeMv(1));
    noteWholeReferences();
    return;
  }
  if (shape == QUARTERS) deriveQuarters(type == MB_B_8X8);
  else deriveHalves(shape);
  noteReferences();
}
