/** The parts of a frame header for quantisers, segments and the loop filters (5.9.11 to 5.9.20). @module */
import {
  MAX_LOOP_FILTER,
  MAX_SEGMENTS,
  RESTORE_NONE,
  RESTORE_SGRPROJ,
  RESTORE_SWITCHABLE,
  RESTORE_WIENER,
  SEG_LVL_MAX,
} from "./constants.ts";
import type { HeaderBits } from "./header_bits.ts";
import type { ColorConfig, SequenceHeader } from "./sequence_header.ts";

export interface Quantisation {
  readonly baseQIdx: number;
  /** DC and AC of each plane. */
  readonly deltaQ: readonly number[];
  /** For each plane. 15 stands for no matrix. */
  readonly qmLevel: readonly number[];
}

export interface Segmentation {
  readonly enabled: boolean;
  readonly updateMap: boolean;
  readonly temporalUpdate: boolean;
  /** For each segment, a bit for each feature. */
  readonly featureEnabled: readonly number[];
  /** `SEG_LVL_MAX` for each segment. */
  readonly featureData: readonly number[];
}

export interface Deltas {
  readonly deltaQPresent: boolean;
  readonly deltaQRes: number;
  readonly deltaLfPresent: boolean;
  readonly deltaLfRes: number;
  readonly deltaLfMulti: boolean;
}

export interface LoopFilter {
  readonly levels: readonly number[];
  readonly sharpness: number;
  readonly deltaEnabled: boolean;
  readonly refDeltas: readonly number[];
  readonly modeDeltas: readonly number[];
}

export interface Cdef {
  readonly damping: number;
  readonly bits: number;
  /** For each index: primary and secondary of luma, then of chroma. */
  readonly strengths: readonly number[];
}

export interface Restoration {
  /** FrameRestorationType of each plane. */
  readonly types: readonly number[];
  readonly sizeLog2: readonly number[];
}

const NO_SEGMENTS: Segmentation = {
  enabled: false,
  updateMap: false,
  temporalUpdate: false,
  featureEnabled: Array(MAX_SEGMENTS).fill(0),
  featureData: Array(MAX_SEGMENTS * SEG_LVL_MAX).fill(0),
};

/** What setup_past_independence leaves, and what a frame that cannot be deblocked has. */
export const NO_LOOP_FILTER: LoopFilter = {
  levels: [0, 0, 0, 0],
  sharpness: 0,
  deltaEnabled: false,
  refDeltas: [1, 0, 0, 0, -1, 0, -1, -1],
  modeDeltas: [0, 0],
};

/** Segmentation_Feature_Bits. The first five features are signed. */
const FEATURE_BITS = [8, 6, 6, 6, 6, 3, 0, 0];
const REMAP_LR_TYPE = [
  RESTORE_NONE,
  RESTORE_SWITCHABLE,
  RESTORE_WIENER,
  RESTORE_SGRPROJ,
];

export function readQuantisation(
  bits: HeaderBits,
  { isMonochrome, separateUvDeltaQ }: ColorConfig,
): Quantisation {
  const delta = (): number =>
    bits.flag("delta_coded") ? bits.su("delta_q", 7) : 0;
  const baseQIdx = bits.f("base_q_idx", 8);
  const y = [delta(), 0];
  const differs = separateUvDeltaQ && bits.flag("diff_uv_delta");
  const u = isMonochrome ? [0, 0] : [delta(), delta()];
  const deltaQ = [...y, ...u, ...differs ? [delta(), delta()] : u];
  if (!bits.flag("using_qmatrix")) {
    return { baseQIdx, deltaQ, qmLevel: [15, 15, 15] };
  }
  const [qmY, qmU] = [bits.f("qm_y", 4), bits.f("qm_u", 4)];
  const qmV = separateUvDeltaQ ? bits.f("qm_v", 4) : qmU;
  return { baseQIdx, deltaQ, qmLevel: [qmY, qmU, qmV] };
}

/** `previous` is that of the primary reference, if there is one. */
export function readSegmentation(
  bits: HeaderBits,
  previous: Segmentation | undefined,
): Segmentation {
  if (!bits.flag("segmentation_enabled")) return NO_SEGMENTS;
  const updateMap = !previous || bits.flag("segmentation_update_map");
  const temporalUpdate = previous !== undefined && updateMap &&
    bits.flag("segmentation_temporal_update");
  const flags = { enabled: true, updateMap, temporalUpdate };
  if (previous && !bits.flag("segmentation_update_data")) {
    return { ...previous, ...flags };
  }
  const featureEnabled = Array(MAX_SEGMENTS).fill(0);
  const featureData = NO_SEGMENTS.featureData.map((_, i) => {
    if (!bits.flag("feature_enabled")) return 0;
    const feature = i % SEG_LVL_MAX, length = FEATURE_BITS[feature];
    featureEnabled[Math.floor(i / SEG_LVL_MAX)] |= 1 << feature;
    if (length < 6) return bits.f("feature_value", length);
    const limit = feature ? MAX_LOOP_FILTER : 255;
    return Math.max(bits.su("feature_value", 1 + length), -limit);
  });
  return { ...flags, featureEnabled, featureData };
}

/** LosslessArray, with a bit for each segment. */
export function losslessSegmentsOf(
  { baseQIdx, deltaQ }: Quantisation,
  { featureData }: Segmentation,
): number {
  let segments = 0;
  for (let i = 0; i < MAX_SEGMENTS && !deltaQ.some(Boolean); i++) {
    if (baseQIdx + featureData[SEG_LVL_MAX * i] <= 0) segments |= 1 << i;
  }
  return segments;
}

/** delta_q_params and delta_lf_params. */
export function readDeltas(
  bits: HeaderBits,
  baseQIdx: number,
  allowIntrabc: boolean,
): Deltas {
  const deltaQPresent = baseQIdx > 0 && bits.flag("delta_q_present");
  const deltaQRes = deltaQPresent ? bits.f("delta_q_res", 2) : 0;
  const deltaLfPresent = deltaQPresent && !allowIntrabc &&
    bits.flag("delta_lf_present");
  return {
    deltaQPresent,
    deltaQRes,
    deltaLfPresent,
    deltaLfRes: deltaLfPresent ? bits.f("delta_lf_res", 2) : 0,
    deltaLfMulti: deltaLfPresent && bits.flag("delta_lf_multi"),
  };
}

export function readLoopFilter(
  bits: HeaderBits,
  { isMonochrome }: ColorConfig,
  previous: LoopFilter,
): LoopFilter {
  const level = (): number => bits.f("loop_filter_level", 6);
  const levels = [level(), level(), 0, 0];
  if (!isMonochrome && (levels[0] || levels[1])) {
    levels.splice(2, 2, level(), level());
  }
  const sharpness = bits.f("loop_filter_sharpness", 3);
  const deltaEnabled = bits.flag("loop_filter_delta_enabled");
  const updates = deltaEnabled && bits.flag("loop_filter_delta_update");
  const updated = (kind: string, deltas: readonly number[]): number[] =>
    deltas.map((delta) =>
      updates && bits.flag(`update_${kind}_delta`)
        ? bits.su(`loop_filter_${kind}_deltas`, 7)
        : delta
    );
  return {
    levels,
    sharpness,
    deltaEnabled,
    refDeltas: updated("ref", previous.refDeltas),
    modeDeltas: updated("mode", previous.modeDeltas),
  };
}

export function readCdef(bits: HeaderBits, color: ColorConfig): Cdef {
  const damping = bits.f("cdef_damping_minus_3", 2) + 3;
  const indexBits = bits.f("cdef_bits", 2);
  const pair = (plane: string): number[] => [
    bits.f(`cdef_${plane}_pri_strength`, 4),
    [0, 1, 2, 4][bits.f(`cdef_${plane}_sec_strength`, 2)],
  ];
  const strengths = Array.from(
    { length: 1 << indexBits },
    () => [...pair("y"), ...color.isMonochrome ? [0, 0] : pair("uv")],
  ).flat();
  return { damping, bits: indexBits, strengths };
}

/** Gives nothing if no plane is restored. */
export function readRestoration(
  bits: HeaderBits,
  { color, use128x128Superblock }: SequenceHeader,
): Restoration | undefined {
  const types = [0, 1, 2].map((plane) =>
    plane > 0 && color.isMonochrome
      ? RESTORE_NONE
      : REMAP_LR_TYPE[bits.f("lr_type", 2)]
  );
  if (types.every((type) => type === RESTORE_NONE)) return undefined;
  let shift = bits.f("lr_unit_shift", 1);
  if (use128x128Superblock) shift++;
  else if (shift) shift += bits.f("lr_unit_extra_shift", 1);
  const hasChroma = types[1] !== RESTORE_NONE || types[2] !== RESTORE_NONE;
  const uvShift = color.subsamplingY && hasChroma
    ? bits.f("lr_uv_shift", 1)
    : 0;
  return { types, sizeLog2: [0, uvShift, uvShift].map((n) => 6 + shift - n) };
}
