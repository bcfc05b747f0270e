import type { SideData } from "../../core/side_data.ts";
import type { Frame } from "../frame/frame.ts";

/** A frame's side data. @throws {TypeError} If it has none. */
export function sideDataOf(frame: Frame): SideData {
  if (frame?.sideData) return frame.sideData;
  throw new TypeError(
    "Cannot use the frame as it has no side data: decode with the option sideData, and close the frame later",
  );
}
