/**
 * Intra macroblocks: derives the prediction modes (8.3.1.1, 8.3.2.1), and
 * predicts and reconstructs block by block.
 *
 * Neighbouring samples are read from the picture, which is deblocked a row
 * later. That holds for MBAFF too: with the macroblock's own stride, the
 * samples beside it are the ones that Table 6-4 names.
 */
import {
  MB_I_16X16,
  MB_I_NXN,
  RECORD_CBP,
  RECORD_CHROMA_PRED_MODE,
  RECORD_INTRA_MODES,
  RECORD_TRANSFORM_8X8,
} from "../../../../core/h264/record.ts";
import { ERROR_INTRA_MODE } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, RECORD } from "../context.ts";
import {
  currentPlane,
  enterPlane,
  hasSubsampledChroma,
  isBypassed,
  mbHeightC,
  nextPlane,
  planeOffset,
} from "../format.ts";
import { ACROSS, predictUnfiltered } from "../kernels/bypass.ts";
import {
  HAS_LOWER_LEFT,
  predict16x16,
  predictChroma,
} from "../kernels/intra_macroblock.ts";
import {
  HAS_LEFT,
  HAS_TOP,
  HAS_TOP_LEFT,
  HAS_TOP_RIGHT,
  predict4x4,
  predict8x8,
} from "../kernels/intra_nxn.ts";
import { EIGHT, storeWords } from "../kernels/samples.ts";
import { take } from "../kernels/transform.ts";
import {
  flagsOf,
  INFO_BOTTOM_MODES,
  INFO_RIGHT_MODES,
  IS_INTRA_NXN,
  IS_SI,
} from "../macroblock_info.ts";
import { infoOf, locate, rowOf } from "../position.ts";
import { DEEP, LEVEL_SIZE } from "../variant.ts";
import {
  addBlock,
  addChroma,
  addIntra16x16Luma,
  blockAt,
  codedBlocksOf,
  columnOfBlock,
  levelsAt,
  lumaScale,
  rowOfBlock,
} from "./residual.ts";
import { MATRICES_8X8 } from "./scaling.ts";
import { requantiseLuma } from "./switching.ts";

/** The sample p[-1, 7], which is the corner of the lower left 8x8 block. */
const HAS_MIDDLE_LEFT = 32;
const HAS_CORNER = HAS_LEFT | HAS_TOP | HAS_TOP_LEFT;
const HAS_WHOLE_LEFT = HAS_LEFT | HAS_LOWER_LEFT;

/** The samples that each Intra_NxN mode needs, in four bits each. */
const NXN_NEEDS: u64 = u64(
  HAS_TOP | HAS_LEFT << 4 | HAS_TOP << 12 | HAS_CORNER * 0x111 << 16 |
    HAS_TOP << 28,
) |
  u64(HAS_LEFT) << 32;
/** The same by Intra16x16PredMode and by intra_chroma_pred_mode, a byte each. */
const LUMA_NEEDS = HAS_TOP | HAS_WHOLE_LEFT << 8 |
  (HAS_CORNER | HAS_LOWER_LEFT) << 24;
const CHROMA_NEEDS = HAS_WHOLE_LEFT << 8 | HAS_TOP << 16 |
  (HAS_CORNER | HAS_LOWER_LEFT) << 24;

/** `flag` if the sample at (xN, yN) may serve intra prediction. @inline */
function usable(xN: i32, yN: i32, flag: i32): i32 {
  return select(flag, 0, flagsOf(infoOf(locate(xN, yN))) & ctx.intraNeighbour);
}

/** The `HAS_` flags of the macroblock. @inline */
function findAvailable(): i32 {
  // Beside a field pair, the rows of a frame macroblock alternate between two
  // macroblocks, so each half is asked about an even and an odd row.
  return usable(-1, 0, HAS_LEFT) & usable(-1, 1, HAS_LEFT) |
    usable(-1, 8, HAS_LOWER_LEFT) & usable(-1, 9, HAS_LOWER_LEFT) |
    usable(-1, 7, HAS_MIDDLE_LEFT) | usable(-1, -1, HAS_TOP_LEFT) |
    usable(0, -1, HAS_TOP) | usable(16, -1, HAS_TOP_RIGHT);
}

/** `bits` if `available` has `flag`. @inline */
function given(available: i32, flag: i32, bits: u64): u64 {
  return select<u64>(bits, 0, available & flag);
}

/** The `HAS_` flags of each 4x4 block, as hex digit luma4x4BlkIdx. @inline */
function available4x4(available: i32): u64 {
  return 0x7f7f_7afa_7f11_7a10 |
    given(available, HAS_LEFT, 0x0000_0000_0000_0501) |
    given(available, HAS_LOWER_LEFT, 0x0000_0501_0000_0000) |
    given(available, HAS_MIDDLE_LEFT, 0x0000_0004_0000_0000) |
    given(available, HAS_TOP, 0x0000_0000_006e_00ea) |
    given(available, HAS_TOP_LEFT, 0x0000_0000_0000_0004) |
    given(available, HAS_TOP_RIGHT, 0x0000_0000_0080_0000);
}

/** The `HAS_` flags of each 8x8 block, as hex digit luma8x8BlkIdx. @inline */
function available8x8(available: i32): u64 {
  return 0x7a10 | given(available, HAS_LEFT, 0x0001) |
    given(available, HAS_LOWER_LEFT, 0x0100) |
    given(available, HAS_MIDDLE_LEFT, 0x0400) |
    given(available, HAS_TOP, 0x006a) |
    given(available, HAS_TOP_LEFT, 0x0004) |
    given(available, HAS_TOP_RIGHT, 0x0080);
}

/** intraMxMPredModeN of a neighbour; -1 sets dcPredModePredictedFlag. @inline */
function modeOf(mb: usize, offset: i32): i32 {
  const flags = flagsOf(mb);
  return select(
    i32(load<i8>(mb + offset)),
    select(2, -1, flags & ctx.intraNeighbour),
    flags & IS_INTRA_NXN,
  );
}

/**
 * Fills the macroblock's right and bottom modes with those of its neighbours.
 * Each block then finds its own neighbours there, and overwrites them.
 * @inline
 */
function loadNeighbourModes(): void {
  const mb = ctx.mb;
  const above = infoOf(locate(0, -1));
  for (let i = 0; i < 4; i++) {
    const left = locate(-1, 4 * i);
    store<i8>(
      mb + i,
      modeOf(infoOf(left), INFO_RIGHT_MODES + rowOf(left)),
      INFO_RIGHT_MODES,
    );
    store<i8>(mb + i, modeOf(above, INFO_BOTTOM_MODES + i), INFO_BOTTOM_MODES);
  }
}

/** The mode of the block in column x and row y, from its syntax. @inline */
function deriveMode(x: i32, y: i32, rem: i32): i32 {
  const least = min(
    i32(load<i8>(ctx.mb + y, INFO_RIGHT_MODES)),
    i32(load<i8>(ctx.mb + x, INFO_BOTTOM_MODES)),
  );
  const predicted = select(2, least, least < 0);
  return select(predicted, rem + i32(rem >= predicted), rem < 0);
}

/** Flags a mode that needs samples which are not available. @inline */
function require(needs: i32, available: i32): void {
  if (needs & ~available) ctx.error |= ERROR_INTRA_MODE;
}

/** @inline */
function reconstruct4x4(available: i32, coded: u32): void {
  const scale = lumaScale(0);
  const blocks = available4x4(available);
  for (let index = 0; index < 16; index++) {
    const x = columnOfBlock(index), y = rowOfBlock(index);
    const mode = deriveMode(x, y, load<i8>(RECORD + index, RECORD_INTRA_MODES));
    store<i8>(ctx.mb + y, mode, INFO_RIGHT_MODES);
    store<i8>(ctx.mb + x, mode, INFO_BOTTOM_MODES);
    const has = i32(blocks >> u64(4 * index)) & 15;
    require(i32(NXN_NEEDS >> u64(4 * mode)) & 15, has);
    const dst = blockAt(index);
    predict4x4(dst, ctx.stride, mode, has);
    if (coded >> index & 1) {
      if (!DEEP && rarely((ctx.intraNeighbour & IS_SI) != 0)) {
        requantiseLuma(index);
      } else addBlock(dst, index, 4, scale, mode);
    }
  }
}

/** @inline */
function reconstruct8x8(available: i32, coded: u32): void {
  const scale = lumaScale(MATRICES_8X8);
  const blocks = available8x8(available);
  for (let index = 0; index < 4; index++) {
    const x = (index & 1) * 2;
    const y = index & 2;
    const mode = deriveMode(x, y, load<i8>(RECORD + index, RECORD_INTRA_MODES));
    store<i16>(ctx.mb + y, mode * 0x101, INFO_RIGHT_MODES);
    store<i16>(ctx.mb + x, mode * 0x101, INFO_BOTTOM_MODES);
    const has = i32(blocks >> u64(4 * index)) & 15;
    require(i32(NXN_NEEDS >> u64(4 * mode)) & 15, has);
    const dst = blockAt(4 * index);
    if (isBypassed() && ctx.oldX264 && mode <= ACROSS) {
      predictUnfiltered(dst, ctx.stride, mode);
    } else predict8x8(dst, ctx.stride, mode, has);
    if (coded >> 4 * index & 1) addBlock(dst, 4 * index, 8, scale, mode);
  }
}

/** Reconstructs luma, or Cb or Cr in 4:4:4, which have its modes (8.3.4.5). @inline */
function reconstructPlane(
  type: i32,
  available: i32,
  cbp: i32,
  coded: u32,
): void {
  if (type == MB_I_NXN) {
    loadNeighbourModes();
    if (load<bool>(RECORD, RECORD_TRANSFORM_8X8)) {
      reconstruct8x8(available, coded);
    } else reconstruct4x4(available, coded);
  } else {
    const mode = (type - MB_I_16X16) & 3;
    require(LUMA_NEEDS >> 8 * mode & 255, available);
    const wholeLeft = available & HAS_LOWER_LEFT
      ? available
      : available & ~HAS_LEFT;
    predict16x16(ctx.luma + planeOffset(), ctx.stride, mode, wholeLeft);
    addIntra16x16Luma((cbp & 15) != 0, mode);
  }
}

/** Reconstructs an Intra_NxN or Intra_16x16 macroblock, given its coded blocks. */
export function reconstructIntra(type: i32, coded: u32): void {
  const available = findAvailable();
  const cbp = i32(load<u8>(RECORD, RECORD_CBP));
  enterPlane(0);
  do {
    if (currentPlane()) coded = codedBlocksOf(currentPlane());
    reconstructPlane(type, available, cbp, coded);
  } while (nextPlane());
  if (!hasSubsampledChroma()) return;
  enterPlane(1);
  const mode = i32(load<u8>(RECORD, RECORD_CHROMA_PRED_MODE));
  require(CHROMA_NEEDS >> 8 * mode & 255, available);
  predictChroma(ctx.chroma, ctx.stride, ctx.crOffset, mode, available);
  // Chroma numbers the horizontal and vertical modes the other way round.
  if (cbp >= 16) addChroma(0, cbp >= 32, 2 - mode);
}

/** The `i`-th eight samples of a plane of I_PCM, as words. @inline */
function takePcm(plane: i32, i: i32): v128 {
  const at = levelsAt(plane, 0) + 8 * i * LEVEL_SIZE;
  return DEEP ? i16x8.narrow_i32x4_s(take(at), take(at + 16)) : take(at);
}

/** Copies the samples of an I_PCM macroblock out of the record (8.3.5). */
export function reconstructPcm(): void {
  enterPlane(0);
  do {
    const plane = currentPlane();
    for (let y = 0; y < 16; y++) {
      const dst = ctx.luma + planeOffset() + y * ctx.stride;
      storeWords(
        dst,
        EIGHT,
        takePcm(plane, 2 * y),
        takePcm(plane, 2 * y + 1),
        8,
      );
    }
  } while (nextPlane());
  if (!hasSubsampledChroma()) return;
  for (let y = 0; y < mbHeightC(); y++) {
    const dst = ctx.chroma + y * ctx.stride;
    storeWords(dst, ctx.crOffset, takePcm(1, y), takePcm(2, y), 8);
  }
}
