/** mb_pred() and sub_mb_pred() of inter macroblocks (7.3.5.1, 7.3.5.2). */
import {
  MB_B_8X8,
  MB_P_8X8_REF0,
  RECORD_MVD,
  RECORD_REF_IDX,
  RECORD_SUB_TYPES,
} from "../../../../core/h264/record.ts";
import { ERROR_MB_TYPE, ERROR_REF_IDX } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, LEFT_EDGE, RECORD, TOP_EDGE } from "../context.ts";
import {
  coverOf,
  heightOf,
  listsOf,
  QUARTERS,
  shapeOf,
  startsOf,
  subListsOf,
  subShapeOf,
  WHOLE,
  widthOf,
} from "../partitions.ts";
import { NIBBLE_TO_BYTES } from "../tables.ts";
import { cabacMvd, cabacRefIdx, cabacSubMbType } from "./cabac_elements.ts";
import { cavlcMvd, cavlcRefIdx, readUeUpTo } from "./cavlc_elements.ts";
import {
  EDGE_MVD,
  leftFlags,
  REF_IDX_ABOVE_0,
  REF_IDX_ABOVE_1,
  topFlags,
} from "./edges.ts";
import { fault } from "./fault.ts";

/** Set in the result of `parseInter` if a partition is smaller than 8x8. */
export const HAS_SMALL_PARTS: u32 = 1 << 15;

/** A byte of 1 for each set bit of the low four. @inline */
function spread(quadrants: u32): u32 {
  return load<u32>(NIBBLE_TO_BYTES + 4 * (quadrants & 15));
}

/**
 * Reads the reference indices of one list into the record.
 *
 * @returns The edge flags that they set.
 * @inline
 */
function parseRefIdx(list: i32, count: i32, used: u32, shape: i32): u32 {
  let values = spread(~used) * 255;
  let above0: u32 = 0, above1: u32 = 0;
  if (count > 1) {
    const shift = REF_IDX_ABOVE_0 + 4 * list;
    for (let todo = used & startsOf(shape); todo; todo &= todo - 1) {
      const quadrant = ctz(todo);
      let refIdx: u32;
      if (ctx.cabac) {
        const left =
          select(above0, leftFlags() >> shift, quadrant & 1) >> (quadrant ^ 1) &
          1;
        const top =
          select(above0, topFlags() >> shift, quadrant & 2) >> (quadrant ^ 2) &
          1;
        refIdx = cabacRefIdx(left + 2 * top, count);
      } else refIdx = cavlcRefIdx(count);
      if (rarely(refIdx >= u32(count))) {
        fault(ERROR_REF_IDX);
        refIdx = 0;
      }
      const cover = coverOf(shape) << quadrant;
      values |= spread(cover) * refIdx;
      above0 |= select<u32>(cover, 0, refIdx > 0);
      above1 |= select<u32>(cover, 0, refIdx > 1);
    }
  }
  store<u32>(RECORD + 4 * list, values, RECORD_REF_IDX);
  return (above0 << REF_IDX_ABOVE_0 | above1 << REF_IDX_ABOVE_1) << 4 * list;
}

/** Puts `value` in `count` of the four places along an edge, from `first` on. @inline */
function fillEdge(edge: usize, first: i32, count: i32, value: u64): void {
  const mask = (u64.MAX_VALUE >> u64(64 - 16 * count)) << u64(16 * first);
  store<u64>(edge, load<u64>(edge, EDGE_MVD) & ~mask | value & mask, EDGE_MVD);
}

/**
 * Reads the difference of a partition that counts 4x4 blocks, if it is `coded`.
 * In CABAC the edges follow the parser through the macroblock: each place holds
 * the latest partition of its row or column, which is the next one's neighbour.
 * @inline
 */
function parseMvd(
  list: i32,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  coded: bool,
): void {
  const place = RECORD + 64 * list + 16 * y + 4 * x;
  if (!ctx.cabac) {
    if (coded) store<i32>(place, cavlcMvd(), RECORD_MVD);
    return;
  }
  const left = LEFT_EDGE + 8 * list, top = TOP_EDGE + 8 * list;
  let magnitudes: u64 = 0;
  if (coded) {
    const mvd = cabacMvd(
      load<u16>(left + 2 * y, EDGE_MVD),
      load<u16>(top + 2 * x, EDGE_MVD),
    );
    store<i32>(place, mvd, RECORD_MVD);
    magnitudes =
      u64(min(abs(i32(i16(mvd))), 127) | min(abs(mvd >> 16), 127) << 8) *
      0x0001_0001_0001_0001;
  }
  fillEdge(left, y, height, magnitudes);
  fillEdge(top, x, width, magnitudes);
}

/** Reads the differences of a shape, in the square of `size` blocks at (x, y). */
function parseMvds(
  list: i32,
  shape: i32,
  x: i32,
  y: i32,
  size: i32,
  used: u32,
): void {
  const half = size >> 1;
  for (let parts = startsOf(shape); parts; parts &= parts - 1) {
    const part = i32(ctz(parts));
    parseMvd(
      list,
      x + (part & 1) * half,
      y + (part >> 1) * half,
      widthOf(shape, size),
      heightOf(shape, size),
      (used >> part & 1) != 0,
    );
  }
}

/** Reads sub_mb_type, and gives the lists as `listsOf` does. */
function parseSubTypes(b: bool): u32 {
  let lists: u32 = 0;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const subType = ctx.cabac
      ? cabacSubMbType()
      : readUeUpTo(b ? 12 : 3, ERROR_MB_TYPE);
    store<u8>(RECORD + quadrant, subType, RECORD_SUB_TYPES);
    const subLists = subListsOf(subType, b);
    lists |= subLists << quadrant;
    if (subLists ? subShapeOf(subType, b) != WHOLE : !ctx.direct8x8Inference) {
      lists |= HAS_SMALL_PARTS;
    }
  }
  return lists;
}

/** Reads the differences of one list where sub-macroblocks are divided. */
function parseSmallMvds(list: i32, used: u32, b: bool): void {
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const coded = used >> quadrant & 1;
    const shape = coded
      ? subShapeOf(load<u8>(RECORD + quadrant, RECORD_SUB_TYPES), b)
      : WHOLE;
    parseMvds(list, shape, (quadrant & 1) * 2, quadrant & 2, 2, coded * 15);
  }
}

/**
 * Reads the motion of an inter macroblock that is not direct.
 *
 * @returns The edge flags of its reference indices, and `HAS_SMALL_PARTS`.
 * @inline
 */
export function parseInter(type: i32): u32 {
  const shape = shapeOf(type);
  const b = type == MB_B_8X8;
  const lists = shape == QUARTERS ? parseSubTypes(b) : listsOf(type);
  // A field macroblock of a frame sees each reference frame as two fields.
  const fields = i32(ctx.field) & i32(ctx.mbaff);
  let flags = lists & HAS_SMALL_PARTS;
  flags |= parseRefIdx(
    0,
    type == MB_P_8X8_REF0 ? 1 : ctx.numRefIdxL0 << fields,
    lists & 15,
    shape,
  );
  flags |= parseRefIdx(1, ctx.numRefIdxL1 << fields, lists >> 4 & 15, shape);
  for (let list = 0; list <= i32(ctx.numRefIdxL1 > 0); list++) {
    const used = lists >> 4 * list & 15;
    if (shape == WHOLE) parseMvd(list, 0, 0, 4, 4, used != 0);
    else if (lists & HAS_SMALL_PARTS) parseSmallMvds(list, used, b);
    else parseMvds(list, shape, 0, 0, 4, used);
  }
  return flags;
}
