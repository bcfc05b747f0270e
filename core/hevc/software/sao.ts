import {
  RECORD_SAO,
  RECORD_SAO_MERGE,
  SAO_CLASS,
  SAO_OFFSETS,
  SAO_SIZE,
  SAO_TYPE,
} from "../record.ts";
import type { Segment } from "./segment.ts";

const BAND_OFFSET = 1;

/** sao() (7.3.8.3). */
export function parseSao(segment: Segment): void {
  const { read, header, sps, record: { bytes } } = segment;
  const merges = (side: string): boolean =>
    read.named(`sao_merge_${side}_flag`, read.bin("sao_merge_flag")) === 1;
  const merge = segment.hasLeft && merges("left")
    ? 1
    : segment.hasAbove && merges("up")
    ? 2
    : 0;
  bytes[RECORD_SAO_MERGE] = merge;
  if (merge) return;
  for (let cIdx = 0, type = 0, eoClass = 0; cIdx < 3; cIdx++) {
    if (!(cIdx === 0 ? header.saoLuma : header.saoChroma)) continue;
    const kind = cIdx === 0 ? "luma" : "chroma";
    // Cr has the type and the edge class of Cb.
    if (cIdx < 2) {
      type = read.named(
        `sao_type_idx_${kind}`,
        read.bin("sao_type_idx") && 1 + read.fixedLength(1),
      );
    }
    if (type === 0) continue;
    const at = RECORD_SAO + cIdx * SAO_SIZE;
    const depth = cIdx === 0 ? sps.bitDepthLuma : sps.bitDepthChroma;
    const cMax = (1 << Math.min(depth, 10) - 5) - 1;
    const offsets = [0, 1, 2, 3].map((i) =>
      read.named("sao_offset_abs", read.truncatedUnary(cMax), cIdx, i)
    );
    offsets.forEach((offset, i) => {
      const negative = type === BAND_OFFSET
        ? offset !== 0 &&
          read.named("sao_offset_sign", read.fixedLength(1), cIdx, i)
        : i >= 2;
      bytes[at + SAO_OFFSETS + i] = negative ? -offset : offset;
    });
    if (type !== BAND_OFFSET && cIdx < 2) {
      eoClass = read.named(`sao_eo_class_${kind}`, read.fixedLength(2));
    }
    bytes[at + SAO_TYPE] = type;
    bytes[at + SAO_CLASS] = type === BAND_OFFSET
      ? read.named("sao_band_position", read.fixedLength(5), cIdx)
      : eoClass;
  }
}
