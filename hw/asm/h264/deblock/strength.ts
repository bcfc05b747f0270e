/**
 * Boundary filtering strengths (8.7.2.1), as bit masks. Bit `4 * e + i` stands
 * for the i-th block along edge e of one direction.
 */
import { rarely } from "../../hints.ts";
import { zeros } from "../../simd.ts";
import { is422 } from "../format.ts";
import {
  flagsOf,
  HAS_TRANSFORM_8X8,
  INFO_CODED_COLUMNS,
  INFO_CODED_ROWS,
  INFO_MV,
  INFO_QP,
  INFO_REF_IDS,
  IS_FIELD,
  IS_INTRA,
  MV_BY_BLOCK,
  MV_BY_COLUMN,
  MV_BY_ROW,
  mvMaskOf,
} from "../macroblock_info.ts";
import { MV_LIMITS, QUADRANTS_ALONG } from "../tables.ts";

// Motion is compared for two blocks at a time, one from each half of a column or
// row of blocks, with a lane for each list. Unless partitions are smaller than
// 8x8, those two stand for all four.

/** The vectors of block `i` (0 or 1) in each half of a column or row. @inline */
function vectorsAlong(mb: usize, line: i32, i: i32, vertical: bool): v128 {
  const mask = mvMaskOf(mb);
  const first = vertical ? line + 4 * i : 4 * line + i;
  const second = first + (vertical ? 8 : 2);
  return v128.load64_lane(
    mb + 8 * (second & mask),
    v128.load64_zero(mb + 8 * (first & mask), INFO_MV),
    1,
    INFO_MV,
  );
}

/** The ids of the pictures that those vectors refer to. @inline */
function picturesAlong(mb: usize, line: i32, vertical: bool): v128 {
  const quadrants = v128.load(
    QUADRANTS_ALONG + (vertical ? 32 : 0) + 8 * (line & 2),
  );
  return i8x16.swizzle(v128.load64_zero(mb, INFO_REF_IDS), quadrants);
}

/** The blocks whose pictures are the same, and whose vectors are close. @inline */
function alike(
  pMv: v128,
  qMv: v128,
  pPictures: v128,
  qPictures: v128,
  limit: v128,
): v128 {
  const apart = i16x8.sub_sat_u(i16x8.abs(i16x8.sub_sat_s(pMv, qMv)), limit);
  return i64x2.eq(v128.or(apart, v128.xor(pPictures, qPictures)), zeros());
}

/** @inline */
function swapLists(lanes: v128): v128 {
  return v128.shuffle<u32>(lanes, lanes, 1, 0, 3, 2);
}

/**
 * Compares block `i` in each half of line `qLine` of q with line `pLine` of p.
 * The lists may be paired either way. An unused list has the id 255 and a vector
 * of 0, so it matches only another unused one.
 *
 * @returns Two bits for each half that moves differently.
 * @inline
 */
function motionChanges(
  p: usize,
  pLine: i32,
  q: usize,
  qLine: i32,
  i: i32,
  limit: v128,
  vertical: bool,
): u32 {
  const pMv = vectorsAlong(p, pLine, i, vertical),
    qMv = vectorsAlong(q, qLine, i, vertical);
  const pRef = picturesAlong(p, pLine, vertical),
    qRef = picturesAlong(q, qLine, vertical);
  const crossed = alike(swapLists(pMv), qMv, swapLists(pRef), qRef, limit);
  return i32x4.bitmask(v128.or(alike(pMv, qMv, pRef, qRef, limit), crossed)) ^
    15;
}

/** Where motion changes, block by block: for partitions smaller than 8x8. */
function fineMotionChanges(
  mb: usize,
  neighbour: usize,
  limit: v128,
  vertical: bool,
): u32 {
  let moving: u32 = 0;
  const edges = mvMaskOf(mb) ? 4 : 1;
  for (let edge = 0; edge < edges; edge++) {
    for (let i = 0; i < 2; i++) {
      const changes = motionChanges(
        edge ? mb : neighbour,
        (edge - 1) & 3,
        mb,
        edge,
        i,
        limit,
        vertical,
      );
      moving |= (changes & 5 << i) << 4 * edge;
    }
  }
  return moving;
}

/** Not 0 if a macroblock has partitions or luma coefficients. @inline */
function detailOf(mb: usize): u64 {
  return load<u64>(mb, INFO_QP) >> 24;
}

/**
 * Whether a macroblock and both neighbours move as one and have no luma
 * coefficients, so that every strength is 0. Most of a still scene is like that.
 * @inline
 */
export function isSeamless(mb: usize, left: usize, top: usize): bool {
  // The pictures, and the vectors of the first block.
  const motion = v128.load(mb, INFO_REF_IDS);
  const change = v128.or(
    v128.xor(motion, v128.load(left, INFO_REF_IDS)),
    v128.xor(motion, v128.load(top, INFO_REF_IDS)),
  );
  const detail = detailOf(mb) | detailOf(left) | detailOf(top);
  return (detail | u64(flagsOf(mb) & IS_INTRA | u32(v128.any_true(change)))) ==
    0;
}

/** The blocks with coefficients, in the bit order of a direction. @inline */
export function codedBlocks(mb: usize, vertical: bool): u32 {
  return vertical
    ? load<u16>(mb, INFO_CODED_COLUMNS)
    : load<u16>(mb, INFO_CODED_ROWS);
}

/**
 * The strengths of a direction's four edges. `neighbour` lies across edge 0; if
 * it is `mb` itself, that edge is not filtered.
 *
 * @returns Where bS is at least 1, and 16 bits higher where it is at least 2.
 * @inline
 */
export function findStrengths(
  mb: usize,
  neighbour: usize,
  vertical: bool,
): u32 {
  const flags = flagsOf(mb);
  // The horizontal edges of 4:2:2 chroma take the strengths of all four.
  const coarse = is422() && !vertical ? 0 : flags & HAS_TRANSFORM_8X8;
  const edges = select<u32>(0x0f0f, 0xffff, coarse) &
    select<u32>(0xfff0, 0xffff, neighbour == mb);
  if (flags & IS_INTRA) return edges * 0x10001;
  const own = codedBlocks(mb, vertical);
  const across = select<u32>(
    15,
    codedBlocks(neighbour, vertical) >> 12,
    flagsOf(neighbour) & IS_INTRA,
  );
  const coded = (own | own << 4 | across) & edges;

  const limit = v128.load(MV_LIMITS + (flags & IS_FIELD) * (16 / IS_FIELD));
  let moving: u32;
  if (rarely((mvMaskOf(mb) | mvMaskOf(neighbour)) == MV_BY_BLOCK)) {
    moving = fineMotionChanges(mb, neighbour, limit, vertical);
  } else {
    moving = motionChanges(neighbour, 3, mb, 0, 0, limit, vertical);
    if (mvMaskOf(mb) & (vertical ? MV_BY_COLUMN : MV_BY_ROW)) {
      moving |= motionChanges(mb, 1, mb, 2, 0, limit, vertical) << 8;
    }
  }
  return (coded | moving & edges) | coded << 16;
}
