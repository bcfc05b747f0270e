import type { FrameMetadata } from "../metadata.ts";
import { Structure } from "./backend.ts";
import type { FrameNotes } from "./frame_store.ts";
import { completeMetadata } from "../h26x/metadata.ts";
import { picStructOf, recoveryPointOf } from "./sei.ts";
import type { Sps } from "./sps.ts";

/** Field times by pic_struct (Table E-6). The two fields of a pair make 2. */
const FIELD_COUNTS = [2, 2, 2, 2, 2, 3, 3, 4, 6];

/** For how many field times a frame is shown. */
export function fieldCountOf({ vui }: Sps, { sei }: FrameNotes): number {
  return FIELD_COUNTS[picStructOf(sei, vui) ?? 0];
}

/** Interprets what was noted of a frame as it was decoded. */
export function metadataOf(sps: Sps, notes: FrameNotes): FrameMetadata {
  const { vui, visible: { x, y } } = sps;
  const { sei, header } = notes;
  return completeMetadata(
    {
      coded: { width: 16 * sps.widthInMbs, height: 16 * sps.heightInMbs, x, y },
      fieldOrder: fieldOrderOf(notes, picStructOf(sei, vui)),
      fieldCount: fieldCountOf(sps, notes),
      idr: header.idrPicId !== undefined,
      reference: header.reference,
      frameNum: header.frameNum,
      idrPicId: notes.idrPicId,
      pictureOrder: notes.poc,
      temporalId: notes.temporalId,
      longTermMarks: notes.longTermMarks,
      recoveryPoint: recoveryPointOf(sei),
    },
    vui,
    notes,
  );
}

/** pic_struct says how a frame is shown; failing that, its order counts do. */
function fieldOrderOf(
  { header, bottomDelay }: FrameNotes,
  picStruct: number | undefined,
): FrameMetadata["fieldOrder"] {
  if (picStruct !== undefined) {
    if (picStruct === 0 || picStruct > 6) return "progressive";
    return picStruct % 2 ? "top-first" : "bottom-first";
  }
  if (bottomDelay !== 0) return bottomDelay > 0 ? "top-first" : "bottom-first";
  if (header.structure === Structure.Bottom) return "bottom-first";
  const interlaced = header.structure === Structure.Top || header.mbaff;
  return interlaced ? "top-first" : "progressive";
}
