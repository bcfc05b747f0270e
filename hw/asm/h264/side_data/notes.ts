/**
 * Notes in a macroblock's information what side data needs and decoding does
 * not. It is then copied and cleared with the macroblock, so redundant slices,
 * lost slices and unpaired fields need no code of their own.
 */
import {
  MB_B_8X8,
  MB_B_DIRECT,
  MB_I_NXN,
  MB_I_PCM,
  MB_P_16X16,
  MB_SI,
  RECORD_SUB_TYPES,
  RECORD_TRANSFORM_8X8,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import {
  PICTURE_BOTTOM_POC,
  PICTURE_REMAINING,
  PICTURE_TOP_POC,
} from "../../../host/h264/layout.ts";
import {
  TYPE_DIRECT,
  TYPE_INTER,
  TYPE_INTRA_16X16,
  TYPE_INTRA_4X4,
  TYPE_PCM,
  TYPE_SI,
  TYPE_SKIP,
  WITHOUT_SAMPLES,
} from "../../../host/side_data/layout.ts";
import { rarely } from "../../hints.ts";
import { clip3 } from "../../simd.ts";
import { blankInfo, UNFILTERED_HEAD } from "../conceal/surface.ts";
import { ctx, RECORD } from "../context.ts";
import {
  clearMotion,
  INFO_DISTANCES,
  INFO_NOTE,
  INFO_REF_IDX,
  IS_INTRA,
  IS_SI,
  SERVES_INTRA,
} from "../macroblock_info.ts";
import { QUARTERS, shapeOf, subShapeOf } from "../partitions.ts";
import { frameRow, selectPicture } from "../picture.ts";
import { enterColumn, enterRow, isDecoded } from "../position.ts";
import {
  reconstructCoded,
  reconstructSkipped,
  startInfo,
} from "../reconstruct/macroblock.ts";
import {
  deriveDirectMotion,
  deriveMotion,
  deriveSkipMotion,
} from "../reconstruct/motion.ts";
import { reconstructSwitching } from "../reconstruct/switching.ts";
import { reference } from "../references.ts";
import { B_SLICE, qpsOf } from "../slice.ts";
import { DEEP } from "../variant.ts";

/** Sets `WITH_SAMPLES` or `WITHOUT_SAMPLES`, until the context is cleared. */
export function enableSideData(mode: u8): void {
  ctx.sideData = mode;
}

/** Derives the flags and motion of a coded macroblock, and no samples. @inline */
function deriveCoded(type: i32): void {
  if (type < MB_P_16X16) {
    startInfo(
      type == MB_SI ? IS_SI : IS_INTRA | SERVES_INTRA,
      type == MB_I_PCM ? qpsOf(0) : ctx.qps,
    );
    clearMotion(ctx.mb);
    return;
  }
  startInfo(0, ctx.qps);
  if (type == MB_B_DIRECT) deriveDirectMotion();
  else deriveMotion(type);
}

/** The low half of the note of a coded macroblock. @inline */
function describe(type: i32): u32 {
  if (type == MB_I_NXN) {
    return TYPE_INTRA_4X4 + load<u8>(RECORD, RECORD_TRANSFORM_8X8);
  }
  if (type < MB_I_PCM) return TYPE_INTRA_16X16;
  if (type < MB_P_16X16) return type == MB_SI ? TYPE_SI : TYPE_PCM;
  if (type == MB_B_DIRECT) return TYPE_DIRECT;
  const shape = shapeOf(type);
  let note = TYPE_INTER + shape;
  for (let i = 0; shape == QUARTERS && i < 4; i++) {
    const subType = load<u8>(RECORD + i, RECORD_SUB_TYPES);
    // The first type of either table is not divided, or is direct.
    if (subType) note |= subShapeOf(subType, type == MB_B_8X8) << 8 + 2 * i;
  }
  return note;
}

/** From `poc` to the reference that byte `i` of `INFO_REF_IDX` names. @inline */
function distanceAt(mb: usize, i: i32, poc: i32): u32 {
  const refIdx = i32(load<i8>(mb + i, INFO_REF_IDX));
  const distance = clip3(-127, 127, reference(i >> 2, refIdx).poc - poc);
  return select(0, distance & 255, refIdx < 0);
}

/** Looks the distances up now, as each slice has lists of its own. @inline */
function noteDistances(mb: usize): void {
  const top = load<i32>(ctx.surface, PICTURE_TOP_POC);
  const bottom = load<i32>(ctx.surface, PICTURE_BOTTOM_POC);
  const poc = ctx.field
    ? select(bottom, top, frameRow(ctx.mbY) & 1)
    : min(top, bottom);
  const lists = ctx.sliceType == B_SLICE ? 2 : 1;
  store<u32>(mb, 0, INFO_DISTANCES + 4);
  for (let first = 0; first < 4 * lists; first += 4) {
    const all = load<u32>(mb + first, INFO_REF_IDX);
    let distances = distanceAt(mb, first, poc) * 0x01010101;
    if (rarely(all != rotl<u32>(all, 8))) {
      distances = distances & 255 | distanceAt(mb, first + 1, poc) << 8 |
        distanceAt(mb, first + 2, poc) << 16 |
        distanceAt(mb, first + 3, poc) << 24;
    }
    store<u32>(mb + first, distances, INFO_DISTANCES);
  }
}

/** Takes the place of reconstruction, for a macroblock of so many bits. */
export function noteMacroblock(skipped: bool, bits: u32): void {
  const type = i32(load<u8>(RECORD, RECORD_TYPE));
  const note = skipped ? TYPE_SKIP : describe(type);
  if (ctx.sideData != WITHOUT_SAMPLES) {
    if (!DEEP && ctx.requantises) reconstructSwitching(skipped);
    else if (skipped) reconstructSkipped();
    else reconstructCoded();
  } else if (skipped) {
    startInfo(0, ctx.qps);
    if (ctx.sliceType == B_SLICE) deriveDirectMotion();
    else deriveSkipMotion();
  } else deriveCoded(type);
  const mb = ctx.mb;
  store<u32>(mb, note | min<u32>(bits, 0xffff) << 16, INFO_NOTE);
  if (i32(note & 255) >= TYPE_SKIP) noteDistances(mb);
}

/** Takes the place of concealment where there are no samples. */
export function noteLosses(surface: usize): void {
  selectPicture(surface);
  ctx.sliceHead = UNFILTERED_HEAD;
  for (let mbY = 0; mbY < ctx.picHeightInMbs; mbY++) {
    enterRow(mbY, ctx.fieldPicture);
    for (let mbX = 0; mbX < ctx.widthInMbs; mbX++) {
      enterColumn(mbX);
      if (!isDecoded()) blankInfo(ctx.mb, ctx.infoHead, 0);
    }
  }
  store<i32>(surface, 0, PICTURE_REMAINING);
}
