/** The intra prediction modes of a coding unit (7.3.8.5, 8.4.2 and 8.4.3). @module */
import { PART_NXN } from "../record.ts";
import { MODE_422 } from "../tables/prediction.ts";
import type { CodingUnit, Segment } from "./segment.ts";

const PLANAR = 0;
export const DC = 1;
export const HORIZONTAL = 10;
export const VERTICAL = 26;
/** The intra_chroma_pred_mode that takes the mode of luma. */
export const LIKE_LUMA = 4;

/** Parses from prev_intra_luma_pred_flag to intra_chroma_pred_mode. */
export function parseIntraModes(segment: Segment, unit: CodingUnit): void {
  const { read, sps } = segment;
  const split = unit.partMode === PART_NXN;
  const size = 1 << unit.log2Size - Number(split);
  const parts = split ? [0, 1, 2, 3] : [0];
  const probable = parts.map((i) =>
    read.named(
      "prev_intra_luma_pred_flag",
      read.bin("prev_intra_luma_pred_flag"),
      i,
    )
  );
  unit.lumaModes = parts.map((i) => {
    const x = unit.x0 + (i & 1) * size, y = unit.y0 + (i >> 1) * size;
    const candidates = candidatesAt(segment, x, y);
    const mode = probable[i]
      ? candidates[read.named("mpm_idx", read.truncatedUnary(2), i)]
      : candidates.sort((a, b) => a - b).reduce(
        (mode, candidate) => mode >= candidate ? mode + 1 : mode,
        read.named("rem_intra_luma_pred_mode", read.fixedLength(5), i),
      );
    read.trace?.derived("IntraPredModeY", mode);
    segment.modes.set(x, y, size, mode);
    return mode;
  });
  unit.chromaChoices = parts.slice(0, [0, 1, 1, 4][sps.chromaFormatIdc]).map((
    i,
  ) =>
    read.named(
      "intra_chroma_pred_mode",
      read.bin("intra_chroma_pred_mode") ? read.fixedLength(2) : LIKE_LUMA,
      i,
    )
  );
}

/** IntraPredModeC (Tables 8-2 and 8-3). */
export function chromaModeOf(
  choice: number,
  lumaMode: number,
  chromaFormatIdc: number,
): number {
  const named = [PLANAR, VERTICAL, HORIZONTAL, DC][choice];
  const mode = choice === LIKE_LUMA
    ? lumaMode
    : named === lumaMode
    ? 34
    : named;
  return chromaFormatIdc === 2 ? MODE_422[mode] : mode;
}

/** candModeList. The block above counts only inside the same coding tree block. */
function candidatesAt(
  { modes, xCtb, yCtb, hasLeft }: Segment,
  x: number,
  y: number,
): number[] {
  const a = x > xCtb || hasLeft ? modes.leftOf(y) : DC;
  const b = y > yCtb ? modes.above(x) : DC;
  if (a !== b) {
    return [
      a,
      b,
      [PLANAR, DC, VERTICAL].find((mode) => mode !== a && mode !== b)!,
    ];
  }
  return a < 2
    ? [PLANAR, DC, VERTICAL]
    : [a, 2 + (a + 29) % 32, 2 + (a - 1) % 32];
}
