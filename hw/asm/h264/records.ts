/** Reconstructs from records that the host supplies: the software path. */
import {
  MB_B_SKIP,
  MB_P_SKIP,
  RECORD_ADDRESS,
  RECORD_BITS,
  RECORD_FIELD,
  RECORD_QP,
  RECORD_TYPE,
} from "../../../core/h264/record.ts";
import { reconstructSwitching } from "./reconstruct/switching.ts";
import { setQp } from "./slice.ts";
import { ERROR_OVERLAP } from "../../host/h264/layout.ts";
import { ctx, RECORD } from "./context.ts";
import {
  enterColumn,
  enterRow,
  findNeighbours,
  isDecoded,
  markDecoded,
} from "./position.ts";
import {
  reconstructCoded,
  reconstructSkipped,
} from "./reconstruct/macroblock.ts";
import { noteMacroblock } from "./side_data/notes.ts";
import { DEEP } from "./variant.ts";

/** Reconstructs the macroblock in the record. Returns the `ERROR_` bits. */
export function reconstructRecord(): u32 {
  const mbAddr = ctx.mbAddr = load<i32>(RECORD, RECORD_ADDRESS);
  const pairs = i32(ctx.mbaff);
  const bottom = mbAddr & pairs;
  const mbY = ((mbAddr >> pairs) / ctx.widthInMbs << pairs) + bottom;
  enterRow(mbY, ctx.fieldPicture || load<bool>(RECORD, RECORD_FIELD));
  enterColumn((mbAddr >> pairs) % ctx.widthInMbs);
  if (isDecoded()) return ERROR_OVERLAP;
  if (!bottom) findNeighbours(1 + pairs);
  setQp(load<i8>(RECORD, RECORD_QP));
  const type = i32(load<u8>(RECORD, RECORD_TYPE));
  const skipped = type == MB_P_SKIP || type == MB_B_SKIP;
  if (ctx.sideData) noteMacroblock(skipped, load<u16>(RECORD, RECORD_BITS));
  else if (!DEEP && ctx.requantises) reconstructSwitching(skipped);
  else if (skipped) reconstructSkipped();
  else reconstructCoded();
  if (!ctx.error && bottom == pairs) markDecoded(1 + pairs);
  return ctx.error;
}
