/** Derives the motion of an inter macroblock from its record (8.4.1). */
import {
  MB_B_8X8,
  RECORD_MVD,
  RECORD_REF_IDX,
  RECORD_SUB_TYPES,
} from "../../../../core/h264/record.ts";
import { ctx, RECORD } from "../context.ts";
import {
  EDGES_8_HIGH,
  EDGES_8_WIDE,
  EDGES_ALL,
  fillMv,
  INFO_MOTION_EDGES,
  INFO_MV,
  INFO_REF_IDS,
  INFO_REF_IDX,
  mvOf,
  refIdxOf,
} from "../macroblock_info.ts";
import {
  COLUMNS,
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
import { B_SLICE } from "../slice.ts";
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
  const mb = ctx.mb;
  store<u32>(
    mb,
    u32(reference(0, refIdxOf(mb, 0, 0)).id) * 0x01010101,
    INFO_REF_IDS,
  );
  store<u32>(
    mb,
    u32(reference(1, refIdxOf(mb, 1, 0)).id) * 0x01010101,
    INFO_REF_IDS + 4,
  );
}

/** Notes the pictures that each quadrant refers to, and where motion changes. */
export function noteReferences(edges: u32): void {
  const mb = ctx.mb;
  store<u8>(mb, edges, INFO_MOTION_EDGES);
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    store<u8>(
      mb + quadrant,
      reference(0, refIdxOf(mb, 0, quadrant)).id,
      INFO_REF_IDS,
    );
    store<u8>(
      mb + quadrant,
      reference(1, refIdxOf(mb, 1, quadrant)).id,
      INFO_REF_IDS + 4,
    );
  }
}

/** The motion of P_Skip. @inline */
export function deriveSkipMotion(): i32 {
  const mv = skipMv();
  const mb = ctx.mb;
  store<u64>(mb, 0xffffffff_00000000, INFO_REF_IDX);
  store<u32>(mb, u32(reference(0, 0).id) * 0x01010101, INFO_REF_IDS);
  store<i32>(mb, -1, INFO_REF_IDS + 4);
  fillMv(mb, 0, mv);
  return mv;
}

/** Not 0 if two quadrants, each of one motion, differ. @inline */
function quadrantsDiffer(mb: usize, a: i32, b: i32): i32 {
  const blockA = (a & 2) * 4 + (a & 1) * 2, blockB = (b & 2) * 4 + (b & 1) * 2;
  return (mvOf(mb, 0, blockA) ^ mvOf(mb, 0, blockB)) |
    (mvOf(mb, 1, blockA) ^ mvOf(mb, 1, blockB)) |
    (refIdxOf(mb, 0, a) ^ refIdxOf(mb, 0, b)) |
    (refIdxOf(mb, 1, a) ^ refIdxOf(mb, 1, b));
}

/** The motion of B_Skip and B_Direct_16x16. Equal quadrants are merged. */
export function deriveDirectMotion(): void {
  if (!ctx.directSpatial) deriveTemporalDirect(15);
  else if (deriveSpatialDirect(15)) {
    noteWholeReferences();
    return;
  }
  const mb = ctx.mb;
  const across = quadrantsDiffer(mb, 0, 1) | quadrantsDiffer(mb, 2, 3);
  const down = quadrantsDiffer(mb, 0, 2) | quadrantsDiffer(mb, 1, 3);
  const edges = select(EDGES_8_WIDE, 0, across) | select(EDGES_8_HIGH, 0, down);
  noteReferences(ctx.direct8x8Inference ? edges : EDGES_ALL);
}

/** @inline */
function deriveWhole(list: i32): void {
  const refIdx = i32(load<i8>(RECORD + 4 * list, RECORD_REF_IDX));
  let mv = 0;
  if (refIdx >= 0) {
    findPartitions(list, 0, 0, 4);
    mv = addMvd(medianMv(refIdx), list, 0);
  }
  fillMv(ctx.mb, list, mv);
}

/** Derives and stores the vector of a partition, which counts 4x4 blocks. @inline */
function derivePartition(
  list: i32,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  refIdx: i32,
  prefer: i32,
): void {
  const mv = addMvd(
    predictMv(list, x, y, width, refIdx, prefer),
    list,
    4 * y + x,
  );
  const row = i32x4.splat(mv);
  let at = ctx.mb + 64 * list + 16 * y + 4 * x;
  for (let i = 0; i < height; i++, at += 16) {
    if (width == 4) v128.store(at, row, INFO_MV);
    else if (width == 2) v128.store64_lane(at, row, 0, INFO_MV);
    else store<i32>(at, mv, INFO_MV);
  }
}

/** The partitions that use a list, as bit `4 * list + quadrant`. @inline */
function usedQuadrants(): u32 {
  return ~i8x16.bitmask(v128.load64_zero(RECORD, RECORD_REF_IDX)) & 255;
}

/** @inline */
function clearVectors(): void {
  fillMv(ctx.mb, 0, 0);
  if (ctx.sliceType == B_SLICE) fillMv(ctx.mb, 1, 0);
}

function deriveHalves(shape: i32): void {
  clearVectors();
  for (
    let todo = usedQuadrants() & startsOf(shape) * 0x11;
    todo;
    todo &= todo - 1
  ) {
    const index = i32(ctz(todo));
    const refIdx = i32(load<i8>(RECORD + index, RECORD_REF_IDX));
    const second = index & 3;
    if (shape == ROWS) {
      derivePartition(
        index >> 2,
        0,
        second,
        4,
        2,
        refIdx,
        second ? PREFER_A : PREFER_B,
      );
    } else {derivePartition(
        index >> 2,
        2 * second,
        0,
        2,
        4,
        refIdx,
        second ? PREFER_C : PREFER_A,
      );}
  }
  noteReferences(shape == COLUMNS ? EDGES_8_WIDE : EDGES_8_HIGH);
}

function deriveQuarters(b: bool): void {
  clearVectors();
  const used = usedQuadrants();
  const direct = ~(used | used >> 4) & 15;
  let small = false;
  if (direct) {
    if (ctx.directSpatial) deriveSpatialDirect(direct);
    else deriveTemporalDirect(direct);
    small = !ctx.direct8x8Inference;
  }
  for (let todo = used; todo; todo &= todo - 1) {
    const index = i32(ctz(todo));
    const refIdx = i32(load<i8>(RECORD + index, RECORD_REF_IDX));
    const shape = subShapeOf(
      load<u8>(RECORD + (index & 3), RECORD_SUB_TYPES),
      b,
    );
    const x = (index & 1) * 2, y = index & 2;
    if (shape == WHOLE) {
      derivePartition(index >> 2, x, y, 2, 2, refIdx, PREFER_NONE);
      continue;
    }
    small = true;
    for (let parts = startsOf(shape); parts; parts &= parts - 1) {
      const part = i32(ctz(parts));
      derivePartition(
        index >> 2,
        x + (part & 1),
        y + (part >> 1),
        widthOf(shape, 2),
        heightOf(shape, 2),
        refIdx,
        PREFER_NONE,
      );
    }
  }
  noteReferences(small ? EDGES_ALL : EDGES_8_WIDE | EDGES_8_HIGH);
}

/** The motion of an inter macroblock that codes it. */
export function deriveMotion(type: i32): void {
  store<u64>(ctx.mb, load<u64>(RECORD, RECORD_REF_IDX), INFO_REF_IDX);
  const shape = shapeOf(type);
  if (shape == WHOLE) {
    deriveWhole(0);
    if (ctx.sliceType == B_SLICE) deriveWhole(1);
    noteWholeReferences();
  } else if (shape == QUARTERS) deriveQuarters(type == MB_B_8X8);
  else deriveHalves(shape);
}
