/**
 * NextMbAddress() (8.2.2) in constant time. A picture's slice group map comes
 * with one job, and is left in the surface as a link from each macroblock, or
 * the top one of each pair, to the next of its group.
 */
import { INFO_SIZE } from "../../host/h264/layout.ts";
import { ctx, TEMP } from "./context.ts";
import { INFO_NEXT } from "./macroblock_info.ts";
import { infoRow } from "./picture.ts";

/** Links the current picture by MbToSliceGroupMap. */
export function linkSliceGroups(map: usize): void {
  const step = 1 + i32(ctx.mbaff);
  let mbAddr = ctx.widthInMbs * ctx.picHeightInMbs;
  // The first macroblock of each group, among those linked so far.
  for (let group = 0; group < 8; group++) store<i32>(TEMP + 4 * group, mbAddr);
  for (let mbY = ctx.picHeightInMbs - step; mbY >= 0; mbY -= step) {
    for (let mbX = ctx.widthInMbs - 1; mbX >= 0; mbX--) {
      mbAddr -= step;
      const first = TEMP + 4 * (load<u8>(map + mbAddr) & 7);
      store<i32>(infoRow(mbY) + mbX * INFO_SIZE, load<i32>(first), INFO_NEXT);
      store<i32>(first, mbAddr);
    }
  }
}

/** The column of a macroblock. @inline */
export function columnOf(mbAddr: i32): i32 {
  return i32(u32(mbAddr >> i32(ctx.mbaff)) % u32(ctx.widthInMbs));
}

/** The row of a macroblock, or of the top one of its pair. @inline */
export function topRowOf(mbAddr: i32): i32 {
  const pairs = i32(ctx.mbaff);
  return i32(u32(mbAddr >> pairs) / u32(ctx.widthInMbs)) << pairs;
}

/** Where the slice goes on after the macroblock or pair at `mbAddr`. */
export function nextAddress(mbAddr: i32): i32 {
  if (!ctx.hasSliceGroups) return mbAddr + 1 + i32(ctx.mbaff);
  const mb = infoRow(topRowOf(mbAddr)) + columnOf(mbAddr) * INFO_SIZE;
  return load<i32>(mb, INFO_NEXT);
}

/** The column before which the slice group of `mbAddr` leaves off in its row. */
export function endOfRun(mbAddr: i32): i32 {
  const row = infoRow(topRowOf(mbAddr));
  let mbX = columnOf(mbAddr);
  do mbAddr += 1 + i32(ctx.mbaff); while (
    load<i32>(row + mbX++ * INFO_SIZE, INFO_NEXT) == mbAddr &&
    mbX < ctx.widthInMbs
  );
  return mbX;
}
