/**
 * Writes a slice segment into the module's memory as a job, which needs nothing
 * else but the surfaces.
 *
 * @module
 */
import type { Reference, SegmentJob } from "../../../core/hevc/backend.ts";
import { scalingFactor } from "../../../core/hevc/scaling_lists.ts";
import type { ScalingLists, SliceHeader } from "../../../core/hevc/syntax.ts";
import type { Arena } from "../runtime/arena.ts";
import { align } from "../runtime/wasm.ts";
import * as layout from "./layout.ts";
import { isDeep, jobSize } from "./memory_plan.ts";
import { PARAMETERS } from "./parameters.ts";

/** What a job needs besides its segment. */
export interface JobSetting {
  /** PicOrderCntVal of the current picture. */
  readonly poc: number;
  readonly addressOf: (surface: number) => number;
  /** Whether the module calls `onRecord`. */
  readonly isRecorded?: boolean;
}

const GETTERS = Object.values(PARAMETERS);
const packedFactors = new WeakMap<ScalingLists, Uint8Array>();

/** An order count less another, as far as the module's 16 bits hold it. */
export function distanceOf(poc: number, other: number): number {
  return Math.max(-32768, Math.min(32767, poc - other));
}

/** Bytes in the job of a segment. */
export function sizeOfJob({ header, payload }: SegmentJob): number {
  const { columnBounds, rowBounds } = header.pps;
  return jobSize(columnBounds.length + rowBounds.length, payload.length);
}

function factorsOf(lists: ScalingLists): Uint8Array {
  let packed = packedFactors.get(lists);
  if (packed) return packed;
  packedFactors.set(lists, packed = new Uint8Array(layout.SCALING_SIZE));
  let at = 0;
  for (let sizeId = 0; sizeId < 4; sizeId++) {
    const size = 4 << sizeId;
    for (let matrixId = 0; matrixId < 6; matrixId++) {
      const rows = scalingFactor(lists, sizeId, matrixId);
      for (let x = 0; x < size; x++) {
        for (let y = 0; y < size; y++) packed[at++] = rows[y * size + x];
      }
    }
  }
  return packed;
}

/** Writes the weights of a list's entry, and says whether they must be applied. */
function writeWeights(
  words: Int32Array,
  at: number,
  { weights, pps: { sps } }: SliceHeader,
  list: number,
  refIdx: number,
): boolean {
  let applies = isDeep(sps) &&
    (sps.bitDepthLuma !== 10 || sps.bitDepthChroma !== 10);
  const entry = weights?.lists[list][refIdx];
  for (let component = 0; component < 3; component++) {
    const log2Unit = component > 0
      ? weights?.chromaLog2WeightDenom
      : weights?.lumaLog2WeightDenom;
    const weight = words[at++] = entry?.weight[component] ?? 1;
    const offset = words[at++] = entry?.offset[component] ?? 0;
    applies ||= weight !== 1 << (log2Unit ?? 0) || offset !== 0;
  }
  return applies;
}

function writeList(
  { bytes, words }: Arena,
  start: number,
  header: SliceHeader,
  list: number,
  entries: readonly Reference[],
  { poc, addressOf }: JobSetting,
): void {
  entries.forEach((entry, refIdx) => {
    const at = start +
      (list * layout.MAX_REFERENCES + refIdx) * layout.REFERENCE_SIZE;
    words[at + layout.REFERENCE_SURFACE >> 2] = addressOf(entry.surface);
    words[at + layout.REFERENCE_DISTANCE >> 2] = distanceOf(poc, entry.poc);
    bytes[at + layout.REFERENCE_ID] = entry.surface;
    bytes[at + layout.REFERENCE_TERM] = entry.longTerm
      ? layout.LONG_TERM
      : layout.SHORT_TERM;
    const weights = at + layout.REFERENCE_WEIGHTS >> 2;
    bytes[at + layout.REFERENCE_WEIGHTED] = Number(
      writeWeights(words, weights, header, list, refIdx),
    );
  });
}

/** Writes a job of `sizeOfJob` bytes. The surfaces of its lists must exist. */
export function writeJob(
  arena: Arena,
  job: number,
  { header, lists, payload, dataOffset }: SegmentJob,
  setting: JobSetting,
): void {
  const { bytes, words } = arena, { pps } = header;
  const columnBounds = layout.JOB_SCALING + layout.SCALING_SIZE;
  const rowBounds = columnBounds + 4 * pps.columnBounds.length;
  const data = align(rowBounds + 4 * pps.rowBounds.length) + layout.DATA_MARGIN;
  const source = {
    sps: pps.sps,
    pps,
    header,
    lists,
    poc: setting.poc,
    columnBounds,
    rowBounds,
    data,
    dataSize: payload.length - dataOffset,
    isRecorded: setting.isRecorded ?? false,
  };
  bytes.fill(0, job, job + layout.JOB_HEAD_SIZE);
  GETTERS.forEach((get, i) => {
    words[(job + layout.JOB_PARAMETERS >> 2) + i] = Number(get(source));
  });
  bytes.set(pps.chromaQpOffsetList.flat(), job + layout.JOB_QP_OFFSETS);
  lists.forEach((entries, list) =>
    writeList(arena, job + layout.JOB_LISTS, header, list, entries, setting)
  );
  if (pps.scalingLists) {
    bytes.set(factorsOf(pps.scalingLists), job + layout.JOB_SCALING);
  }
  words.set(pps.columnBounds, job + columnBounds >> 2);
  words.set(pps.rowBounds, job + rowBounds >> 2);
  bytes.set(payload.subarray(dataOffset), job + data);
}
