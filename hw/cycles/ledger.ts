/**
 * What cycles and bits are charged to.
 *
 * @module
 */

/** The parts of a residual block: those of CAVLC, then those of CABAC. */
export const RESIDUAL_ELEMENTS = [
  "coeff_token",
  "trailing_ones",
  "level",
  "total_zeros",
  "run_before",
  "block_handshake",
  "coded_block_flag",
  "significance_map",
  "coeff_abs_level",
] as const;

/** Syntax elements, in the groups that the IP decodes them in, and its set-up. */
export const ELEMENTS = [
  "load_buffer",
  "init_contexts",
  "init_engine",
  "mb_skip_run",
  "mb_skip_flag",
  "mb_field_decoding_flag",
  "mb_type",
  "sub_mb_type",
  "transform_size_8x8_flag",
  "intra_pred_mode",
  "intra_chroma_pred_mode",
  "ref_idx",
  "mvd",
  "coded_block_pattern",
  "mb_qp_delta",
  ...RESIDUAL_ELEMENTS,
  "end_of_slice_flag",
] as const;
export type Element = (typeof ELEMENTS)[number];

/** Clock cycles, and the bits of the stream that were decoded in them. */
export interface Cost {
  cycles: number;
  bits: number;
}

/** The work of some slices. */
export class Ledger {
  commands = 0;
  readonly costs = Object.fromEntries(
    ELEMENTS.map((element) => [element, { cycles: 0, bits: 0 }]),
  ) as Record<Element, Cost>;
}
