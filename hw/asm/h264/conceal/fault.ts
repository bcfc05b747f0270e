/** Marks the last macroblocks of a damaged slice as lost. */
import {
  PICTURE_FILTERED_ROWS,
  PICTURE_REMAINING,
  PICTURE_ROW_COUNTS,
} from "../../../host/h264/layout.ts";
import { ctx } from "../context.ts";
import { mapRow } from "../picture.ts";

/** Macroblocks, or MBAFF pairs, before a fault that are not trusted. */
const SUSPECTS = 40;

/**
 * A parser reads nonsense for a while before it meets something invalid, so the
 * last macroblocks of the current slice are marked as lost again. Rows that are
 * deblocked stay: later pictures may be reading them already.
 */
export function distrustSlice(): void {
  const surface = ctx.surface, pairs = i32(ctx.mbaff);
  const first = load<i32>(surface, PICTURE_FILTERED_ROWS);
  let row = min(ctx.mbY, ctx.picHeightInMbs - 1) >> pairs;
  const last = max(first, row - SUSPECTS / ctx.widthInMbs - 1);
  for (let todo = SUSPECTS; row >= last; row--) {
    for (let mbX = ctx.widthInMbs - 1; mbX >= 0 && todo > 0; mbX--) {
      const entry = mapRow(row << pairs) + 4 * mbX;
      if (load<u32>(entry) != ctx.sliceId) continue;
      store<u32>(entry, 0);
      store<u32>(entry + pairs * ctx.mapStride, 0);
      const count = surface + PICTURE_ROW_COUNTS + 4 * row;
      store<i32>(count, load<i32>(count) - 1);
      const remaining = surface + PICTURE_REMAINING;
      store<i32>(remaining, load<i32>(remaining) + 1 + pairs);
      todo--;
    }
  }
}
