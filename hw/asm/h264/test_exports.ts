/**
 * The entry of the module that `kernels/` and `tables/` in `verify/codecs/h264/`
 * test. It starts each stage where the decoder does, so that the tests do not
 * depend on how a stage is cut into kernels.
 */
import { setQp } from "./slice.ts";
import { ctx } from "./context.ts";
import { currentPlane, enterPlane, nextPlane, planeOffset } from "./format.ts";
import { NEITHER } from "./kernels/bypass.ts";
import {
  HAS_LOWER_LEFT,
  predict16x16,
  predictChroma,
} from "./kernels/intra_macroblock.ts";
import {
  HAS_LEFT,
  HAS_TOP,
  HAS_TOP_LEFT,
  HAS_TOP_RIGHT,
  predict4x4,
  predict8x8,
} from "./kernels/intra_nxn.ts";
import {
  clearMotion,
  HAS_TRANSFORM_8X8,
  INFO_MV_MASK,
  INFO_REF_IDX,
  IS_INTRA,
  MV_BY_BLOCK,
  MV_BY_COLUMN,
  MV_BY_ROW,
  packMv,
  quadrantAt,
  storeMv,
  storeMvs,
} from "./macroblock_info.ts";
import { enterColumn, enterRow, markDecoded } from "./position.ts";
import { predictInter } from "./reconstruct/inter.ts";
import { startInfo } from "./reconstruct/macroblock.ts";
import { noteReferences } from "./reconstruct/motion.ts";
import {
  addBlock,
  addChroma,
  addInterLuma,
  addIntra16x16Luma,
  blockAt,
  codedBlocksOf,
  lumaScale,
  noteCodedBlocks,
} from "./reconstruct/residual.ts";
import { INTER_MATRICES, MATRICES_8X8 } from "./reconstruct/scaling.ts";
import { SAMPLE_SIZE } from "./variant.ts";

export { beginPicture, configure } from "./picture.ts";
export { scaleColocated } from "./reconstruct/direct.ts";
export { distScaleFactor } from "./references.ts";
export { beginSlice } from "./slice.ts";
export * from "./test_entropy.ts";

/** Moves to a macroblock, and starts its information. */
export function startMacroblock(
  mbX: i32,
  mbY: i32,
  field: bool,
  intra: bool,
  transform8x8: bool,
  qp: i32,
): void {
  enterRow(mbY, field);
  enterColumn(mbX);
  setQp(qp);
  startInfo(
    (intra ? IS_INTRA : 0) | (transform8x8 ? HAS_TRANSFORM_8X8 : 0),
    ctx.qps,
  );
  clearMotion(ctx.mb);
  for (let block = 1; block < 16; block++) storeMvs(ctx.mb, block, 0, 0);
}

/** Gives a 4x4 block, in raster order, its motion in one list. */
export function setMotion(
  list: i32,
  block: i32,
  refIdx: i32,
  x: i32,
  y: i32,
): void {
  const quadrant = quadrantAt(block & 3, block >> 2);
  store<i8>(ctx.mb + 4 * list + quadrant, refIdx, INFO_REF_IDX);
  storeMv(ctx.mb, list, block, packMv(x, y));
}

/** Ends the motion of a macroblock whose partitions have this size. */
export function endMotion(width: i32, height: i32): void {
  const halves = (width == 8 ? MV_BY_COLUMN : 0) |
    (height == 8 ? MV_BY_ROW : 0);
  store<u8>(
    ctx.mb,
    min(width, height) < 8 ? MV_BY_BLOCK : halves,
    INFO_MV_MASK,
  );
  noteReferences();
}

export function predictFromMotion(): void {
  predictInter();
}

/**
 * Predicts the luma block of `size` at (x, y), also in Cb and Cr of 4:4:4; or with
 * a `size` of 0 subsampled chroma.
 */
export function predictIntra(
  size: i32,
  x: i32,
  y: i32,
  mode: i32,
  left: bool,
  lowerLeft: bool,
  top: bool,
  topLeft: bool,
  topRight: bool,
): void {
  const available = (left ? HAS_LEFT : 0) | (top ? HAS_TOP : 0) |
    (topLeft ? HAS_TOP_LEFT : 0) | (topRight ? HAS_TOP_RIGHT : 0);
  const halves = available | (lowerLeft ? HAS_LOWER_LEFT : 0);
  enterPlane(i32(size == 0));
  if (size == 0) {
    predictChroma(ctx.chroma, ctx.stride, ctx.crOffset, mode, halves);
    return;
  }
  do {
    const dst = ctx.luma + planeOffset() + y * ctx.stride + x * SAMPLE_SIZE;
    if (size == 4) predict4x4(dst, ctx.stride, mode, available);
    else if (size == 8) predict8x8(dst, ctx.stride, mode, available);
    else predict16x16(dst, ctx.stride, mode, halves);
  } while (nextPlane());
}

/**
 * The decoder's own loop predicts each block just before it adds the residual,
 * so it cannot add to given samples. The properties of whole streams cover it.
 */
function addIntraPlane(size: i32, coded: u32, way: i32): void {
  if (size == 16) return addIntra16x16Luma(coded != 0, way);
  const scale = lumaScale(size == 8 ? MATRICES_8X8 : 0);
  for (let index = 0; index < 16; index += size == 8 ? 4 : 1) {
    if (coded >> index & 1) addBlock(blockAt(index), index, size, scale, way);
  }
}

/**
 * Adds the record's luma residual, and that of Cb and Cr in 4:4:4. The transform
 * has `size` 4, 8 or 16, and lossless levels add up in `way`.
 */
export function addLumaResidual(intra: bool, size: i32, way: i32): void {
  if (!intra) return addInterLuma();
  const coded = noteCodedBlocks();
  enterPlane(0);
  do {
    const plane = currentPlane();
    addIntraPlane(size, plane ? codedBlocksOf(plane) : coded, way);
  } while (nextPlane());
}

export function addChromaResidual(intra: bool, hasAc: bool, way: i32): void {
  addChroma(intra ? 0 : INTER_MATRICES, hasAc, intra ? way : NEITHER);
}

/** Counts the macroblock as decoded, which deblocks the rows that are ready. */
export function endMacroblock(): void {
  noteCodedBlocks();
  if (!ctx.mbaff) markDecoded(1);
  else if (ctx.mbY & 1) markDecoded(2);
}
