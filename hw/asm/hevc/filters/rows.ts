/** The loop filters (8.7), a row of coding tree blocks at a time. */
import { ctx } from "../context.ts";
import { deblockRows } from "./deblock.ts";
import { offsetRows } from "./sao.ts";

/** Deblocking stays so many luma rows behind, and leaves intra prediction its row. */
const DEBLOCK_LAG = 8;
/** The next edge reads four rows above it, which must not have their offsets yet. */
const SAO_LAG = DEBLOCK_LAG + 4;

/** The luma rows that are final, with their chroma, after `filterRow(row)`. @inline */
export function finalRows(row: i32): i32 {
  const bottom = row + 1 << ctx.log2CtbSize;
  return bottom >= ctx.height ? ctx.height : bottom - SAO_LAG;
}

/**
 * Is called once for each row, from the top down, when all its blocks are
 * reconstructed or concealed. The next row is then predicted from its last row of
 * samples in each plane, which stays as it is.
 */
export function filterRow(row: i32): void {
  const top = row << ctx.log2CtbSize, end = finalRows(row);
  if (row > 0) deblockRows(top - DEBLOCK_LAG, top);
  deblockRows(top, end == ctx.height ? end : end + SAO_LAG - DEBLOCK_LAG);
  if (row > 0) offsetRows(top - SAO_LAG, top, 1);
  offsetRows(top, end, 0);
}
