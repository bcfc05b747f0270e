/** The exports of the H.264 module. `hw/host/h264/module.ts` declares them. */
import { ctx } from "./context.ts";
import { decodeSliceData } from "./entropy/slice_data.ts";
import { suspendedPosition } from "../vld/word_reader.ts";
import { beginSlice, endSlice } from "./slice.ts";

export { distrustSlice } from "./conceal/fault.ts";
export { concealPicture } from "./conceal/picture.ts";
export { clearChroma, clearSurface, completeFrame } from "./conceal/surface.ts";
export { narrowSamples } from "./output.ts";
export { beginPicture, configure } from "./picture.ts";
export { reconstructRecord } from "./records.ts";
export { addBits, exportSideData } from "./side_data/arrays.ts";
export { enableSideData, noteLosses } from "./side_data/notes.ts";
export { beginSlice, endSlice };

/** Runs a slice job on the packed path. Returns the `ERROR_` bits. */
export function decodeSlice(job: usize, recording: bool): u32 {
  beginSlice(job);
  ctx.recording = recording;
  decodeSliceData(job);
  endSlice();
  return ctx.error ? ctx.error : ctx.lostPartitions;
}

/** The address of the macroblock at which the last slice stopped. */
export function macroblockAddress(): i32 {
  return ctx.mbAddr;
}

/** The bits that the last slice has read. */
export function bitPosition(): i32 {
  return suspendedPosition() + (ctx.cabac ? 9 : 0);
}
