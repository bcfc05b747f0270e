import { completeMetadata } from "../h26x/metadata.ts";
import type { FrameMetadata } from "../metadata.ts";
import type { FrameNotes } from "./frame_store.ts";
import { isIdr } from "./nal.ts";
import { picStructOf, recoveryPointOf } from "./sei.ts";

/** Halves of a picture's time, by pic_struct (Table D.2). */
const FIELD_COUNTS = [2, 2, 2, 2, 2, 3, 3, 4, 6];
/** The values of pic_struct for a frame or a field whose pair begins at the top. */
const TOP_FIRST = [1, 3, 5, 10, 11];
const BOTTOM_FIRST = [2, 4, 6, 9, 12];

/** For how many halves of a picture's time a frame is shown. */
export function fieldCountOf({ sps, sei }: FrameNotes): number {
  return FIELD_COUNTS[picStructOf(sei, sps) ?? 0] ?? 2;
}

/** Interprets what was noted of a frame as it was decoded. */
export function metadataOf(notes: FrameNotes): FrameMetadata {
  const { sps, sei } = notes;
  const { vui, width, height, crop } = sps;
  const picStruct = picStructOf(sei, sps) ?? 0;
  return completeMetadata(
    {
      coded: { width, height, x: crop.left, y: crop.top },
      fieldOrder: TOP_FIRST.includes(picStruct)
        ? "top-first"
        : BOTTOM_FIRST.includes(picStruct)
        ? "bottom-first"
        : "progressive",
      fieldCount: fieldCountOf(notes),
      idr: isIdr(notes.nalType),
      reference: notes.reference,
      pictureOrder: notes.poc,
      temporalId: notes.temporalId,
      recoveryPoint: recoveryPointOf(sei),
    },
    vui,
    notes,
  );
}
