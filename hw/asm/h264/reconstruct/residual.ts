/** Adds a record's residual to the predicted macroblock (8.5.1 to 8.5.4). */
import {
  DC_LEVELS,
  LEVELS_PER_PLANE,
  RECORD_COUNTS,
  RECORD_TRANSFORM_8X8,
} from "../../../../core/h264/record.ts";
import { zeros } from "../../simd.ts";
import { ctx, LEVELS, RECORD } from "../context.ts";
import {
  add8x4,
  add8x8,
  addDcRow,
  takeChromaDc,
  transformLumaDc,
} from "../kernels/transform.ts";
import {
  INFO_CODED_COLUMNS,
  INFO_CODED_ROWS,
  INFO_QP,
} from "../macroblock_info.ts";
import { BLOCK_AT_COLUMN_ORDER, BLOCK_AT_RASTER } from "../tables.ts";
import { LEVEL_SIZE, SAMPLE_SIZE } from "../variant.ts";
import {
  dcScaleFor,
  INTER_MATRICES,
  MATRICES_8X8,
  scaleFor,
} from "./scaling.ts";

/** Bytes of levels in a 4x4 block. */
export const BLOCK_SIZE = 16 * LEVEL_SIZE;
const PLANE_SIZE = LEVELS_PER_PLANE * LEVEL_SIZE;
const LUMA_DC = LEVELS + DC_LEVELS * LEVEL_SIZE;

/** The top left sample of a luma block, by luma4x4BlkIdx (6.4.3). @inline */
export function blockAt(index: i32): usize {
  const x = (index & 1) | (index >> 1 & 2);
  const y = (index >> 1 & 1) | (index >> 2 & 2);
  return ctx.luma + 4 * (y * ctx.stride + x * SAMPLE_SIZE);
}

/**
 * Notes for the deblocking filter which luma blocks have coefficients.
 *
 * @returns The same, as a bit for each luma4x4BlkIdx.
 * @inline
 */
export function noteCodedBlocks(): u32 {
  const counts = v128.load(RECORD, RECORD_COUNTS);
  const coded = load<bool>(RECORD, RECORD_TRANSFORM_8X8)
    ? i32x4.gt_s(counts, zeros())
    : i8x16.gt_s(counts, zeros());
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

/** @inline */
export function lumaScale(matrix: i32): usize {
  return scaleFor(LEVELS, 256, matrix, ctx.qp);
}

/** The luma residual of an inter macroblock. */
export function addInterLuma(): void {
  const coded = noteCodedBlocks();
  if (load<bool>(RECORD, RECORD_TRANSFORM_8X8)) {
    const scale = lumaScale(MATRICES_8X8 + 1);
    for (let todo = coded & 0x1111; todo; todo &= todo - 1) {
      const index = ctz(todo);
      add8x8(blockAt(index), ctx.stride, LEVELS + index * BLOCK_SIZE, scale);
    }
  } else {
    const scale = lumaScale(INTER_MATRICES);
    for (let todo = (coded | coded >> 1) & 0x5555; todo; todo &= todo - 1) {
      const index = ctz(todo);
      add8x4(
        blockAt(index),
        ctx.stride,
        LEVELS + index * BLOCK_SIZE,
        scale,
        false,
      );
    }
  }
}

/** The luma residual of an Intra_16x16 macroblock (8.5.2). */
export function addIntra16x16Luma(hasAc: bool): void {
  const stride = ctx.stride;
  transformLumaDc(LUMA_DC, dcScaleFor(0, ctx.qp));
  if (hasAc) {
    const scale = lumaScale(0);
    for (let i = 0; i < 16; i++) {
      store<i16>(
        LEVELS + i32(load<u8>(BLOCK_AT_RASTER + i)) * BLOCK_SIZE,
        load<i16>(LUMA_DC + 2 * i),
      );
    }
    for (let index = 0; index < 16; index += 2) {
      add8x4(blockAt(index), stride, LEVELS + index * BLOCK_SIZE, scale, true);
    }
  } else {
    for (let y = 0; y < 4; y++) {
      addDcRow(
        ctx.luma + 4 * y * stride,
        stride,
        8,
        v128.load64_zero(LUMA_DC + 8 * y),
      );
    }
  }
  v128.store(LUMA_DC, zeros());
  v128.store(LUMA_DC, zeros(), 16);
}

function addChromaPlane(
  dst: usize,
  levels: usize,
  matrix: i32,
  qp: i32,
  dc: v128,
): void {
  const scale = scaleFor(levels, 64, matrix, qp);
  v128.store16_lane(levels, dc, 0);
  v128.store16_lane(levels + BLOCK_SIZE, dc, 2);
  v128.store16_lane(levels + 2 * BLOCK_SIZE, dc, 4);
  v128.store16_lane(levels + 3 * BLOCK_SIZE, dc, 6);
  add8x4(dst, ctx.stride, levels, scale, true);
  add8x4(
    dst + 4 * ctx.stride,
    ctx.stride,
    levels + 2 * BLOCK_SIZE,
    scale,
    true,
  );
}

/** The residual of Cb and Cr (8.5.4), whose matrices follow `lumaMatrix`. */
export function addChroma(lumaMatrix: i32, hasAc: bool): void {
  const cbQp = i32(load<u8>(ctx.mb, INFO_QP + 1));
  const crQp = i32(load<u8>(ctx.mb, INFO_QP + 2));
  const cb = takeChromaDc(
    LUMA_DC + BLOCK_SIZE,
    dcScaleFor(lumaMatrix + 1, cbQp),
  );
  const cr = takeChromaDc(
    LUMA_DC + 2 * BLOCK_SIZE,
    dcScaleFor(lumaMatrix + 2, crQp),
  );
  const dst = ctx.chroma;
  if (hasAc) {
    addChromaPlane(dst, LEVELS + PLANE_SIZE, lumaMatrix + 1, cbQp, cb);
    addChromaPlane(
      dst + ctx.crOffset,
      LEVELS + 2 * PLANE_SIZE,
      lumaMatrix + 2,
      crQp,
      cr,
    );
    return;
  }
  // The upper blocks of Cb and Cr in the low half, the lower ones in the high.
  const dc = i16x8.narrow_i32x4_s(
    v128.shuffle<u64>(cb, cr, 0, 2),
    v128.shuffle<u64>(cb, cr, 1, 3),
  );
  addDcRow(dst, ctx.stride, ctx.crOffset, dc);
  addDcRow(
    dst + 4 * ctx.stride,
    ctx.stride,
    ctx.crOffset,
    v128.shuffle<u64>(dc, dc, 1, 1),
  );
}
