/** Runs the job of a slice segment, on either entropy path. */
import {
  DATA_MARGIN,
  ERROR_NO_SLICE,
  ERROR_OVERLAP,
  ERROR_PAST_PICTURE,
  ERROR_SUBSTREAM_END,
  ERROR_TRAILING_BITS,
  ERROR_TRUNCATED,
  JOB_HEAD_SIZE,
} from "../../host/hevc/layout.ts";
import { readTerminate } from "../cabac/engine.ts";
import { stopBitOf, storeRbsp } from "../cabac/rbsp.ts";
import { openWords, Reader } from "../vld/word_reader.ts";
import {
  enterBlock,
  enterNextBlock,
  enterTile,
  isAtPictureEnd,
  reconstructBlock,
  startsSubstream,
  startsTile,
} from "./coding_tree_block.ts";
import { CABAC_STATES, ctx, JOB_HEAD, SAVED_STATES, slice } from "./context.ts";
import {
  bitsRead,
  enterEngine,
  initContexts,
  leaveEngine,
  STATES_SIZE,
} from "./entropy/bins.ts";
import { readCodingTreeUnit } from "./entropy/coding_tree.ts";
import { THREADED } from "./variant.ts";

/** Makes the first block of a job current. Returns the `ERROR_` bits. */
export function beginSegment(job: usize): u32 {
  memory.copy(JOB_HEAD, job, JOB_HEAD_SIZE);
  ctx.job = job;
  ctx.error =
    ctx.notedBits =
    ctx.qpOffsetCb =
    ctx.qpOffsetCr =
      0;
  ctx.awaitsQpOffset = false;
  const gap = slice.segmentInTileScan - ctx.nextInTileScan;
  const continues = ctx.isIntact && ctx.sliceAddress == slice.sliceInTileScan;
  ctx.isIntact = false;
  ctx.ctbAddress = slice.firstRow * ctx.widthInCtbs + slice.firstColumn;
  if (gap < 0) return ERROR_OVERLAP;
  if (!slice.dependent) {
    ctx.region++;
    ctx.qp = slice.sliceQp;
    ctx.sliceAddress = slice.sliceInTileScan;
  } else if (gap || !continues) return ERROR_NO_SLICE;
  if (gap) ctx.hasLoss = true;
  ctx.nextInTileScan = slice.segmentInTileScan;
  enterTile(slice.firstTileColumn, slice.firstTileRow);
  enterBlock(slice.firstColumn, slice.firstRow);
  return 0;
}

/** Reconstructs a record of the software path, which the driver has stored. */
export function reconstructRecord(): void {
  if (ctx.nextInTileScan > slice.segmentInTileScan) enterNextBlock();
  reconstructBlock();
}

/** Says that the segment has ended as it should. */
export function endSegment(): void {
  ctx.isIntact = true;
}

/** The context variables at the start of a substream (9.3.1). */
function startContexts(): void {
  if (!startsTile() && ctx.hasAboveRight) {
    memory.copy(CABAC_STATES, SAVED_STATES, STATES_SIZE);
  } else initContexts();
}

/** Sees the record of each coding tree unit, if the job asks for that. */
declare function onRecord(): void;

/** slice_segment_data() (7.3.8.1). Returns the `ERROR_` bits. */
function decodeSegmentData(size: i32): u32 {
  if (startsSubstream()) startContexts();
  else if (!slice.dependent) initContexts();
  enterEngine();
  while (true) {
    readCodingTreeUnit();
    if (slice.wavefronts && ctx.ctbColumn == ctx.tileLeft + 1) {
      memory.copy(SAVED_STATES, CABAC_STATES, STATES_SIZE);
    }
    const ends = readTerminate();
    if (bitsRead() > Reader.limit) return ERROR_TRUNCATED;
    if (ctx.error) return ctx.error;
    if (!THREADED && slice.isRecorded) onRecord();
    reconstructBlock();
    if (isAtPictureEnd()) return ends ? 0 : ERROR_PAST_PICTURE;
    // Padding may follow a picture, but only damage ends a segment before its data.
    if (ends) return bitsRead() < stopBitOf(size) ? ERROR_TRAILING_BITS : 0;
    enterNextBlock();
    if (startsSubstream()) {
      if (!readTerminate()) return ERROR_SUBSTREAM_END;
      leaveEngine();
      startContexts();
      enterEngine();
    }
  }
}

/** Runs a job on the packed path. Returns the `ERROR_` bits. */
export function decodeSegment(job: usize): u32 {
  let errors = beginSegment(job);
  if (errors) return errors;
  const data = job + slice.data, words = data - (DATA_MARGIN >> 1);
  const size = storeRbsp(words, data, slice.dataSize);
  openWords(words, size);
  errors = decodeSegmentData(size);
  if (!errors) endSegment();
  return errors;
}

/** CtbAddrInRs of the block at which the last segment stopped. */
export function blockAddress(): i32 {
  return ctx.ctbAddress;
}
