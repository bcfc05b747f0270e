/**
 * The context variables of HEVC's CABAC (9.3.2.2), with those of the range
 * extensions. The tables of the arithmetic decoder itself are H.264's.
 *
 * @module
 */

/**
 * initValue by element, initType and ctxInc (Tables 9-5 to 9-31). An element that
 * I slices lack has no values for initType 0.
 */
// deno-fmt-ignore
const INIT_VALUES = {
  sao_merge_flag: [[153], [153], [153]],
  sao_type_idx: [[200], [185], [160]],
  split_cu_flag: [[139, 141, 157], [107, 139, 126], [107, 139, 126]],
  cu_transquant_bypass_flag: [[154], [154], [154]],
  cu_skip_flag: [[], [197, 185, 201], [197, 185, 201]],
  pred_mode_flag: [[], [149], [134]],
  part_mode: [[184], [154, 139, 154, 154], [154, 139, 154, 154]],
  prev_intra_luma_pred_flag: [[184], [154], [183]],
  intra_chroma_pred_mode: [[63], [152], [152]],
  rqt_root_cbf: [[], [79], [79]],
  merge_flag: [[], [110], [154]],
  merge_idx: [[], [122], [137]],
  inter_pred_idc: [[], [95, 79, 63, 31, 31], [95, 79, 63, 31, 31]],
  ref_idx: [[], [153, 153], [153, 153]],
  mvp_flag: [[], [168], [168]],
  split_transform_flag: [[153, 138, 138], [124, 138, 94], [224, 167, 122]],
  cbf_luma: [[111, 141], [153, 111], [153, 111]],
  cbf_chroma: [
    [94, 138, 182, 154, 154],
    [149, 107, 167, 154, 154],
    [149, 92, 167, 154, 154],
  ],
  abs_mvd_greater0_flag: [[], [140], [169]],
  abs_mvd_greater1_flag: [[], [198], [198]],
  cu_qp_delta_abs: [[154, 154], [154, 154], [154, 154]],
  transform_skip_flag: [[139, 139], [139, 139], [139, 139]],
  last_sig_coeff_x_prefix: [
    [110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63],
    [125, 110, 94, 110, 95, 79, 125, 111, 110, 78, 110, 111, 111, 95, 94, 108, 123, 108],
    [125, 110, 124, 110, 95, 94, 125, 111, 111, 79, 125, 126, 111, 111, 79, 108, 123, 93],
  ],
  last_sig_coeff_y_prefix: [
    [110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63],
    [125, 110, 94, 110, 95, 79, 125, 111, 110, 78, 110, 111, 111, 95, 94, 108, 123, 108],
    [125, 110, 124, 110, 95, 94, 125, 111, 111, 79, 125, 126, 111, 111, 79, 108, 123, 93],
  ],
  coded_sub_block_flag: [[91, 171, 134, 141], [121, 140, 61, 154], [121, 140, 61, 154]],
  sig_coeff_flag: [
    [
      111, 111, 125, 110, 110, 94, 124, 108, 124, 107, 125, 141, 179, 153, 125, 107,
      125, 141, 179, 153, 125, 107, 125, 141, 179, 153, 125, 140, 139, 182, 182, 152,
      136, 152, 136, 153, 136, 139, 111, 136, 139, 111, 141, 111,
    ],
    [
      155, 154, 139, 153, 139, 123, 123, 63, 153, 166, 183, 140, 136, 153, 154, 166,
      183, 140, 136, 153, 154, 166, 183, 140, 136, 153, 154, 170, 153, 123, 123, 107,
      121, 107, 121, 167, 151, 183, 140, 151, 183, 140, 140, 140,
    ],
    [
      170, 154, 139, 153, 139, 123, 123, 63, 124, 166, 183, 140, 136, 153, 154, 166,
      183, 140, 136, 153, 154, 166, 183, 140, 136, 153, 154, 170, 153, 138, 138, 122,
      121, 122, 121, 167, 151, 183, 140, 151, 183, 140, 140, 140,
    ],
  ],
  coeff_abs_level_greater1_flag: [
    [
      140, 92, 137, 138, 140, 152, 138, 139, 153, 74, 149, 92, 139, 107, 122, 152,
      140, 179, 166, 182, 140, 227, 122, 197,
    ],
    [
      154, 196, 196, 167, 154, 152, 167, 182, 182, 134, 149, 136, 153, 121, 136, 137,
      169, 194, 166, 167, 154, 167, 137, 182,
    ],
    [
      154, 196, 167, 167, 154, 152, 167, 182, 182, 134, 149, 136, 153, 121, 136, 122,
      169, 208, 166, 167, 154, 152, 167, 182,
    ],
  ],
  coeff_abs_level_greater2_flag: [
    [138, 153, 136, 167, 152, 152],
    [107, 167, 91, 122, 107, 167],
    [107, 167, 91, 107, 107, 167],
  ],
  explicit_rdpcm_flag: [[], [139, 139], [139, 139]],
  explicit_rdpcm_dir_flag: [[], [139, 139], [139, 139]],
  log2_res_scale_abs_plus1: [
    [154, 154, 154, 154, 154, 154, 154, 154],
    [154, 154, 154, 154, 154, 154, 154, 154],
    [154, 154, 154, 154, 154, 154, 154, 154],
  ],
  res_scale_sign_flag: [[154, 154], [154, 154], [154, 154]],
  cu_chroma_qp_offset_flag: [[154], [154], [154]],
  cu_chroma_qp_offset_idx: [[154], [154], [154]],
};

/** A syntax element, or several that share their context variables. */
export type ContextSet = keyof typeof INIT_VALUES;

const SETS = Object.keys(INIT_VALUES) as ContextSet[];
/** The initValue of a context variable that no bin of the slice uses. */
const UNUSED = 154;

/** The element of each context variable, in the order of their indices. */
export const CONTEXT_SETS: readonly ContextSet[] = SETS.flatMap((set) =>
  INIT_VALUES[set][1].map(() => set)
);

/** The number of context variables. */
export const CONTEXT_COUNT: number = CONTEXT_SETS.length;

/** The index of each element's first context variable. A bin adds its ctxInc. */
export const CONTEXT_OFFSETS = Object.fromEntries(
  SETS.map((set) => [set, CONTEXT_SETS.indexOf(set)]),
) as Readonly<Record<ContextSet, number>>;

/** The initValue of every context variable, by its index. */
export function initValuesOf(initType: number): number[] {
  return SETS.flatMap((set) =>
    INIT_VALUES[set][1].map((_, i) => INIT_VALUES[set][initType][i] ?? UNUSED)
  );
}

/** pStateIdx * 2 + valMps of a context variable at the start (9-4 to 9-6). */
export function initialState(initValue: number, sliceQp: number): number {
  const m = (initValue >> 4) * 5 - 45;
  const n = ((initValue & 15) << 3) - 16;
  const qp = Math.max(0, Math.min(51, sliceQp));
  const state = Math.max(1, Math.min(126, (m * qp >> 4) + n));
  return state <= 63 ? (63 - state) * 2 : (state - 64) * 2 + 1;
}

/** sigCtx in a 4x4 block, by `4 * yC + xC` (Table 9-39). */
// deno-fmt-ignore
export const CTX_IDX_MAP: readonly number[] = [
  0, 1, 4, 5, 2, 3, 4, 5, 6, 6, 8, 8, 7, 7, 8,
];
