/** The part of `test_exports.ts` that starts the packed entropy path. */
import { ctx, LEVELS } from "./context.ts";
import { bypass, closeEngine, openEngine } from "../cabac/engine.ts";
import { context, initContexts, initEngine } from "./entropy/cabac_contexts.ts";
import {
  cabacBlock,
  cabacBlock8x8,
  cabacChromaDc422,
  CHROMA_AC,
  CHROMA_DC,
  LUMA_AC,
} from "./entropy/cabac_residual.ts";
import { cavlcCbp, readSe, readUe } from "./entropy/cavlc_elements.ts";
import {
  cavlcBlock,
  CHROMA_DC_422_TABLE,
  CHROMA_DC_TABLE,
  readCode,
  tokenTable,
  zerosTables,
} from "./entropy/cavlc_residual.ts";
import { openWords, seek, suspendedPosition } from "../vld/word_reader.ts";
import { is422 } from "./format.ts";
import {
  COEFF_TOKEN,
  COEFF_TOKEN_INDEX_BITS,
  COEFF_TOKEN_SIZE,
  COEFF_TOKEN_ZEROS,
  FIELD_SCANS,
  FRAME_SCANS,
  RUN_BEFORE,
  RUN_BEFORE_INDEX_BITS,
  RUN_BEFORE_SIZE,
  RUN_BEFORE_ZEROS,
  SCAN_4X4,
  SCAN_CHROMA_DC,
  SCAN_CHROMA_DC_422,
  TOTAL_ZEROS,
  TOTAL_ZEROS_INDEX_BITS,
  TOTAL_ZEROS_SIZE,
  TOTAL_ZEROS_ZEROS,
} from "./tables.ts";
import { DEEP } from "./variant.ts";

export { readTerminate } from "../cabac/engine.ts";
export { readBin } from "./entropy/cabac_contexts.ts";
export { storeRbsp } from "../cabac/rbsp.ts";

export function hasWideLevels(): bool {
  return DEEP;
}

/** Starts to read `size` bytes in word order, at a bit. */
export function startReading(words: usize, size: i32, bit: u32): void {
  ctx.error = 0;
  openWords(words, size);
  seek(bit);
}

export function bitsRead(): u32 {
  return suspendedPosition();
}

export function errorBits(): u32 {
  return ctx.error;
}

/** The symbol of a table entry, or -1 for no codeword. */
function symbolOf(entry: u32): i32 {
  return entry & 255 ? entry >> 8 : -1;
}

function tableOf(nC: i32): i32 {
  if (nC == -2) return CHROMA_DC_422_TABLE;
  return nC < 0 ? CHROMA_DC_TABLE : tokenTable(nC);
}

export function readCoeffToken(nC: i32): i32 {
  const table = COEFF_TOKEN + tableOf(nC) * COEFF_TOKEN_SIZE;
  return symbolOf(readCode(table, COEFF_TOKEN_ZEROS, COEFF_TOKEN_INDEX_BITS));
}

export function readTotalZeros(totalCoeff: i32, nC: i32): i32 {
  const index = zerosTables(tableOf(nC)) + totalCoeff - 1;
  const table = TOTAL_ZEROS + index * TOTAL_ZEROS_SIZE;
  return symbolOf(readCode(table, TOTAL_ZEROS_ZEROS, TOTAL_ZEROS_INDEX_BITS));
}

export function readRunBefore(zerosLeft: i32): i32 {
  const table = RUN_BEFORE + min(zerosLeft, 7) * RUN_BEFORE_SIZE;
  return symbolOf(readCode(table, RUN_BEFORE_ZEROS, RUN_BEFORE_INDEX_BITS));
}

export function readUnsigned(): f64 {
  return readUe();
}

export function readSigned(): i32 {
  return readSe();
}

export function setChromaArrayType(type: i32): void {
  ctx.hasChroma = type != 0;
  ctx.chromaArrayType = u8(type);
}

export function readCodedBlockPattern(chromaArrayType: i32, inter: bool): i32 {
  setChromaArrayType(chromaArrayType);
  return cavlcCbp(inter);
}

/** Chooses the scans and contexts of frame or field blocks. */
export function setField(field: bool): void {
  ctx.field = field;
  ctx.scans = field ? FIELD_SCANS : FRAME_SCANS;
}

/** Reads a block into the start of the record's levels. */
export function readCavlcBlock(nC: i32, maxNumCoeff: i32): i32 {
  const scan = nC < 0
    ? nC == -2 ? SCAN_CHROMA_DC_422 : SCAN_CHROMA_DC
    : ctx.scans + SCAN_4X4 + 16 - maxNumCoeff;
  return cavlcBlock(tableOf(nC), maxNumCoeff, LEVELS, scan);
}

/** `table` is 0 in an I slice, and otherwise cabac_init_idc + 1. */
export function startCabac(table: i32, sliceQp: i32): void {
  initContexts(table, sliceQp);
  initEngine();
}

/** A context variable, as `2 * pStateIdx + valMPS`. */
export function contextState(ctxIdx: i32): i32 {
  return load<u32>(context(ctxIdx), 4) >> 4;
}

/** Starts the engine again at a bit, as after the samples of I_PCM. */
export function restartCabac(bit: u32): void {
  seek(bit);
  initEngine();
}

export function readBypass(): i32 {
  openEngine();
  const bin = bypass();
  closeEngine();
  return bin;
}

/** Reads a block into the start of the record's levels. */
export function readCabacBlock(category: i32, ctxIdxInc: i32): i32 {
  if (category >= 5 && category % 4 == 1) {
    return cabacBlock8x8(category - 5 >> 2, ctxIdxInc, LEVELS);
  }
  if (category == CHROMA_DC && is422()) {
    return cabacChromaDc422(ctxIdxInc, LEVELS);
  }
  const ac = category == LUMA_AC || category == CHROMA_AC || category == 7 ||
    category == 11;
  const scan = category == CHROMA_DC
    ? SCAN_CHROMA_DC
    : ctx.scans + SCAN_4X4 + i32(ac);
  return cabacBlock(category, ctxIdxInc, LEVELS, scan);
}
