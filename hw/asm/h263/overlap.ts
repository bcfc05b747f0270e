/** Overlapped motion compensation of luma (F.3). */
import { MODE_SLICES } from "../../../core/h263/record.ts";
import {
  ctx,
  hasMode,
  lumaAt,
  OVERLAPS,
  STATUS_INTER,
  statusAt,
  vectorsAt,
} from "./context.ts";
import { predictBlock } from "./prediction.ts";
import { OVERLAP_WEIGHTS } from "./tables.ts";

/** The prediction from the block's own vector, and those from two remote ones. */
const OWN: usize = OVERLAPS;
const VERTICAL: usize = OVERLAPS + 64;
const HORIZONTAL: usize = OVERLAPS + 128;

/**
 * The vectors of a neighbour, or 0 where a block's own vector takes their place:
 * if it is outside the picture or the slice, INTRA, or lost.
 *
 * @inline
 */
function remoteVectors(address: i32, inPicture: bool): usize {
  if (!inPicture || hasMode(MODE_SLICES) && address < ctx.segmentStart) {
    return 0;
  }
  return (statusAt(address) & STATUS_INTER) != 0 ? vectorsAt(address) : 0;
}

/** @inline */
function vectorOr(vectors: usize, block: i32, own: i32): i32 {
  return vectors != 0 ? load<i32>(vectors + 4 * block) : own;
}

/** The block as `vector` predicts it, which `OWN` may have already. @inline */
function predictRemote(
  to: usize,
  x: i32,
  y: i32,
  vector: i32,
  own: i32,
): usize {
  if (vector == own) return OWN;
  predictBlock(to, 8, x, y, vector);
  return to;
}

/** @inline */
function weigh(samples: v128, matrix: i32, row: i32): v128 {
  return i16x8.mul(
    samples,
    v128.load(OVERLAP_WEIGHTS + 128 * matrix + 16 * row),
  );
}

function blendBlock(
  to: usize,
  x: i32,
  y: i32,
  own: i32,
  above: i32,
  below: i32,
  left: i32,
  right: i32,
): void {
  const stride = ctx.stride;
  if ((above ^ own | below ^ own | left ^ own | right ^ own) == 0) {
    predictBlock(to, stride, x, y, own);
    return;
  }
  predictBlock(OWN, 8, x, y, own);
  const leftHalf = predictRemote(HORIZONTAL, x, y, left, own);
  const rightHalf = predictRemote(HORIZONTAL + 64, x, y, right, own);
  let vertical = predictRemote(VERTICAL, x, y, above, own);
  for (let row = 0; row < 8; row++) {
    if (row == 4) vertical = predictRemote(VERTICAL, x, y, below, own);
    const at = 8 * row;
    const sides = v128.load32_lane(
      rightHalf + at + 4,
      v128.load32_zero(leftHalf + at),
      1,
    );
    let sum = i16x8.add(
      weigh(v128.load8x8_u(OWN + at), 0, row),
      i16x8.splat(4),
    );
    sum = i16x8.add(sum, weigh(v128.load8x8_u(vertical + at), 1, row));
    sum = i16x8.add(sum, weigh(i16x8.extend_low_i8x16_u(sides), 2, row));
    sum = i16x8.shr_u(sum, 3);
    v128.store64_lane(to + row * stride, i8x16.narrow_i16x8_u(sum, sum), 0);
  }
}

/** Predicts a macroblock's luma. `hasRight` says if its segment goes on in the row. */
export function predictOverlapped(
  address: i32,
  mbX: i32,
  mbY: i32,
  hasRight: bool,
): void {
  const vectors = vectorsAt(address);
  const above = remoteVectors(address - ctx.mbWidth, mbY > 0);
  const left = remoteVectors(address - 1, mbX > 0);
  const right = remoteVectors(address + 1, hasRight);
  for (let block = 0; block < 4; block++) {
    const column = block & 1, row = block >> 1;
    const own = load<i32>(vectors + 4 * block);
    blendBlock(
      ctx.target + lumaAt(mbX, mbY) + 8 * (row * ctx.stride + column),
      16 * mbX + 8 * column,
      16 * mbY + 8 * row,
      own,
      vectorOr(row == 0 ? above : vectors, block ^ 2, own),
      // The macroblock below is never asked.
      vectorOr(vectors, block | 2, own),
      vectorOr(column == 0 ? left : vectors, block ^ 1, own),
      vectorOr(column == 0 ? vectors : right, block ^ 1, own),
    );
  }
}
