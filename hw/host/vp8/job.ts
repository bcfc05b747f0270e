/** Writes what a header says into a job: see `layout.ts`. @module */
import type { Controls } from "../../../core/controls.ts";
import type { FrameHeader } from "../../../core/vp8/frame_header.ts";
import type { Vp8Header } from "../../../core/vp8/reader.ts";
import {
  factorsOf,
  filterLevelOf,
  filterLimitsOf,
} from "../../../core/vp8/segments.ts";
import type { Arena } from "../runtime/arena.ts";
import { align } from "../runtime/wasm.ts";
import { SENTINEL_SIZE } from "../vld/layout.ts";
import * as layout from "./layout.ts";
import type { MemoryPlan } from "./memory_plan.ts";

/** What the back end adds to a header. All but the flags are addresses. */
export interface Placement {
  /** The frame's own, then last, golden and altref. */
  readonly surfaces: readonly number[];
  readonly segmentMap: number;
  readonly mapUser: number;
  readonly flags: number;
}

/** For each mode, the index of its filter delta. */
const MODE_DELTAS = [undefined, undefined, undefined, undefined, 0, 1, 2, 3];

/** The bytes of a job with its partitions. */
export function jobSizeOf(plan: MemoryPlan, header: Vp8Header): number {
  return header.partitions.reduce(
    (size, { length }) => size + align(length + SENTINEL_SIZE),
    plan.jobSize,
  );
}

/** The flags of a job, but for those of the segment map. */
export function flagsOf(
  { type, version, reference, frame }: Vp8Header,
  { degrade = 0, concealment }: Controls,
): number {
  const isFiltered = frame.filterLevel > 0 && degrade < (reference ? 3 : 1);
  const isInterpolated = degrade < (reference ? 4 : 2);
  const conditions = [
    [layout.FLAG_KEY, type === "I"],
    [layout.FLAG_SKIPS, frame.skipProbability !== undefined],
    [layout.FLAG_NORMAL_FILTER, isFiltered && !frame.simpleFilter],
    [layout.FLAG_SIMPLE_FILTER, isFiltered && frame.simpleFilter],
    [layout.FLAG_BILINEAR, version > 0],
    [layout.FLAG_WHOLE_LUMA, !isInterpolated],
    [layout.FLAG_WHOLE_CHROMA, !isInterpolated || version === 3],
    [layout.FLAG_CONCEALS_STILL, concealment === "slice-copy"],
    [layout.FLAG_CONCEALS_WHOLE, concealment === "frame-copy"],
  ] as const;
  return conditions.reduce((all, [flag, holds]) => holds ? all | flag : all, 0);
}

/** Fills the `jobSizeOf` bytes at `job`, but for the module's working memory. */
export function writeJob(
  { bytes, words }: Pick<Arena, "bytes" | "words">,
  job: number,
  plan: MemoryPlan,
  { frame, type, partitions, modesStart }: Vp8Header,
  { surfaces, segmentMap, mapUser, flags }: Placement,
): void {
  const put = (field: number, ...values: number[]): void =>
    words.set(values, job + field >> 2);
  put(layout.JOB_COLUMNS, plan.columns);
  put(layout.JOB_ROWS, plan.rows);
  put(layout.JOB_STRIDE, plan.stride);
  put(layout.JOB_FLAGS, flags);
  put(layout.JOB_SURFACES, ...surfaces);
  put(
    layout.JOB_SIGN_BIASES,
    Number(frame.goldenSignBias) << 2 | Number(frame.altrefSignBias) << 3,
  );
  put(layout.JOB_SEGMENT_MAP, segmentMap);
  put(layout.JOB_MAP_USER, mapUser);
  const { position, value, range } = modesStart;
  put(layout.JOB_MODES_START, position, value, range);
  put(layout.JOB_PARTITION_COUNT, frame.partitionCount);
  let start = job + plan.jobSize;
  partitions.forEach((partition, i) => {
    put(layout.JOB_PARTITIONS + 8 * i, start, partition.length);
    bytes.set(partition, start);
    start += align(partition.length + SENTINEL_SIZE);
  });

  const { tokens, vectors, lumaModes, chromaModes } = frame.probabilities;
  bytes.set(frame.segmentProbabilities ?? [], job + layout.JOB_SEGMENT_PROBS);
  bytes[job + layout.JOB_SKIP_PROBS] = frame.skipProbability ?? 0;
  bytes.set(frame.referenceProbabilities, job + layout.JOB_REFERENCE_PROBS);
  bytes.set(lumaModes, job + layout.JOB_LUMA_PROBS);
  bytes.set(chromaModes, job + layout.JOB_CHROMA_PROBS);
  bytes.set(vectors, job + layout.JOB_VECTOR_PROBS);
  bytes.set(tokens, job + layout.JOB_TOKEN_PROBS);

  const segments = frame.segmentationEnabled ? 4 : 1;
  for (let segment = 0; segment < segments; segment++) {
    writeFactors(
      words,
      job + layout.JOB_FACTORS + 32 * segment,
      frame,
      segment,
    );
    const limits = job + layout.JOB_FILTER_LIMITS + 128 * segment;
    writeLimits(words, limits, frame, segment, type === "I");
  }
}

function writeFactors(
  words: Int32Array,
  address: number,
  frame: FrameHeader,
  segment: number,
): void {
  const { luma, y2, chroma } = factorsOf(frame, segment);
  // The DCs that come from Y2 have been scaled already.
  [[1, luma[1]], y2, chroma, luma].forEach(([dc, ac], plane) => {
    words[(address >> 2) + 2 * plane] = dc | ac << 16;
    words[(address >> 2) + 2 * plane + 1] = ac | ac << 16;
  });
}

function writeLimits(
  words: Int32Array,
  address: number,
  frame: FrameHeader,
  segment: number,
  key: boolean,
): void {
  for (let i = 0; i < 32; i++) {
    const reference = i >> 3, mode = i & 7;
    if ((reference > 0) !== (mode >= layout.ZERO_MV)) continue;
    const level = filterLevelOf(frame, segment, reference, MODE_DELTAS[mode]);
    const limits = filterLimitsOf(level, frame.sharpness, key);
    words[(address >> 2) + i] = level &&
      limits.subblockEdge | limits.macroblockEdge << 8 |
        limits.interior << 16 | limits.highVariance << 24;
  }
}
