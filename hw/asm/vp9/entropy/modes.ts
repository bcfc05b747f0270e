/** The mode information of a block (6.4.5 to 6.4.15). */
import {
  BLOCK_8X8,
  NEWMV,
  TX_32X32,
  TX_MODE_SELECT,
  ZEROMV,
} from "../../../../core/vp9/symbols.ts";
import {
  JOB_SEGMENT_MAP,
  JOB_SEGMENT_PROBABILITIES,
  P_IS_INTER,
  P_SKIP,
  P_TX,
  P_UV_MODE,
  P_Y_MODE,
  SEGMENT_LEVELS,
  SEGMENT_REFERENCE,
  SEGMENT_SKIPS,
  SEGMENTS_KEPT,
  SEGMENTS_OFF,
  SEGMENTS_PREDICTED,
} from "../../../host/vp9/layout.ts";
import { byteAt } from "../../scalars.ts";
import { decide, readTree, resume, suspend } from "../../vpx/bool_decoder.ts";
import {
  isIntraFrame,
  job,
  miCols,
  miRows,
  segmentation,
  segmentOf,
} from "../frame.ts";
import { type Block, motionOf, UNAVAILABLE } from "../record.ts";
import {
  INTRA_MODE_TREE,
  KF_UV_MODE_PROBS,
  KF_Y_MODE_PROBS,
  REFERENCE_CONTEXTS,
  SEGMENT_TREE,
} from "../tables.ts";
import { fixedReference, txMode } from "./compressed_header.ts";
import { readInterBlock } from "./inter_modes.ts";
import {
  decideMode,
  modeBit,
  readModeTree,
  readUnary,
} from "./probabilities.ts";

const INTRA_COUNTER = 9;

/**
 * 6.4.7 and 6.4.12. One map serves as PrevSegmentIds and as SegmentIds, since a
 * block reads only the part that it then writes.
 */
function readSegment(block: Block, above: Block, left: Block): i32 {
  const row = i32(block.row), column = i32(block.column);
  const width = min(max(1 << i32(block.widthLog2) >> 1, 1), miCols - column);
  const height = min(max(1 << i32(block.heightLog2) >> 1, 1), miRows - row);
  const start = load<usize>(job, JOB_SEGMENT_MAP) + row * miCols + column;
  const probabilities = job + JOB_SEGMENT_PROBABILITIES;
  // The bytes of a word that lie to the right of the block.
  const beside = ~u64(0) << u64(8 * width - 1) << 1;
  let isPredicted = segmentation == SEGMENTS_KEPT, segment = 0;
  if (isPredicted && isIntraFrame) return 0;
  resume();
  if (segmentation == SEGMENTS_PREDICTED && !isIntraFrame) {
    const context = i32(above.segmentIsPredicted) +
      i32(left.segmentIsPredicted);
    isPredicted = decide(byteAt(probabilities + 7 + context));
    block.segmentIsPredicted = u8(isPredicted);
  }
  if (!isPredicted) segment = readTree(SEGMENT_TREE, probabilities);
  suspend();
  if (isPredicted) {
    let least = i64x2.splat(-1);
    for (let y = 0; y < height; y++) {
      least = i8x16.min_u(
        least,
        i64x2.splat(load<u64>(start + y * miCols) | beside),
      );
    }
    least = i8x16.min_u(least, i64x2.shr_u(least, 32));
    least = i8x16.min_u(least, i64x2.shr_u(least, 16));
    least = i8x16.min_u(least, i64x2.shr_u(least, 8));
    segment = i8x16.extract_lane_u(least, 0);
  }
  if (segmentation == SEGMENTS_KEPT) return segment;
  const ids = u64(segment) * 0x0101010101010101 & ~beside;
  for (let y = 0, at = start; y < height; y++, at += miCols) {
    store<u64>(at, load<u64>(at) & beside | ids);
  }
  return segment;
}

/** 6.4.10. @inline */
function readTxSize(
  block: Block,
  above: Block,
  left: Block,
  isCoded: bool,
): i32 {
  const largest = min(
    min(i32(block.widthLog2), i32(block.heightLog2)),
    TX_32X32,
  );
  if (!isCoded || txMode != TX_MODE_SELECT || largest == 0) {
    return min(largest, txMode);
  }
  let a = select(largest, i32(above.txSize), above.skip);
  let b = select(largest, i32(left.txSize), left.skip);
  const hasAbove = above.references != UNAVAILABLE;
  a = select(a, largest, hasAbove);
  b = select(b, a, left.references != UNAVAILABLE);
  const context = i32(select(a, b, hasAbove) + b > largest);
  return readUnary(P_TX + largest * (largest - 1 + context), largest);
}

/** The modes of an intra block, in a frame of either kind (6.4.6 and 6.4.15). */
function readIntraModes(block: Block, above: Block, left: Block): void {
  const isSmall = i32(block.size) < BLOCK_8X8;
  const widthLog2 = i32(block.widthLog2), heightLog2 = i32(block.heightLog2);
  // The bits of a quarter's number that make it a copy of an earlier one.
  const copies = isSmall ? widthLog2 | heightLog2 << 1 : 3;
  const aboveModes = load<i32>(motionOf(above, 3));
  const leftModes = load<i32>(motionOf(left, 3));
  let modes = 0, mode = 0;
  resume();
  for (let quarter = 0; quarter < 4; quarter++) {
    if (quarter & copies) mode = modes >> 8 * (quarter & ~copies) & 255;
    else if (isIntraFrame) {
      const a = select(modes, aboveModes, quarter & 2) >> 8 * (quarter ^ 2);
      const b = select(modes, leftModes, quarter & 1) >> 8 * (quarter ^ 1);
      const context = 10 * (a & 255) + (b & 255);
      mode = readTree(INTRA_MODE_TREE, KF_Y_MODE_PROBS + 9 * context);
    } else {
      const group = min(min(widthLog2, heightLog2), 3);
      mode = readModeTree(INTRA_MODE_TREE, P_Y_MODE + 9 * group);
    }
    modes |= mode << 8 * quarter;
  }
  block.uvMode = u8(
    isIntraFrame
      ? readTree(INTRA_MODE_TREE, KF_UV_MODE_PROBS + 9 * mode)
      : readModeTree(INTRA_MODE_TREE, P_UV_MODE + 9 * mode),
  );
  suspend();
  store<i32>(motionOf(block, 3), modes);
  block.references = 0;
  block.filter = 3;
  block.counter = u8(INTRA_COUNTER);
}

/** Completes a record that has its size and place, from a suspended decoder. */
export function readModes(block: Block, above: Block, left: Block): void {
  let segment = segmentOf(0), segmentReference = -1, segmentSkips = false;
  if (segmentation != SEGMENTS_OFF) {
    block.segment = u8(readSegment(block, above, left));
    segment = segmentOf(i32(block.segment));
    segmentReference = byteAt(segment + SEGMENT_REFERENCE) - 1;
    segmentSkips = load<bool>(segment, SEGMENT_SKIPS);
  }
  resume();
  const skip = segmentSkips
    ? 1
    : modeBit(P_SKIP + i32(above.skip) + i32(left.skip));
  block.skip = u8(skip);
  const neighbours = i32(above.references) << 4 | i32(left.references);
  const contexts = i32(
    load<u16>(REFERENCE_CONTEXTS + 2 * (fixedReference - 1 << 8 | neighbours)),
  );
  const isInter = !isIntraFrame &&
    (segmentReference < 0
      ? decideMode(P_IS_INTER + (contexts & 7))
      : segmentReference > 0);
  block.txSize = u8(readTxSize(block, above, left, !(skip & i32(isInter))));
  let kind = 0;
  if (isInter) {
    const mode = readInterBlock(
      block,
      above,
      left,
      contexts,
      segmentReference,
      segmentSkips,
    );
    block.counter = u8(select(3, i32(mode == NEWMV), mode == ZEROMV));
    kind = 2 * (i32(block.references) & 3) + i32(mode != ZEROMV);
  } else {
    suspend();
    readIntraModes(block, above, left);
  }
  block.filterLevel = load<u8>(segment + kind, SEGMENT_LEVELS);
}
