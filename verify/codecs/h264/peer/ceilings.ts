import type { Counts } from "./census.ts";

/**
 * For the streams of `confirmed.txt`: how many frames each rule excuses FFmpeg
 * from, and how many of those have no witness. These may only fall. A wider rule
 * would hide more of the decoder from the comparison.
 */
export const CEILINGS: Readonly<Record<string, Counts>> = {
  "after-operation-5": [82, 0],
  "colocated-field-alone": [280, 4],
  "colocated-slice-lists": [68, 0],
  "deep-pcm-filter-qp": [82, 5],
  "field-index-above-15": [15, 0],
  "frame-lost-at-unpaired-field": [51, 3],
  "gap-after-non-reference": [68, 9],
  "gap-beside-field": [104, 9],
  "gap-in-b-list": [40, 13],
  "idc-2-field-corner": [177, 2],
  "lacks-11-bits": [79, 2],
  "lacks-13-bits": [82, 18],
  "lacks-differing-depths": [111, 24],
  "lossless-below-filtered-row": [26, 7],
  "lossless-by-chroma-qp": [97, 23],
  "lossless-without-clipping": [76, 24],
  "mbaff-constrained-intra": [44, 0],
  "monochrome-bi-weights": [52, 0],
  "operation-6-in-second-field": [92, 0],
  "p-slice-beside-b-slice": [166, 0],
  "pair-after-unpaired-fields": [9, 0],
  "second-field-shown-first": [29, 2],
  "single-field-in-frame-list": [82, 0],
  "sparse-long-term-indices": [7, 0],
};
