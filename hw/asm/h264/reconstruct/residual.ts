/**
 * Adds a record's residual to the predicted macroblock (8.5.1 to 8.5.5). The
 * functions for luma work on the current plane.
 */
import {
  DC_LEVELS,
  LEVELS_PER_PLANE,
  RECORD_CBP,
  RECORD_COUNTS,
  RECORD_TRANSFORM_8X8,
} from "../../../../core/h264/record.ts";
import { PICTURE_COLOUR_PLANE } from "../../../host/h264/layout.ts";
import { zeros, zip64High, zip64Low } from "../../simd.ts";
import { ctx, LEVELS, RECORD } from "../context.ts";
import {
  currentPlane,
  enterPlane,
  is422,
  isBypassed,
  mbHeightC,
  nextPlane,
  planeOffset,
  qpBdOffset,
} from "../format.ts";
import { addBypassed, addBypassedBlock, NEITHER } from "../kernels/bypass.ts";
import {
  takeChromaDc,
  transformLumaDc,
  transformTallChromaDc,
} from "../kernels/dc_transform.ts";
import { EIGHT } from "../kernels/samples.ts";
import {
  add4x4,
  add8x4,
  add8x8,
  addDcRow,
  BLOCK_SIZE,
  take,
} from "../kernels/transform.ts";
import { INFO_CODED_COLUMNS, INFO_CODED_ROWS } from "../macroblock_info.ts";
import { BLOCK_AT_COLUMN_ORDER, BLOCK_AT_RASTER, QP_BIAS } from "../tables.ts";
import { DEEP, type Level, LEVEL_SIZE, SAMPLE_SIZE } from "../variant.ts";
import {
  dcScaleFor,
  INTER_MATRICES,
  MATRICES_8X8,
  scaleFor,
} from "./scaling.ts";

const PLANE_SIZE = LEVELS_PER_PLANE * LEVEL_SIZE;

/** The levels of a plane's block. @inline */
export function levelsAt(plane: i32, index: i32): usize {
  return LEVELS + plane * PLANE_SIZE + index * BLOCK_SIZE;
}

/** The DC levels of a plane. @inline */
function dcOf(plane: i32): usize {
  return LEVELS + DC_LEVELS * LEVEL_SIZE + plane * BLOCK_SIZE;
}

/** QP'Y or QP'C. @inline */
function qpOf(plane: i32): i32 {
  return i32(ctx.qps >> 8 * plane & 255) - QP_BIAS + qpBdOffset(plane);
}

/** The column of a luma block, by luma4x4BlkIdx (6.4.3). @inline */
export function columnOfBlock(index: i32): i32 {
  return (index & 1) | (index >> 1 & 2);
}

/** @inline */
export function rowOfBlock(index: i32): i32 {
  return (index >> 1 & 1) | (index >> 2 & 2);
}

/** The top left sample of a luma block. @inline */
export function blockAt(index: i32): usize {
  return ctx.luma + planeOffset() +
    4 * (rowOfBlock(index) * ctx.stride + columnOfBlock(index) * SAMPLE_SIZE);
}

/** A byte of ones for each block of a plane that has coefficients. @inline */
function codedLanes(plane: i32): v128 {
  const counts = v128.load(RECORD + 16 * plane, RECORD_COUNTS);
  return load<bool>(RECORD, RECORD_TRANSFORM_8X8)
    ? i32x4.gt_s(counts, zeros())
    : i8x16.gt_s(counts, zeros());
}

/** The blocks with coefficients of Cb or Cr in 4:4:4, as `noteCodedBlocks` has them. @inline */
export function codedBlocksOf(plane: i32): u32 {
  // Without any, the counts may be those of an earlier macroblock.
  return load<u8>(RECORD, RECORD_CBP) & 15
    ? i8x16.bitmask(codedLanes(plane))
    : 0;
}

/**
 * Notes for the deblocking filter which luma blocks have coefficients.
 *
 * @returns The same, as a bit for each luma4x4BlkIdx.
 * @inline
 */
export function noteCodedBlocks(): u32 {
  const coded = codedLanes(0);
  store<u16>(
    ctx.mb,
    i8x16.bitmask(i8x16.swizzle(coded, v128.load(BLOCK_AT_RASTER))),
    INFO_CODED_ROWS,
  );
  store<u16>(
    ctx.mb,
    i8x16.bitmask(i8x16.swizzle(coded, v128.load(BLOCK_AT_COLUMN_ORDER))),
    INFO_CODED_COLUMNS,
  );
  return i8x16.bitmask(coded);
}

/** The matrix that takes the place of one of Y, in the current plane (8.5.9). @inline */
function matrixLike(matrix: i32): i32 {
  if (!DEEP) return matrix;
  const iYCbCr = currentPlane() + load<i32>(ctx.surface, PICTURE_COLOUR_PLANE);
  return matrix + (matrix < MATRICES_8X8 ? iYCbCr : 2 * iYCbCr);
}

/** @inline */
function lumaQp(): i32 {
  return DEEP ? qpOf(currentPlane()) : ctx.qp;
}

/** @inline */
export function lumaScale(matrix: i32): usize {
  return scaleFor(LEVELS, 256, matrixLike(matrix), lumaQp());
}

/** Adds the luma block of `size` at `dst`, which was predicted by `mode`. @inline */
export function addBlock(
  dst: usize,
  index: i32,
  size: i32,
  scale: usize,
  mode: i32,
): void {
  const levels = levelsAt(currentPlane(), index);
  if (isBypassed()) addBypassedBlock(dst, ctx.stride, levels, size, mode);
  else if (size == 8) add8x8(dst, ctx.stride, levels, scale);
  else add4x4(dst, ctx.stride, levels, scale);
}

/** @inline */
function addInterPlane(coded: u32): void {
  if (load<bool>(RECORD, RECORD_TRANSFORM_8X8)) {
    const scale = lumaScale(MATRICES_8X8 + 1);
    for (let todo = coded & 0x1111; todo; todo &= todo - 1) {
      const index = ctz(todo);
      addBlock(blockAt(index), index, 8, scale, NEITHER);
    }
  } else {
    const scale = lumaScale(INTER_MATRICES);
    let todo = DEEP ? coded : (coded | coded >> 1) & 0x5555;
    for (; todo; todo &= todo - 1) {
      const index = ctz(todo), dst = blockAt(index);
      if (DEEP) addBlock(dst, index, 4, scale, NEITHER);
      else add8x4(dst, ctx.stride, levelsAt(0, index), scale, false);
    }
  }
}

/** The luma residual of an inter macroblock, and that of Cb and Cr in 4:4:4. @inline */
export function addInterLuma(): void {
  const coded = noteCodedBlocks();
  enterPlane(0);
  do {
    addInterPlane(currentPlane() ? codedBlocksOf(currentPlane()) : coded);
  } while (nextPlane());
}

/** Makes each luma DC value level 0 of its block, which `order` names. @inline */
function spreadLumaDc(order: usize): void {
  for (let i = 0; i < 16; i++) {
    store<Level>(
      levelsAt(currentPlane(), load<u8>(order + i)),
      load<Level>(dcOf(currentPlane()) + i * LEVEL_SIZE),
    );
  }
}

/** The luma residual of an Intra_16x16 macroblock (8.5.2). @inline */
export function addIntra16x16Luma(hasAc: bool, mode: i32): void {
  const stride = ctx.stride, plane = currentPlane(), dc = dcOf(plane);
  const dst = ctx.luma + planeOffset();
  if (isBypassed()) {
    spreadLumaDc(BLOCK_AT_COLUMN_ORDER);
    for (let i = 0; i < 16; i++) {
      addBypassed(
        dst,
        stride,
        columnOfBlock(i),
        rowOfBlock(i),
        levelsAt(plane, i),
        4,
        mode,
      );
    }
  } else {
    transformLumaDc(dc, dcScaleFor(matrixLike(0), lumaQp()));
    if (hasAc) {
      const scale = lumaScale(0);
      spreadLumaDc(BLOCK_AT_RASTER);
      for (let i = 0; i < 16; i += 2) {
        add8x4(blockAt(i), stride, levelsAt(plane, i), scale, true);
      }
    } else {
      for (let y = 0; y < 4; y++) {
        const row = dc + 4 * y * LEVEL_SIZE;
        const values = DEEP ? v128.load(row) : v128.load64_zero(row);
        addDcRow(dst + 4 * y * stride, stride, EIGHT, values);
      }
    }
  }
  take(dc);
  take(dc + 16);
  if (DEEP) take(dc + 32), take(dc + 48);
}

/** Adds 8x8 samples of Cb or Cr, given the dcC of their blocks as i32. */
function addChromaBlocks(
  dst: usize,
  levels: usize,
  matrix: i32,
  qp: i32,
  dc: v128,
): void {
  const scale = scaleFor(levels, 64, matrix, qp);
  v128.store_lane<Level>(levels, dc, 0);
  v128.store_lane<Level>(levels + BLOCK_SIZE, dc, DEEP ? 1 : 2);
  v128.store_lane<Level>(levels + 2 * BLOCK_SIZE, dc, DEEP ? 2 : 4);
  v128.store_lane<Level>(levels + 3 * BLOCK_SIZE, dc, DEEP ? 3 : 6);
  add8x4(dst, ctx.stride, levels, scale, true);
  add8x4(
    dst + 4 * ctx.stride,
    ctx.stride,
    levels + 2 * BLOCK_SIZE,
    scale,
    true,
  );
}

/** Adds the four blocks of Cb and of Cr from chroma4x4BlkIdx `first` on. @inline */
function addChromaSquare(
  first: i32,
  cb: v128,
  cr: v128,
  lumaMatrix: i32,
  hasAc: bool,
): void {
  const stride = ctx.stride, gap = ctx.crOffset;
  const dst = ctx.chroma + 2 * first * stride;
  if (hasAc) {
    addChromaBlocks(dst, levelsAt(1, first), lumaMatrix + 1, qpOf(1), cb);
    addChromaBlocks(dst + gap, levelsAt(2, first), lumaMatrix + 2, qpOf(2), cr);
    return;
  }
  const upper = zip64Low(cb, cr), lower = zip64High(cb, cr);
  const both = i16x8.narrow_i32x4_s(upper, lower);
  addDcRow(dst, stride, gap, DEEP ? upper : both);
  addDcRow(dst + 4 * stride, stride, gap, DEEP ? lower : zip64High(both, both));
}

function addBypassedChroma(way: i32): void {
  for (let plane = 1; plane < 3; plane++) {
    const dst = ctx.chroma + (plane - 1) * ctx.crOffset;
    for (let i = 0; 2 * i < mbHeightC(); i++) {
      const dc = dcOf(plane) + i * LEVEL_SIZE, levels = levelsAt(plane, i);
      store<Level>(levels, load<Level>(dc));
      store<Level>(dc, 0);
      addBypassed(dst, ctx.stride, i & 1, i >> 1, levels, 4, way);
    }
  }
}

/**
 * The residual of Cb and Cr in 4:2:0 and 4:2:2 (8.5.4), whose matrices follow
 * `lumaMatrix`. If it is lossless, it adds up in `way`.
 */
export function addChroma(lumaMatrix: i32, hasAc: bool, way: i32): void {
  enterPlane(1);
  if (isBypassed()) {
    addBypassedChroma(way);
  } else if (is422()) {
    for (let plane = 1; plane < 3; plane++) {
      const qPdc = qpOf(plane) + 3; // 8-327
      transformTallChromaDc(dcOf(plane), dcScaleFor(lumaMatrix + plane, qPdc));
    }
    for (let first = 0; first < 8; first += 4) {
      const at = first * LEVEL_SIZE;
      addChromaSquare(
        first,
        take(dcOf(1) + at),
        take(dcOf(2) + at),
        lumaMatrix,
        hasAc,
      );
    }
  } else {
    const cb = takeChromaDc(dcOf(1), dcScaleFor(lumaMatrix + 1, qpOf(1)));
    const cr = takeChromaDc(dcOf(2), dcScaleFor(lumaMatrix + 2, qpOf(2)));
    addChromaSquare(0, cb, cr, lumaMatrix, hasAc);
  }
}
