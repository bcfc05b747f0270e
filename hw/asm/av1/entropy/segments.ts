/** The segment of a block (5.11.8, 5.11.9, 5.11.19 and 5.11.21). */
import { USE_PREDICTED_SEGMENT, USE_SEGMENT } from "../../../host/av1/tools.ts";
import { byteAt } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { bytes, setLongSpan } from "../lanes.ts";
import { above, Block, left } from "../state.ts";
import { SEGMENT_ID_CDF, SEGMENT_ID_PREDICTED_CDF } from "./cdfs.ts";
import { readFlag, readMedium } from "./symbol_decoder.ts";

/** The start of the block's first row, in the map of a surface. @inline */
function segmentRow(surface: usize): usize {
  return surface + frame.segmentsOffset + Block.row * frame.mapCols;
}

/** @inline */
export function setSegment(id: i32): void {
  Block.segmentId = id;
  Block.features = frame.featureEnabled(id);
  Block.lossless = (frame.losslessSegments >> id & 1) != 0;
}

function negDeinterleave(diff: i32, ref: i32, count: i32): i32 {
  if (!ref) return diff;
  if (ref >= count - 1) return count - diff - 1;
  const isLow = 2 * ref < count;
  if (diff > 2 * (isLow ? ref : count - ref - 1)) {
    return isLow ? diff : count - diff - 1;
  }
  return diff & 1 ? ref + (diff + 1 >> 1) : ref - (diff >> 1);
}

/** read_segment_id. */
function readSpatialId(skip: i32): i32 {
  const at = segmentRow(frame.surface) + Block.col, stride = frame.mapCols;
  const prevU = Block.availU ? byteAt(at - stride) : -1;
  const prevL = Block.availL ? byteAt(at - 1) : -1;
  const prevUL = (prevU | prevL) >= 0 ? byteAt(at - stride - 1) : -1;
  const pred = prevU < 0
    ? max(prevL, 0)
    : prevL < 0 || prevUL == prevU
    ? prevU
    : prevL;
  if (skip) return pred;
  const equal = i32(prevUL == prevU) + i32(prevUL == prevL) +
    i32(prevU == prevL);
  const context = prevUL < 0 ? 0 : min(equal, 2);
  const diff = readMedium(SEGMENT_ID_CDF + 16 * context, 8);
  const last = frame.lastActiveSegId;
  return clip3(0, last, negDeinterleave(diff, pred, last + 1));
}

/** get_segment_id. */
function previousId(): i32 {
  if (!frame.previousSegments) return 0;
  const width = min(Block.width, frame.miCols - Block.col);
  let at = segmentRow(frame.previousSegments) + Block.col;
  let id = 7;
  for (let y = min(Block.height, frame.miRows - Block.row); y > 0; y--) {
    for (let x = 0; x < width; x++) id = min(id, byteAt(at + x));
    at += frame.mapCols;
  }
  return id;
}

/** Finds the segment of a block in a frame that has segments. `skip` is 0 until it is read. */
export function readSegment(skip: i32): void {
  if (!frame.segmentationUpdateMap) return setSegment(previousId());
  if (frame.segmentationTemporalUpdate && !skip) {
    const context = i32(above().segIdPredicted) + i32(left().segIdPredicted);
    Block.segIdPredicted = readFlag(SEGMENT_ID_PREDICTED_CDF + 4 * context);
    if (Block.segIdPredicted) count(USE_PREDICTED_SEGMENT);
  }
  const id = Block.segIdPredicted ? previousId() : readSpatialId(skip);
  if (id) count(USE_SEGMENT);
  setSegment(id);
  let row = segmentRow(frame.surface);
  for (let y = Block.height; y > 0; y--, row += frame.mapCols) {
    setLongSpan(row, Block.col, Block.width, bytes(id));
  }
}
