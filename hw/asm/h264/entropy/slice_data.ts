/**
 * slice_data() (7.3.4) on the packed path. Each macroblock is reconstructed as
 * soon as it is parsed, while its record is in cache.
 */
import {
  MB_B_SKIP,
  MB_P_SKIP,
  RECORD_ADDRESS,
  RECORD_FIELD,
  RECORD_LEVELS,
  RECORD_QP,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import {
  ERROR_OVERLAP,
  ERROR_PAST_PICTURE,
  ERROR_TRUNCATED,
  JOB_CABAC,
  JOB_CABAC_INIT_IDC,
  JOB_FIRST_MB_ADDR,
  JOB_HEADER_BITS,
  JOB_PARTITIONED,
  JOB_PAYLOAD,
  JOB_PAYLOAD_SIZE,
  JOB_SLICE_QP,
  JOB_TRANSFORM_8X8_MODE,
  JOB_WORDS,
} from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, RECORD } from "../context.ts";
import { isField } from "../macroblock_info.ts";
import {
  countDecoded,
  enterColumn,
  enterInMap,
  enterRow,
  findNeighbours,
  isDecoded,
  markDecoded,
} from "../position.ts";
import {
  reconstructCoded,
  reconstructSkipped,
} from "../reconstruct/macroblock.ts";
import { prefetchRow } from "../reconstruct/prefetch.ts";
import { reconstructSwitching } from "../reconstruct/switching.ts";
import { noteMacroblock } from "../side_data/notes.ts";
import { B_SLICE, I_SLICE, setQp } from "../slice.ts";
import { columnOf, endOfRun, nextAddress, topRowOf } from "../slice_groups.ts";
import { UNAVAILABLE } from "../tables.ts";
import { DEEP, THREADED } from "../variant.ts";
import { cabacSkipFlag } from "./cabac_elements.ts";
import { closeEngine, openEngine, terminate } from "../../cabac/engine.ts";
import { initContexts, initEngine, readBin } from "./cabac_contexts.ts";
import { readUe } from "./cavlc_elements.ts";
import { findEdges, findEdgesInPairs, storeSkippedEdges } from "./edges.ts";
import { fault } from "./fault.ts";
import { parseMacroblock } from "./macroblock_layer.ts";
import { openPartitions } from "./partitions.ts";
import { stopBitOf, storeRbsp } from "../../cabac/rbsp.ts";
import {
  openWords,
  Reader,
  readSuspended,
  seek,
  suspendedPosition,
} from "../../vld/word_reader.ts";

/** Shows the host a finished record. Called only while recording. */
declare function onRecord(): void;

/** Readies the word reader, and in CABAC the engine, for the first macroblock. */
function openSliceData(job: usize): void {
  ctx.partitions = 0;
  ctx.lostPartitions = 0;
  if (!DEEP && load<bool>(job, JOB_PARTITIONED)) openPartitions(job);
  const words = job + JOB_WORDS;
  const size = storeRbsp(
    words,
    job + JOB_PAYLOAD,
    load<i32>(job, JOB_PAYLOAD_SIZE),
  );
  const headerBits = load<u32>(job, JOB_HEADER_BITS);
  openWords(words, size);
  ctx.cabac = load<bool>(job, JOB_CABAC);
  ctx.transform8x8Mode = load<bool>(job, JOB_TRANSFORM_8X8_MODE);
  setQp(load<i32>(job, JOB_SLICE_QP));
  ctx.qpDelta = 0;
  ctx.skipRun = -1;
  // The engine is 9 bits ahead, of which the last will be rbsp_stop_one_bit.
  ctx.notedBits = headerBits - (ctx.cabac ? 8 : 0);
  if (ctx.cabac) {
    // The engine reads 9 bits more than it has shifted out.
    Reader.limit = 8 * size - 9;
    seek((headerBits + 7) & ~7);
    initContexts(
      ctx.sliceType == I_SLICE ? 0 : 1 + load<i32>(job, JOB_CABAC_INIT_IDC),
      ctx.qp,
    );
    initEngine();
  } else {
    Reader.limit = stopBitOf(size);
    seek(headerBits);
  }
}

/** Flags syntax that has taken more bits than the slice has. @inline */
function checkEnd(): void {
  if (rarely(i32(suspendedPosition()) > Reader.limit)) fault(ERROR_TRUNCATED);
}

/** Whether the macroblock is skipped in CAVLC; reads mb_skip_run if it is due. @inline */
function cavlcSkipped(): bool {
  if (ctx.skipRun < 0) {
    const run = readUe();
    if (run > u32(ctx.widthInMbs * ctx.picHeightInMbs - ctx.mbAddr)) {
      fault(ERROR_PAST_PICTURE);
      return true;
    }
    ctx.skipRun = run;
  }
  return ctx.skipRun-- > 0;
}

/** @inline */
function isSkipped(): bool {
  if (ctx.sliceType == I_SLICE) return false;
  return ctx.cabac ? cabacSkipFlag() : cavlcSkipped();
}

/** The inverse of moreDataFlag, in CAVLC. @inline */
function cavlcEnds(): bool {
  return ctx.skipRun <= 0 && i32(suspendedPosition()) >= Reader.limit;
}

/** Completes the record, which reconstruction alone would not need. */
function record(skipped: bool): void {
  if (skipped) {
    store<u8>(
      RECORD,
      ctx.sliceType == B_SLICE ? MB_B_SKIP : MB_P_SKIP,
      RECORD_TYPE,
    );
  }
  store<i32>(RECORD, ctx.mbAddr, RECORD_ADDRESS);
  store<bool>(RECORD, ctx.field && ctx.mbaff, RECORD_FIELD);
  store<i8>(RECORD, ctx.qp, RECORD_QP);
  if (!THREADED) onRecord();
}

/** The bits that have been read since the last call. @inline */
function takeBits(): u32 {
  const bits = suspendedPosition() - ctx.notedBits;
  ctx.notedBits += bits;
  return bits;
}

/** Parses and reconstructs the current macroblock. Returns false on a fault. @inline */
function decodeMacroblock(skipped: bool): bool {
  if (rarely(ctx.recording)) memory.fill(RECORD, 0, RECORD_LEVELS);
  if (skipped) {
    storeSkippedEdges();
    ctx.qpDelta = 0;
  } else parseMacroblock();
  checkEnd();
  if (ctx.error) return false;
  if (rarely(ctx.recording)) record(skipped);
  if (rarely(isDecoded())) {
    ctx.error = ERROR_OVERLAP;
    return false;
  }
  if (!THREADED && rarely(ctx.sideData != 0)) {
    noteMacroblock(skipped, takeBits());
  } else if (!DEEP && rarely(ctx.requantises)) reconstructSwitching(skipped);
  else if (skipped) reconstructSkipped();
  else reconstructCoded();
  return ctx.error == 0;
}

/** Reads end_of_slice_flag, or looks for the end of the data. @inline */
function sliceEnds(): bool {
  if (!ctx.cabac) return cavlcEnds();
  openEngine();
  const ends = terminate();
  closeEngine();
  return ends;
}

/** Decodes the current row from `first` to `end`. Returns whether the slice goes on. */
function decodeRow(first: i32, end: i32): bool {
  prefetchRow(1);
  let mbX = first, ends = false;
  do {
    enterColumn(mbX);
    findNeighbours(1);
    findEdges();
    if (rarely(!decodeMacroblock(isSkipped()))) break;
    enterInMap();
    ctx.mbAddr++;
    ends = sliceEnds();
  } while (++mbX < end && !ends);
  countDecoded(mbX - first, 1);
  return !ends && !ctx.error;
}

/** Moves to a macroblock of the current pair. */
function enterInPair(mbX: i32, mbY: i32, field: bool): void {
  enterRow(mbY, field);
  enterColumn(mbX);
  findEdgesInPairs();
}

function readFieldFlag(): bool {
  // The flag of a pair that is not available reads as 0.
  return (ctx.cabac
    ? readBin(70 + i32(isField(ctx.mbA)) + i32(isField(ctx.mbB)))
    : readSuspended(1)) != 0;
}

// `decodePair` calls these wrappers, so that the large functions in them are
// inlined once and not at each call.

function isSkippedInPair(): bool {
  return isSkipped();
}

function decodeInPair(skipped: bool): bool {
  return decodeMacroblock(skipped);
}

/** Decodes a pair of an MBAFF frame. Returns whether the slice goes on. */
function decodePair(mbX: i32, mbY: i32): bool {
  enterRow(mbY, false);
  enterColumn(mbX);
  findNeighbours(2);
  // Until mb_field_decoding_flag is read, it is inferred (7.4.4).
  let field = isField(ctx.mbA != UNAVAILABLE ? ctx.mbA : ctx.mbB);
  enterInPair(mbX, mbY, field);
  const topSkipped = isSkippedInPair();
  let bottomSkipped = false;
  if (topSkipped) {
    // A skipped top macroblock takes the flag of the bottom one, so look ahead.
    if (!ctx.cabac && cavlcEnds()) fault(ERROR_TRUNCATED);
    storeSkippedEdges();
    enterInPair(mbX, mbY + 1, field);
    if (!ctx.error) bottomSkipped = isSkippedInPair();
  }
  if (!bottomSkipped) field = readFieldFlag();
  enterInPair(mbX, mbY, field);
  if (!decodeInPair(topSkipped)) return false;
  ctx.mbAddr++;

  enterInPair(mbX, mbY + 1, field);
  if (!topSkipped) bottomSkipped = isSkippedInPair();
  if (!decodeInPair(bottomSkipped)) return false;
  markDecoded(2);
  ctx.mbAddr++;
  return !sliceEnds();
}

/** Decodes a row of pairs from `mbX` to `end`. Returns whether the slice goes on. */
function decodePairRow(mbX: i32, end: i32, mbY: i32): bool {
  prefetchRow(2);
  for (; mbX < end; mbX++) {
    if (!decodePair(mbX, mbY)) return false;
  }
  return true;
}

/** Decodes the slice data of a job that `beginSlice` has loaded. */
export function decodeSliceData(job: usize): void {
  openSliceData(job);
  ctx.mbAddr = load<i32>(job, JOB_FIRST_MB_ADDR);
  const grouped = !DEEP && ctx.hasSliceGroups;
  while (ctx.mbAddr < ctx.widthInMbs * ctx.picHeightInMbs) {
    const mbX = columnOf(ctx.mbAddr), mbY = topRowOf(ctx.mbAddr);
    const end = grouped ? endOfRun(ctx.mbAddr) : ctx.widthInMbs;
    enterRow(mbY, ctx.fieldPicture);
    const goesOn = ctx.mbaff
      ? decodePairRow(mbX, end, mbY)
      : decodeRow(mbX, end);
    if (!goesOn) return;
    if (grouped) ctx.mbAddr = nextAddress(ctx.mbAddr - 1 - i32(ctx.mbaff));
  }
  fault(ERROR_PAST_PICTURE);
}
