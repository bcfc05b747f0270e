/** The macroblocks of a GOB or slice. */
import {
  FAULT_END_OF_DATA,
  MODE_OVERLAP,
  MODE_P_PICTURE,
  RECORD_SIZE,
  RECORD_TYPE,
  STUFFING,
} from "../../../core/h263/record.ts";
import { RECORD } from "../../host/h263/layout.ts";
import { rarely } from "../hints.ts";
import {
  peek,
  position,
  resume,
  seek,
  skip,
  suspend,
  topUp,
} from "../vld/word_reader.ts";
import { ctx } from "./context.ts";
import { parseMacroblock } from "./macroblock_layer.ts";
import {
  reconstructRecord,
  reconstructUncoded,
  releaseHeld,
} from "./reconstruct.ts";

/** Neither a fault nor the end of the segment. */
const GOES_ON = -1;

export function beginSegment(address: i32): void {
  ctx.segmentStart = ctx.address = address;
  ctx.mbX = address % ctx.mbWidth;
  ctx.mbY = address / ctx.mbWidth;
}

/** Gives the packed path the bit at which a macroblock begins, and QUANT there. */
export function seekMacroblock(bit: u32, quant: i32): void {
  seek(bit);
  ctx.quant = quant;
}

/** The packed path, up to the end of a row, so that V8 can move to faster code. */
function decodeRow(limit: u32): i32 {
  const end = (ctx.mbY + 1) * ctx.mbWidth;
  const skipsRuns =
    (ctx.modes & (MODE_P_PICTURE | MODE_OVERLAP)) == MODE_P_PICTURE;
  do {
    resume();
    topUp();
    const next = peek(32);
    // Each 1 is the COD of a macroblock that is not coded.
    const run = skipsRuns ? min(i32(clz(~next)), end - ctx.address) : 0;
    skip(run);
    suspend();
    if (run > 0) {
      reconstructUncoded(run);
      continue;
    }
    if (rarely(next >> 16 == 0)) return 0;
    const fault = parseMacroblock();
    if (rarely(fault != 0)) return fault;
    if (rarely(load<u8>(RECORD + RECORD_TYPE) == STUFFING)) continue;
    resume();
    if (rarely(position() > limit)) return FAULT_END_OF_DATA;
    reconstructRecord();
  } while (ctx.address < end);
  return end < ctx.mbCount ? GOES_ON : 0;
}

/**
 * Decodes up to sixteen zeros, a fault, or the end of the picture. No macroblock
 * may reach past the bit `limit`.
 *
 * @returns A `FAULT_` bit, or 0.
 */
export function decodeSegment(limit: u32): i32 {
  let fault = GOES_ON;
  while (fault == GOES_ON) fault = decodeRow(limit);
  if (fault != 0) memory.fill(RECORD, 0, RECORD_SIZE);
  return fault;
}

/** Gives the address of the macroblock behind the segment. */
export function endSegment(): i32 {
  releaseHeld(false);
  return ctx.address;
}

export function bitPosition(): u32 {
  resume();
  return position();
}
