import type { Reference, SliceJob, Structure } from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import type { ReferencePicture } from "./picture_numbers.ts";
import { hasPlainBypass } from "./profiles.ts";
import type { ListEntry } from "./reference_lists.ts";
import type { Placement } from "./slice_placement.ts";
import type { CodedSlice } from "./slice_reader.ts";

/**
 * Describes a slice to the back end. `standIn` gives the frame for the entries
 * of `lists` that have no picture. Of the unit, `unitBytes` are used.
 */
export function createSliceJob(
  { nal, header, partitions, oldX264 }: CodedSlice,
  placement: Placement,
  lists: readonly (readonly ListEntry[])[],
  standIn: () => FrameStore,
  unitBytes: number,
  degrade: number = 0,
): SliceJob {
  const { pps, structure } = header;
  // Reference pictures are spared for two levels, as their errors spread.
  const shortcuts = degrade - (header.reference ? 2 : 0);
  const resolve = (list: readonly ListEntry[]): Reference[] =>
    list.map((entry) => referenceOf(pictureOf(entry, standIn, structure)));
  return {
    payload: nal.data.subarray(1, unitBytes),
    headerBits: header.bits,
    sliceType: header.sliceType,
    firstMbAddr: header.firstMbAddr,
    cabac: pps.cabac,
    cabacInitIdc: header.cabacInitIdc,
    sliceQp: header.sliceQp,
    numRefIdxActive: header.numRefIdxActive,
    transform8x8Mode: pps.transform8x8Mode,
    direct8x8Inference: pps.sps.direct8x8Inference,
    lists: [resolve(lists[0]), resolve(lists[1])],
    weights: header.weights,
    colourPlaneId: header.colourPlaneId,
    directSpatial: header.directSpatial,
    constrainedIntraPred: pps.constrainedIntraPred,
    chromaQpOffsets: pps.chromaQpOffsets,
    scalingLists: pps.scalingLists,
    deblockIdc: shortcuts >= 1 ? 1 : header.deblockIdc,
    filterOffsetA: header.filterOffsetA,
    filterOffsetB: header.filterOffsetB,
    wholeSamples: shortcuts >= 2,
    sliceQs: header.sliceQs,
    spForSwitch: header.spForSwitch,
    partitions,
    oldX264,
    plainBypass: hasPlainBypass(pps.sps),
    sliceGroups: placement.sliceGroups,
    newSliceGroups: placement.newSliceGroups,
    redundancy: placement.redundancy,
  };
}

/** Bytes of coded data in a job, with its slice group map if that is new. */
export function bytesOf(job: SliceJob): number {
  const { b, c } = job.partitions ?? {};
  return job.payload.length + (b?.payload.length ?? 0) +
    (c?.payload.length ?? 0) +
    (job.newSliceGroups ? job.sliceGroups!.length : 0);
}

function pictureOf(
  entry: ListEntry,
  standIn: () => FrameStore,
  structure: Structure,
): ReferencePicture {
  return typeof entry === "object" ? entry : { store: standIn(), structure };
}

/** Describes a frame or field to the back end. */
export function referenceOf({ store, structure }: ReferencePicture): Reference {
  const { surface, id, topPoc, bottomPoc } = store;
  const longTerm = (store.longTerm & structure) !== 0;
  return { surface, id, structure, longTerm, topPoc, bottomPoc };
}
