/** residual (5.11.34): each transform block of a block, with its intra prediction. */
import {
  DCT_DCT,
  IDTX,
  TX_4X4,
  TX_CLASS_2D,
  TX_CLASS_VERT,
} from "../../../../core/av1/constants.ts";
import {
  USE_LOSSLESS,
  USE_QUANTISER_MATRIX,
  USE_TX_SIZE,
  USE_TX_TYPE,
} from "../../../host/av1/tools.ts";
import { byteAt } from "../../scalars.ts";
import { TXB_SKIP_CDF } from "../entropy/cdfs.ts";
import { Coefficients, readCoefficients } from "../entropy/coefficients.ts";
import {
  aboveLevels,
  bitsOf,
  dcSignContext,
  factsOf,
  leftLevels,
  lumaContext,
  maskOf,
  resetLevels,
} from "../entropy/level_contexts.ts";
import { readFlag } from "../entropy/symbol_decoder.ts";
import {
  chromaTxType,
  readTxType,
  txHeight,
  txWidth,
} from "../entropy/transform_syntax.ts";
import { markEdges } from "../filters/edges.ts";
import {
  chromaShiftX,
  chromaShiftY,
  sampleAt,
  shiftX,
  shiftY,
  strideOf,
} from "../format.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { addLossless, addTransformed } from "../kernels/transform.ts";
import { CHROMA_TX_TYPES, QUANTISERS, TX_LEAVES } from "../scratch.ts";
import { Block } from "../state.ts";
import { CHROMA_TX_SIZES, TX_HEIGHT_LOG2, TX_WIDTH_LOG2 } from "../tables.ts";
import { markDecoded } from "./block_decoded.ts";
import { predictIntra } from "./intra.ts";
import { matrixOf, NO_MATRIX, updateQuantisers } from "./quantisers.ts";

/** `CHROMA_TX_SIZES` has this for a block whose chroma has no size. */
export const NO_TX_SIZE = 255;

/** get_tx_size for chroma, unless the block is lossless. @inline */
export function chromaTxSize(size: i32): i32 {
  return byteAt(
    CHROMA_TX_SIZES + 4 * size + 2 * chromaShiftX() + chromaShiftY(),
  );
}

/** The 4x4 blocks across the block in a plane. @inline */
function planeWidth(plane: i32): i32 {
  return max(Block.width >> shiftX(plane), 1);
}

/** @inline */
function planeHeight(plane: i32): i32 {
  return max(Block.height >> shiftY(plane), 1);
}

/**
 * A chroma transform of an inter block takes the type of luma at its corner,
 * which is the corner of a quarter of the 64x64 part of the block.
 * @inline
 */
function quarterOf(col: i32, row: i32): usize {
  return CHROMA_TX_TYPES + (max(col - Block.col, 0) >> 3 & 1) +
    (max(row - Block.row, 0) >> 2 & 2);
}

/** Reads and adds a residual that is not all zeros, and gives its facts for the contexts. */
function addResidual(
  plane: i32,
  x4: i32,
  y4: i32,
  txSize: i32,
  signContext: i32,
): u64 {
  const log2W = byteAt(TX_WIDTH_LOG2 + txSize) - 2;
  const log2H = byteAt(TX_HEIGHT_LOG2 + txSize) - 2;
  const quarter = quarterOf(x4 << shiftX(plane), y4 << shiftY(plane));
  let type = DCT_DCT;
  if (plane) type = chromaTxType(log2W, log2H, byteAt(quarter));
  else {
    type = readTxType(log2W, log2H);
    if (!((x4 - Block.col | y4 - Block.row) & 7)) store<u8>(quarter, type);
  }
  count(USE_TX_SIZE + txSize);
  count(Block.lossless ? USE_LOSSLESS : USE_TX_TYPE + type);
  Coefficients.dcStep = load<i32>(QUANTISERS + 8 * plane);
  Coefficients.acStep = load<i32>(QUANTISERS + 8 * plane, 4);
  Coefficients.matrix = 0;
  if (frame.qmLevel(plane) != NO_MATRIX && type < IDTX && !Block.lossless) {
    count(USE_QUANTISER_MATRIX);
    Coefficients.matrix = matrixOf(plane, txSize);
  }
  const txClass = type > IDTX ? TX_CLASS_VERT - (type & 1) : TX_CLASS_2D;
  const total = readCoefficients(txSize, txClass, i32(plane > 0), signContext);
  const dst = sampleAt(plane, 4 * x4, 4 * y4);
  if (Block.lossless) addLossless(dst, strideOf(plane));
  else addTransformed(dst, strideOf(plane), txSize, type, Coefficients.extent);
  return factsOf(total, Coefficients.dcCategory);
}

/** transform_block (5.11.35), at a position within the frame. */
function decodeTransformBlock(plane: i32, x4: i32, y4: i32, txSize: i32): void {
  const log2W = byteAt(TX_WIDTH_LOG2 + txSize) - 2, w4 = 1 << log2W;
  const log2H = byteAt(TX_HEIGHT_LOG2 + txSize) - 2, h4 = 1 << log2H;
  if (!Block.isInter) {
    predictIntra(plane, x4, y4, w4, h4);
    markDecoded(plane, x4, y4, w4, h4);
  }
  if (frame.deblockedPlanes >> plane & 1) {
    markEdges(plane, x4, y4, w4, h4, log2W, log2H);
  }
  if (Block.skip) return;
  const aboveAt = aboveLevels(plane, x4), leftAt = leftLevels(plane, y4);
  const allAbove = load<u64>(aboveAt), above = allAbove & maskOf(x4, w4);
  const allLeft = load<u64>(leftAt), left = allLeft & maskOf(y4, h4);
  const isPart = planeWidth(plane) * planeHeight(plane) > w4 * h4;
  const context = plane
    ? 7 + i32(above != 0) + i32(left != 0) + 3 * i32(isPart)
    : select(lumaContext(above, left), 0, isPart);
  let facts: u64 = 0;
  if (!readFlag(TXB_SKIP_CDF + 4 * (13 * (log2W + log2H + 1 >> 1) + context))) {
    facts = addResidual(plane, x4, y4, txSize, dcSignContext(above, left));
  }
  // What lies outside the frame must not count.
  const cols = min(w4, (frame.miCols >> shiftX(plane)) - x4);
  const rows = min(h4, (frame.miRows >> shiftY(plane)) - y4);
  store<u64>(aboveAt, allAbove ^ above | facts * bitsOf(x4, cols));
  store<u64>(leftAt, allLeft ^ left | facts * bitsOf(y4, rows));
}

/** Decodes transforms of one size, over a plane of the 64x64 part at a position. @inline */
function decodePlane(plane: i32, row: i32, col: i32, txSize: i32): void {
  const subX = shiftX(plane), subY = shiftY(plane);
  const left = col >> subX, top = row >> subY;
  const right = min(col + min(Block.width, 16), frame.miCols) >> subX;
  const bottom = min(row + min(Block.height, 16), frame.miRows) >> subY;
  const w4 = txWidth(txSize), h4 = txHeight(txSize);
  for (let y4 = top; y4 < bottom; y4 += h4) {
    for (let x4 = left; x4 < right; x4 += w4) {
      decodeTransformBlock(plane, x4, y4, txSize);
    }
  }
}

/** Does all that a skipped block needs for one plane, beside any intra prediction. @inline */
function skipPlane(plane: i32, txSize: i32): void {
  const x4 = Block.col >> shiftX(plane), y4 = Block.row >> shiftY(plane);
  const w4 = planeWidth(plane), h4 = planeHeight(plane);
  resetLevels(plane, x4, y4, w4, h4);
  if (Block.isInter && frame.deblockedPlanes >> plane & 1) {
    const log2W = byteAt(TX_WIDTH_LOG2 + txSize) - 2;
    const log2H = byteAt(TX_HEIGHT_LOG2 + txSize) - 2;
    markEdges(plane, x4, y4, w4, h4, log2W, log2H);
  }
}

export function decodeResidual(): void {
  const chroma = Block.lossless ? TX_4X4 : chromaTxSize(Block.size);
  if (Block.skip) {
    skipPlane(0, Block.txSize);
    if (Block.hasChroma) {
      skipPlane(1, chroma);
      skipPlane(2, chroma);
    }
    if (Block.isInter) return;
  } else updateQuantisers();
  const bottom = min(Block.row + Block.height, frame.miRows);
  const right = min(Block.col + Block.width, frame.miCols);
  let leaf = TX_LEAVES;
  for (let row = Block.row; row < bottom; row += 16) {
    for (let col = Block.col; col < right; col += 16) {
      store<u32>(CHROMA_TX_TYPES, DCT_DCT);
      if (Block.leavesEnd == TX_LEAVES) decodePlane(0, row, col, Block.txSize);
      for (; leaf < Block.leavesEnd; leaf += 4) {
        const x4 = Block.col + byteAt(leaf), y4 = Block.row + byteAt(leaf + 1);
        if (u32(x4 - col | y4 - row) >= 16) break;
        decodeTransformBlock(0, x4, y4, byteAt(leaf + 2));
      }
      for (let plane = 1; Block.hasChroma && plane < 3; plane++) {
        decodePlane(plane, row, col, chroma);
      }
    }
  }
}
