/**
 * Data partitioning (8.2.3). The word reader changes over to partition B or C
 * for a macroblock's residual, and back to A after it.
 */
import {
  COUNT_LOST,
  MB_I_16X16,
  RECORD_CBP,
  RECORD_CHROMA_PRED_MODE,
  RECORD_COUNTS,
  RECORD_DC_COUNTS,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import {
  ERROR_LOST_B,
  ERROR_TRUNCATED,
  JOB_PARTITIONS,
  JOB_PAYLOAD,
  JOB_WORDS,
  PARTITION_ENTRY_SIZE,
  PARTITION_HEADER_BITS,
  PARTITION_PAYLOAD,
  PARTITION_SIZE,
} from "../../../host/h264/layout.ts";
import { ctx, LEFT_EDGE, RECORD, TOP_EDGE } from "../context.ts";
import { flagsOf, IS_SI, SERVES_INTRA } from "../macroblock_info.ts";
import { infoOf, locate } from "../position.ts";
import { I_SLICE } from "../slice.ts";
import { UNAVAILABLE } from "../tables.ts";
import { EDGE_COUNTS } from "./edges.ts";
import { fault } from "./fault.ts";
import { cavlcResidual, leftCount, lumaBlocks, topCount } from "./residual.ts";
import { storeRbsp } from "../../cabac/rbsp.ts";
import {
  openWords,
  Reader,
  seek,
  suspendedPosition,
} from "../../vld/word_reader.ts";
import { stopBitOf } from "../../cabac/rbsp.ts";

// A partition's entry in the job keeps its reader while another one reads.
const SAVED_BITS = 0;
const SAVED_WORD = 8;
/** 0 if the partition is lost. */
const SAVED_WORDS = 12;
const SAVED_SENTINEL = 16;
const SAVED_LIMIT = 20;

/** Intra16x16PredMode. */
const DC_PREDICTION = 2;

/** Exchanges the word reader with the one that an entry keeps. */
function exchange(entry: usize): void {
  const bits = Reader.bits, word = Reader.nextWord, words = Reader.firstWord;
  const sentinel = Reader.sentinel, bitLimit = Reader.limit;
  Reader.bits = load<u64>(entry, SAVED_BITS);
  Reader.nextWord = load<usize>(entry, SAVED_WORD);
  Reader.firstWord = load<usize>(entry, SAVED_WORDS);
  Reader.sentinel = load<usize>(entry, SAVED_SENTINEL);
  Reader.limit = load<i32>(entry, SAVED_LIMIT);
  store<u64>(entry, bits, SAVED_BITS);
  store<usize>(entry, word, SAVED_WORD);
  store<usize>(entry, words, SAVED_WORDS);
  store<usize>(entry, sentinel, SAVED_SENTINEL);
  store<i32>(entry, bitLimit, SAVED_LIMIT);
}

/** Readies the readers of partitions B and C. That of A must be opened after. */
export function openPartitions(job: usize): void {
  ctx.partitions = job + JOB_PARTITIONS;
  for (let i = 0; i < 2; i++) {
    const entry = ctx.partitions + i * PARTITION_ENTRY_SIZE;
    const payload = load<usize>(entry, PARTITION_PAYLOAD);
    Reader.firstWord = 0;
    if (payload) {
      const words = payload - (JOB_PAYLOAD - JOB_WORDS);
      const size = storeRbsp(
        words,
        payload,
        load<i32>(entry, PARTITION_SIZE),
      );
      openWords(words, size);
      Reader.limit = stopBitOf(size);
      seek(load<u32>(entry, PARTITION_HEADER_BITS));
    }
    exchange(entry);
  }
}

/** @inline */
function entryOf(intra: bool): usize {
  return ctx.partitions + select(0, PARTITION_ENTRY_SIZE, intra);
}

/** Changes over to a macroblock's partition. False if that is lost. */
export function enterPartition(intra: bool): bool {
  // If partition A has run out already, that is the error to report.
  if (i32(suspendedPosition()) > Reader.limit) fault(ERROR_TRUNCATED);
  if (load<usize>(entryOf(intra), SAVED_WORDS)) {
    exchange(entryOf(intra));
    ctx.notedBits += suspendedPosition();
    return true;
  }
  ctx.lostPartitions |= ERROR_LOST_B << u32(!intra);
  // Intra prediction without any residual looks worse than concealment.
  if (ctx.sliceType == I_SLICE) fault(ERROR_LOST_B);
  return false;
}

/** Changes back to partition A. */
export function leavePartition(intra: bool): void {
  if (i32(suspendedPosition()) > Reader.limit) fault(ERROR_TRUNCATED);
  ctx.notedBits -= suspendedPosition();
  exchange(entryOf(intra));
}

/** Makes an I_PCM macroblock whose samples are lost a mean of its neighbours. */
export function replacePcm(): void {
  store<u8>(RECORD, MB_I_16X16 + DC_PREDICTION, RECORD_TYPE);
  store<u8>(RECORD, 0, RECORD_CBP);
  store<u8>(RECORD, 0, RECORD_CHROMA_PRED_MODE);
  store<u32>(RECORD, 0, RECORD_DC_COUNTS);
  memory.fill(RECORD + RECORD_COUNTS, 16, 20);
  memory.fill(RECORD + RECORD_COUNTS + 32, 16, 4);
}

/** Makes the counts at place `i` of an edge 0, if they are of an inter macroblock. */
function ignoreInter(edge: usize, i: i32, mb: usize): void {
  if (mb == UNAVAILABLE || flagsOf(mb) & (SERVES_INTRA | IS_SI)) return;
  store<u8>(edge + i, 0, EDGE_COUNTS);
  if (i & 1) return;
  store<u8>(edge + (i >> 1), 0, EDGE_COUNTS + 4);
  store<u8>(edge + (i >> 1), 0, EDGE_COUNTS + 8);
}

/** residual() of a macroblock. Blocks whose levels are lost count `COUNT_LOST`. */
export function partitionedResidual(
  cbp: i32,
  intra16x16: bool,
  intra: bool,
): void {
  // This keeps partition B readable without C (9.2.1).
  if (intra && ctx.intraNeighbour == SERVES_INTRA) {
    for (let i = 0; i < 4; i++) {
      ignoreInter(LEFT_EDGE, i, infoOf(locate(-1, 4 * i)));
      ignoreInter(TOP_EDGE, i, infoOf(locate(0, -1)));
    }
  }
  const blocks = u64(lumaBlocks(cbp)) |
    select<u64>(0xf_000f_0000, 0, cbp >= 32);
  // The code of a block depends on its neighbours' counts. Without them, the
  // rest of the partition cannot be read either.
  for (let todo = blocks | u64(intra16x16); todo; todo &= todo - 1) {
    const block = i32(ctz(todo));
    if ((leftCount(block) | topCount(block)) & COUNT_LOST) {
      store<usize>(entryOf(intra), 0, SAVED_WORDS);
    }
  }
  if (enterPartition(intra)) {
    cavlcResidual(cbp, intra16x16, false);
    leavePartition(intra);
    return;
  }
  for (let todo = blocks; todo; todo &= todo - 1) {
    store<u8>(RECORD + i32(ctz(todo)), COUNT_LOST, RECORD_COUNTS);
  }
}
