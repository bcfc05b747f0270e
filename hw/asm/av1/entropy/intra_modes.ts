/** The modes of an intra block (5.11.7, 5.11.22, 5.11.24 and 5.11.42 to 5.11.45). */
import {
  BLOCK_8X8,
  D67_PRED,
  DC_PRED,
  INTRA_FRAME,
  NONE,
  UV_CFL_PRED,
  V_PRED,
} from "../../../../core/av1/constants.ts";
import { byteAt } from "../../scalars.ts";
import { chromaShiftX, chromaShiftY } from "../format.ts";
import { frame } from "../jobs.ts";
import { above, Block, left } from "../state.ts";
import { INTRA_MODE_CONTEXT, SIZE_GROUP } from "../tables.ts";
import {
  ANGLE_DELTA_CDF,
  CFL_ALPHA_CDF,
  CFL_SIGN_CDF,
  FILTER_INTRA_CDF,
  FILTER_INTRA_MODE_CDF,
  INTRA_FRAME_Y_MODE_CDF,
  UV_MODE_CFL_ALLOWED_CDF,
  UV_MODE_CFL_NOT_ALLOWED_CDF,
  Y_MODE_CDF,
} from "./cdfs.ts";
import { readColorMaps, readPalettes } from "./palette.ts";
import { readFlag, readLarge, readMedium } from "./symbol_decoder.ts";

function readAngleDelta(mode: i32): i32 {
  if (Block.size < BLOCK_8X8 || mode < V_PRED || mode > D67_PRED) return 0;
  return readMedium(ANGLE_DELTA_CDF + 16 * (mode - V_PRED), 7) - 3;
}

/** A sign is 0 for zero, 1 for negative and 2 for positive. */
function readCflAlpha(sign: i32, otherSign: i32): i32 {
  if (sign == 0) return 0;
  const context = (sign - 1) * 3 + otherSign;
  const size = 1 + readLarge(CFL_ALPHA_CDF + 32 * context, 16);
  return sign == 1 ? -size : size;
}

function readChromaMode(): void {
  const allowsCfl = Block.lossless
    ? Block.width >> chromaShiftX() <= 1 && Block.height >> chromaShiftY() <= 1
    : max(Block.width, Block.height) <= 8;
  const mode = allowsCfl
    ? readLarge(UV_MODE_CFL_ALLOWED_CDF + 32 * Block.yMode, 14)
    : readLarge(UV_MODE_CFL_NOT_ALLOWED_CDF + 32 * Block.yMode, 13);
  Block.uvMode = mode;
  if (mode == UV_CFL_PRED) {
    const signs = readMedium(CFL_SIGN_CDF, 8) + 1;
    Block.cflAlphaU = readCflAlpha(signs / 3, signs % 3);
    Block.cflAlphaV = readCflAlpha(signs % 3, signs / 3);
  }
  Block.angleDeltaUv = readAngleDelta(mode);
}

export function readIntraModes(): void {
  Block.ref0 = INTRA_FRAME;
  Block.ref1 = NONE;
  Block.groupContext = 0;
  Block.indexContext = 0;
  const cdf = frame.isIntra
    ? INTRA_FRAME_Y_MODE_CDF +
      32 * (5 * byteAt(INTRA_MODE_CONTEXT + above().yMode) +
          byteAt(INTRA_MODE_CONTEXT + left().yMode))
    : Y_MODE_CDF + 32 * byteAt(SIZE_GROUP + Block.size);
  Block.yMode = readLarge(cdf, 13);
  Block.angleDeltaY = readAngleDelta(Block.yMode);
  Block.uvMode = DC_PRED;
  if (Block.hasChroma) readChromaMode();
  const side = max(Block.width, Block.height);
  if (frame.allowScreenContentTools && Block.size >= BLOCK_8X8 && side <= 16) {
    readPalettes();
  }
  Block.filterIntraMode = -1;
  if (
    frame.enableFilterIntra && Block.yMode == DC_PRED && !Block.paletteSizeY &&
    side <= 8 && readFlag(FILTER_INTRA_CDF + 4 * Block.size)
  ) Block.filterIntraMode = readMedium(FILTER_INTRA_MODE_CDF, 5);
  if (Block.paletteSizeY | Block.paletteSizeUv) readColorMaps();
}
