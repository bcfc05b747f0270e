/** Writes a frame's header into a job, and reads its results. @module */
import type { Controls } from "../../../core/controls.ts";
import { DecodeError, type DecodeErrorCode } from "../../../core/errors.ts";
import type { CodedFrame } from "../../../core/vp9/reader.ts";
import {
  featureOf,
  filterLevelsOf,
  isLossless,
  stepsOf,
} from "../../../core/vp9/segments.ts";
import { SEG_LVL_REF_FRAME, SEG_LVL_SKIP } from "../../../core/vp9/symbols.ts";
import type { Arena } from "../runtime/arena.ts";
import { align } from "../runtime/wasm.ts";
import * as layout from "./layout.ts";

/** Sets words of the structure at `start`, by their offsets. */
export function writeFields(
  { words }: Arena,
  start: number,
  fields: readonly (readonly [offset: number, value: number | boolean])[],
): void {
  for (const [offset, value] of fields) words[start + offset >> 2] = +value;
}

/** Writes all that the header and the controls decide. */
export function writeHeader(
  arena: Arena,
  job: number,
  frame: CodedFrame,
  { degrade = 0, concealment }: Controls,
): void {
  const { color, loopFilter, segmentation: { isEnabled, probabilities } } =
    frame;
  const updateFactor = frame.followsKey && !frame.isIntra ? 128 : 112;
  // Each `SEGMENTS_` constant is one more than the one before.
  const segmentation = +isEnabled + +(probabilities.length > 0) +
    +(probabilities.length > 7);
  // Vectors do not depend on samples, so an error spreads only through the slots.
  const shortcuts = frame.refreshFrameFlags ? degrade - 2 : degrade;
  writeFields(arena, job, [
    [layout.JOB_SIGN_BIAS, frame.signBias],
    [layout.JOB_SUBSAMPLING_X, color.subsamplingX],
    [layout.JOB_SUBSAMPLING_Y, color.subsamplingY],
    [layout.JOB_BIT_DEPTH, color.bitDepth],
    [layout.JOB_IS_INTRA, frame.isIntra],
    [layout.JOB_LOSSLESS, isLossless(frame)],
    [layout.JOB_ALLOWS_HP, frame.allowsHighPrecision],
    [layout.JOB_INTERP_FILTER, frame.interpolationFilter],
    [layout.JOB_TILE_COLS_LOG2, frame.tileColsLog2],
    [layout.JOB_TILE_ROWS_LOG2, frame.tileRowsLog2],
    [layout.JOB_CONTEXT, frame.frameContextIdx],
    [layout.JOB_REFRESHES_CONTEXT, frame.refreshesContext],
    [layout.JOB_UPDATE_FACTOR, frame.adapts && updateFactor],
    [layout.JOB_SEGMENTATION, segmentation],
    [layout.JOB_IS_FILTERED, loopFilter.level > 0 && shortcuts < 1],
    [layout.JOB_SHARPNESS, loopFilter.sharpness],
    [layout.JOB_WHOLE_SAMPLES, shortcuts >= 2],
    [layout.JOB_CONCEALS_WHOLE, concealment === "frame-copy"],
    [layout.JOB_FAULT, 0],
  ]);
  arena.bytes.set(probabilities, job + layout.JOB_SEGMENT_PROBABILITIES);
  for (let id = 0; id < (isEnabled ? 8 : 1); id++) {
    writeSegment(
      arena,
      job + layout.JOB_SEGMENTS + id * layout.SEGMENT_SIZE,
      frame,
      id,
    );
  }
  let entry = job + layout.JOB_PARTITIONS;
  let data = align(entry + 8 * frame.partitions.length);
  for (const partition of frame.partitions) {
    writeFields(arena, entry, [[0, data], [4, partition.length]]);
    arena.bytes.set(partition, data);
    entry += 8;
    data += align(partition.length + layout.PARTITION_PADDING);
  }
}

function writeSegment(
  { bytes, words }: Arena,
  at: number,
  frame: CodedFrame,
  id: number,
): void {
  const [yDc, yAc, uvDc, uvAc] = stepsOf(frame, id);
  words.set(
    [yDc | yAc << 16, uvDc | uvAc << 16],
    at + layout.SEGMENT_STEPS >> 2,
  );
  bytes.set(filterLevelsOf(frame, id), at + layout.SEGMENT_LEVELS);
  bytes[at + layout.SEGMENT_REFERENCE] = 1 +
    (featureOf(frame, id, SEG_LVL_REF_FRAME) ?? -1);
  bytes[at + layout.SEGMENT_SKIPS] =
    +(featureOf(frame, id, SEG_LVL_SKIP) !== undefined);
}

const FAULTS: Readonly<Record<number, readonly [DecodeErrorCode, string]>> = {
  [layout.FAULT_HEADER]: ["invalid", "The compressed header is damaged"],
  [layout.FAULT_MARKER]: [
    "invalid",
    "A tile does not begin with a marker bit of 0",
  ],
  [layout.FAULT_OVERRUN]: [
    "truncated",
    "A tile's data ends before its last block",
  ],
  [layout.FAULT_LEFTOVER]: [
    "invalid",
    "A tile's data goes on behind its last block",
  ],
  [layout.FAULT_REFERENCE]: [
    "invalid",
    "A block is predicted from a frame whose size or format does not allow it",
  ],
  [layout.FAULT_SMALL_SKIP]: [
    "invalid",
    "A block below 8x8 lies in a segment that skips",
  ],
};

/** The first fault of a finished job. Its `macroblock` is the number of a superblock. */
export function damageOf({ words }: Arena, job: number): DecodeError[] {
  const fault = FAULTS[words[job + layout.JOB_FAULT >> 2]];
  const macroblock = words[job + layout.JOB_FAULT_AT >> 2];
  return fault ? [new DecodeError(...fault, { macroblock })] : [];
}
