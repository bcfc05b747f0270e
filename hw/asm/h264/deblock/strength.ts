/**
 * Boundary filtering strengths (8.7.2.1), as bit masks. Bit `4 * e + i` stands
 * for the i-th block along edge e of one direction.
 */
import { zeros } from "../../simd.ts";
import {
  flagsOf,
  HAS_LIST_1,
  HAS_TRANSFORM_8X8,
  INFO_CODED_COLUMNS,
  INFO_CODED_ROWS,
  INFO_MOTION_EDGES,
  INFO_MV,
  INFO_REF_IDS,
  IS_FIELD,
  IS_INTRA,
} from "../macroblock_info.ts";
import { MV_LIMITS, QUADRANTS_ALONG, UNAVAILABLE } from "../tables.ts";

/** The list 0 vectors of column or row `line` of blocks. @inline */
function vectorsAlong(mb: usize, line: i32, vertical: bool): v128 {
  if (!vertical) return v128.load(mb + 16 * line, INFO_MV);
  const first = mb + 4 * line;
  let vectors = v128.load32_zero(first, INFO_MV);
  vectors = v128.load32_lane(first, vectors, 1, INFO_MV + 16);
  vectors = v128.load32_lane(first, vectors, 2, INFO_MV + 32);
  return v128.load32_lane(first, vectors, 3, INFO_MV + 48);
}

/** Where `vectorsAlong` finds list 1: zeros for a macroblock of a P slice. @inline */
function listOne(mb: usize): usize {
  return select(mb + 64, UNAVAILABLE, flagsOf(mb) & HAS_LIST_1);
}

/** The ids of the pictures that those blocks refer to, a lane each. @inline */
function picturesAlong(mb: usize, list: i32, line: i32, vertical: bool): v128 {
  const quadrants = v128.load(
    QUADRANTS_ALONG + (vertical ? 32 : 0) + 8 * (line & 2),
  );
  return i8x16.swizzle(
    v128.load32_zero(mb + 4 * list, INFO_REF_IDS),
    quadrants,
  );
}

/** Not 0 in the lanes whose pictures differ, or whose vectors are apart. @inline */
function differ(
  pMv: v128,
  qMv: v128,
  pPictures: v128,
  qPictures: v128,
  limit: v128,
): v128 {
  return v128.or(
    i16x8.sub_sat_u(i16x8.abs(i16x8.sub_sat_s(pMv, qMv)), limit),
    v128.xor(pPictures, qPictures),
  );
}

/** The blocks of line `qLine` in q that move unlike line `pLine` in p. @inline */
function motionChanges(
  p: usize,
  pLine: i32,
  q: usize,
  qLine: i32,
  vertical: bool,
): u32 {
  const limit = v128.load(
    MV_LIMITS + (flagsOf(q) & IS_FIELD) * (16 / IS_FIELD),
  );
  const pMv0 = vectorsAlong(p, pLine, vertical),
    qMv0 = vectorsAlong(q, qLine, vertical);
  const pRef0 = picturesAlong(p, 0, pLine, vertical),
    qRef0 = picturesAlong(q, 0, qLine, vertical);
  const straight = differ(pMv0, qMv0, pRef0, qRef0, limit);
  if (!((flagsOf(p) | flagsOf(q)) & HAS_LIST_1)) {
    return i32x4.bitmask(i32x4.eq(straight, zeros())) ^ 15;
  }
  // The lists may be paired either way. An unused list has the id 255 and a
  // vector of 0, so it matches only another unused one.
  const pMv1 = vectorsAlong(listOne(p), pLine, vertical),
    qMv1 = vectorsAlong(listOne(q), qLine, vertical);
  const pRef1 = picturesAlong(p, 1, pLine, vertical),
    qRef1 = picturesAlong(q, 1, qLine, vertical);
  const same = v128.or(straight, differ(pMv1, qMv1, pRef1, qRef1, limit));
  const crossed = v128.or(
    differ(pMv0, qMv1, pRef0, qRef1, limit),
    differ(pMv1, qMv0, pRef1, qRef0, limit),
  );
  return i32x4.bitmask(
    v128.or(i32x4.eq(same, zeros()), i32x4.eq(crossed, zeros())),
  ) ^ 15;
}

/** The blocks with coefficients, in the bit order of a direction. @inline */
export function codedBlocks(mb: usize, vertical: bool): u32 {
  return vertical
    ? load<u16>(mb, INFO_CODED_COLUMNS)
    : load<u16>(mb, INFO_CODED_ROWS);
}

/**
 * The strengths of a direction's four edges. `neighbour` lies across edge 0,
 * which is not filtered if it is 0.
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
  const edges = select<u32>(0x0f0f, 0xffff, flags & HAS_TRANSFORM_8X8) &
    select<u32>(0xffff, 0xfff0, neighbour);
  if (flags & IS_INTRA) return edges * 0x10001;
  const own = codedBlocks(mb, vertical);
  let coded = own | own << 4;
  let moving: u32 = 0;
  if (neighbour) {
    coded |= select<u32>(
      15,
      codedBlocks(neighbour, vertical) >> 12,
      flagsOf(neighbour) & IS_INTRA,
    );
    moving = motionChanges(neighbour, 3, mb, 0, vertical);
  }
  for (
    let todo = u32(load<u8>(mb, INFO_MOTION_EDGES)) >> (vertical ? 0 : 4) & 15;
    todo;
    todo &= todo - 1
  ) {
    const edge = i32(ctz(todo));
    moving |= motionChanges(mb, edge - 1, mb, edge, vertical) << 4 * edge;
  }
  coded &= edges;
  return (coded | moving & edges) | coded << 16;
}
