/**
 * Writes a slice into linear memory, as the job that `layout.ts` describes.
 *
 * @module
 */
import {
  type Concealment,
  type Reference,
  type SliceJob,
  SliceType,
  type Weights,
} from "../../../core/h264/backend.ts";
import { bytesOf } from "../../../core/h264/slice_job.ts";
import {
  byColumn,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../../../core/h264/tables/scan.ts";
import * as layout from "./layout.ts";
import { jobSize, PARTITION_ROOM } from "./memory_plan.ts";

/** A reference, with the surface that really stands for it. */
export interface ResolvedReference {
  readonly reference: Reference;
  /** The id of the frame. */
  readonly number: number;
  readonly address: number;
}

/** Both lists of a slice. */
export type ResolvedLists = readonly (readonly ResolvedReference[])[];

/** The weightScale matrices of some scaling lists, and a name for them. */
interface Matrices {
  readonly id: number;
  readonly bytes: Uint8Array;
}

const matricesOfLists = new WeakMap<readonly Uint8Array[], Matrices>();
let latest: Matrices | undefined;

function matricesOf(lists: readonly Uint8Array[]): Matrices {
  let matrices = matricesOfLists.get(lists);
  if (matrices) return matrices;
  const bytes = new Uint8Array(6 * 16 + 6 * 64);
  const scans = [byColumn(ZIGZAG_4X4), byColumn(ZIGZAG_8X8)];
  let start = 0;
  for (const list of lists) {
    const scan = scans[Number(list.length === 64)];
    list.forEach((weight, i) => bytes[start + scan[i]] = weight);
    start += list.length;
  }
  // Cameras repeat their parameter sets. Equal lists keep their id, which
  // spares the module from making its factors again.
  matrices = latest?.bytes.every((weight, i) => weight === bytes[i])
    ? latest
    : { id: (latest?.id ?? 0) % 0x7fffffff + 1, bytes };
  matricesOfLists.set(lists, latest = matrices);
  return matrices;
}

function writeEntry(
  words: Int32Array,
  entry: number,
  { reference, number, address }: ResolvedReference,
  weights: Weights | undefined,
): void {
  words[entry + layout.ENTRY_SURFACE >> 2] = address;
  words[entry + layout.ENTRY_NUMBER >> 2] = number;
  words[entry + layout.ENTRY_STRUCTURE >> 2] = reference.structure;
  words[entry + layout.ENTRY_LONG_TERM >> 2] = Number(reference.longTerm);
  words[entry + layout.ENTRY_TOP_POC >> 2] = reference.topPoc;
  words[entry + layout.ENTRY_BOTTOM_POC >> 2] = reference.bottomPoc;
  for (let plane = 0; weights && plane < 3; plane++) {
    const at = (entry + layout.ENTRY_WEIGHTS >> 2) + 2 * plane;
    words[at] = weights.weight[plane];
    words[at + 1] = weights.offset[plane];
  }
}

const CONCEAL_MODES: Record<Concealment, number> = {
  "motion": layout.CONCEAL_MOTION,
  "slice-copy": layout.CONCEAL_SLICE_COPY,
  "frame-copy": layout.CONCEAL_FRAME_COPY,
  // Nobody will see the picture, so the cheapest way will do.
  "off": layout.CONCEAL_SLICE_COPY,
};

/** Says in a surface's head how to conceal: from the past and future source. */
export function writeConcealment(
  words: Int32Array,
  surface: number,
  mode: Concealment,
  sources: readonly (ResolvedReference | undefined)[],
): void {
  words[surface + layout.PICTURE_CONCEALMENT >> 2] = CONCEAL_MODES[mode];
  sources.forEach((source, list) => {
    const entry = surface + layout.PICTURE_SOURCES + list * layout.ENTRY_SIZE;
    if (source) writeEntry(words, entry, source, undefined);
    else words[entry + layout.ENTRY_SURFACE >> 2] = 0;
  });
}

/** Bytes in the job of a slice. */
export function sizeOfJob(slice: SliceJob): number {
  return jobSize(bytesOf(slice) + (slice.partitions ? 2 * PARTITION_ROOM : 0));
}

/** Writes the payload, and behind it any partitions and any new slice group map. */
function writeData(
  { bytes, words }: { bytes: Uint8Array; words: Int32Array },
  job: number,
  slice: SliceJob,
): void {
  bytes.set(slice.payload, job + layout.JOB_PAYLOAD);
  let end = job + layout.JOB_PAYLOAD + slice.payload.length;
  const { partitions } = slice;
  for (let i = 0; partitions && i < 2; i++) {
    const partition = i ? partitions.c : partitions.b;
    const entry = job + layout.JOB_PARTITIONS + i * layout.PARTITION_ENTRY_SIZE;
    words[entry + layout.PARTITION_PAYLOAD >> 2] = 0;
    if (!partition) continue;
    end += PARTITION_ROOM;
    words[entry + layout.PARTITION_PAYLOAD >> 2] = end;
    words[entry + layout.PARTITION_SIZE >> 2] = partition.payload.length;
    words[entry + layout.PARTITION_HEADER_BITS >> 2] = partition.headerBits;
    bytes.set(partition.payload, end);
    end += partition.payload.length;
  }
  end += layout.JOB_TAIL;
  words[job + layout.JOB_SLICE_GROUP_MAP >> 2] = slice.newSliceGroups ? end : 0;
  if (slice.newSliceGroups) {
    bytes.set(slice.sliceGroups!, end);
    end += slice.sliceGroups!.length;
  }
  words[job + layout.JOB_SIZE >> 2] = end - job;
}

/** Writes a job. `spare` is the address of a surface, if the slice is redundant. */
export function writeJob(
  memory: { bytes: Uint8Array; words: Int32Array },
  job: number,
  surface: number,
  slice: SliceJob,
  lists: ResolvedLists,
  spare: number = 0,
): void {
  const { bytes, words } = memory;
  const set = (offset: number, value: number | boolean): void => {
    words[job + offset >> 2] = Number(value);
  };
  set(layout.JOB_SURFACE, surface);
  set(layout.JOB_PAYLOAD_SIZE, slice.payload.length);
  set(layout.JOB_HEADER_BITS, slice.headerBits);
  set(layout.JOB_SLICE_TYPE, slice.sliceType);
  set(layout.JOB_FIRST_MB_ADDR, slice.firstMbAddr);
  set(layout.JOB_CABAC, slice.cabac);
  set(layout.JOB_CABAC_INIT_IDC, slice.cabacInitIdc);
  set(layout.JOB_SLICE_QP, slice.sliceQp);
  set(layout.JOB_TRANSFORM_8X8_MODE, slice.transform8x8Mode);
  set(layout.JOB_DIRECT_8X8_INFERENCE, slice.direct8x8Inference);
  set(layout.JOB_DIRECT_SPATIAL, slice.directSpatial);
  set(layout.JOB_CONSTRAINED_INTRA_PRED, slice.constrainedIntraPred);
  set(layout.JOB_WHOLE_SAMPLES, slice.wholeSamples ?? false);
  set(layout.JOB_DEBLOCK_IDC, slice.deblockIdc);
  set(layout.JOB_FILTER_OFFSET_A, slice.filterOffsetA);
  set(layout.JOB_FILTER_OFFSET_B, slice.filterOffsetB);
  set(layout.JOB_SLICE_QS, slice.sliceQs ?? 0);
  set(
    layout.JOB_SWITCHING_PICTURE,
    slice.spForSwitch || slice.sliceType === SliceType.SI,
  );
  set(layout.JOB_HAS_SLICE_GROUPS, slice.sliceGroups !== undefined);
  set(layout.JOB_SPARE, spare);
  set(layout.JOB_BEGINS_SPARE, slice.redundancy === "begins");
  set(layout.JOB_PARTITIONED, slice.partitions !== undefined);
  set(layout.JOB_OLD_X264, slice.oldX264 ?? false);
  set(layout.JOB_PLAIN_BYPASS, slice.plainBypass ?? false);
  writeData(memory, job, slice);

  const table = typeof slice.weights === "string" ? undefined : slice.weights;
  const mode = slice.weights === "implicit"
    ? layout.WEIGHTS_IMPLICIT
    : layout.WEIGHTS_DEFAULT;
  set(layout.JOB_WEIGHTS, table ? layout.WEIGHTS_EXPLICIT : mode);
  set(layout.JOB_LUMA_LOG2_DENOM, table?.lumaLog2WeightDenom ?? 0);
  set(layout.JOB_CHROMA_LOG2_DENOM, table?.chromaLog2WeightDenom ?? 0);

  const matrices = matricesOf(slice.scalingLists);
  set(layout.JOB_SCALING_ID, matrices.id);
  bytes.set(matrices.bytes, job + layout.JOB_SCALING);

  for (let list = 0; list < 2; list++) {
    set(layout.JOB_CHROMA_QP_OFFSETS + 4 * list, slice.chromaQpOffsets[list]);
    set(layout.JOB_NUM_REF_IDX_ACTIVE + 4 * list, lists[list].length);
    lists[list].forEach((resolved, refIdx) => {
      const entry = job + layout.JOB_LISTS +
        (list * layout.MAX_REFERENCES + refIdx) * layout.ENTRY_SIZE;
      writeEntry(words, entry, resolved, table?.lists[list][refIdx]);
    });
  }
}
