/**
 * The 32-bit fields of the jobs that the driver writes for the module. The build
 * makes the classes `frame` and `grain` from these lists.
 *
 * @module
 */

/** The kind of a field. A number is the length of an array of integers. */
export type FieldKind = "i32" | "usize" | number;
export type Fields = Readonly<Record<string, FieldKind>>;

/** The values of a job. */
export type Values<F extends Fields> = {
  readonly [Name in keyof F]: F[Name] extends number ? readonly number[]
    : number | boolean;
};

/** The format, and where the planes lie in any surface. */
const PLANE_FIELDS = {
  bitDepth: "i32",
  subsamplingX: "i32",
  subsamplingY: "i32",
  numPlanes: "i32",
  /** In bytes. */
  lumaStride: "i32",
  chromaStride: "i32",
  lumaOffset: "i32",
  cbOffset: "i32",
  crOffset: "i32",
  surface: "usize",
  upscaledWidth: "i32",
  height: "i32",
} as const;

/** Names that are not explained are those of the standard. */
export const FRAME_FIELDS = {
  ...PLANE_FIELDS,
  width: "i32",
  miCols: "i32",
  miRows: "i32",
  /** The size of every map with an entry for each 4x4 block: multiples of 32. */
  mapCols: "i32",
  mapRows: "i32",
  motionOffset: "i32",
  segmentsOffset: "i32",

  // The workspace: see `memory_plan.ts`.
  infos: "usize",
  grid: "usize",
  projected: "usize",
  edges: "usize",
  edgeContexts: "usize",
  cdefUnits: "usize",
  restorationUnits: "usize",
  lines: "usize",

  tiles: "usize",
  tileCount: "i32",
  /** The tile whose CDFs are saved, or -1 to save those that the frame began with. */
  contextUpdateTileId: "i32",
  /** The surfaces with the CDFs and segments to start from, and with samples for lost blocks, or 0. */
  primary: "usize",
  previousSegments: "usize",
  substitute: "usize",
  replacement: "usize",

  /** The superblock's width, as the logarithm of its 4x4 blocks. */
  superblockLog2: "i32",
  enableFilterIntra: "i32",
  enableIntraEdgeFilter: "i32",
  enableInterintraCompound: "i32",
  enableMaskedCompound: "i32",
  enableDualFilter: "i32",
  enableJntComp: "i32",
  isIntra: "i32",
  disableCdfUpdate: "i32",
  allowScreenContentTools: "i32",
  forceIntegerMv: "i32",
  allowHighPrecisionMv: "i32",
  allowIntrabc: "i32",
  interpolationFilter: "i32",
  isMotionModeSwitchable: "i32",
  useRefFrameMvs: "i32",
  txModeSelect: "i32",
  referenceSelect: "i32",
  skipModePresent: "i32",
  skipModeFrame: 2,
  allowWarpedMotion: "i32",
  reducedTxSet: "i32",
  /** Whether a later frame may read this one's motion vectors. */
  savesMotion: "i32",

  baseQIdx: "i32",
  /** DC and AC of each plane. */
  deltaQ: 6,
  /** 15 without a matrix. */
  qmLevel: 3,
  deltaQPresent: "i32",
  deltaQRes: "i32",
  deltaLfPresent: "i32",
  deltaLfRes: "i32",
  deltaLfMulti: "i32",

  segmentationEnabled: "i32",
  segmentationUpdateMap: "i32",
  segmentationTemporalUpdate: "i32",
  segIdPreSkip: "i32",
  lastActiveSegId: "i32",
  /** A bit for each segment. */
  losslessSegments: "i32",
  /** For each segment, a bit for each feature. */
  featureEnabled: 8,
  featureData: 64,

  /** A bit for each plane that is deblocked. */
  deblockedPlanes: "i32",
  loopFilterLevel: 4,
  loopFilterSharpness: "i32",
  /** All 0 without loop_filter_delta_enabled. */
  loopFilterRefDeltas: 8,
  loopFilterModeDeltas: 2,
  readsCdef: "i32",
  appliesCdef: "i32",
  cdefBits: "i32",
  cdefDamping: "i32",
  /** For each index: primary and secondary of luma, then of chroma. */
  cdefStrengths: 32,
  superresDenom: "i32",
  usesLr: "i32",
  appliesLr: "i32",
  frameRestorationType: 3,
  restorationSizeLog2: 3,

  // By reference. INTRA_FRAME stands for the frame itself. A missing surface is 0.
  refSurface: 8,
  refWidth: 8,
  refHeight: 8,
  refScaleX: 8,
  refScaleY: 8,
  /** A bit for each reference of another size. */
  scaledRefs: "i32",
  /** get_relative_dist(OrderHint, OrderHints[ref]). */
  refDistance: 8,
  /**
   * get_relative_dist(OrderHints[ref], OrderHint). At half the range of hints, both
   * are negative.
   */
  refLead: 8,
  gmType: 8,
  gmParams: 48,
  /** The references whose motion is projected (7.9.1), in order, then zeros. */
  projectedRefs: 3,
} as const satisfies Fields;

/** The job that turns a surface into the output picture (7.18). */
export const GRAIN_FIELDS = {
  ...PLANE_FIELDS,
  /** It has the layout of a surface. */
  output: "usize",
  /** Room for two rows of words. */
  rows: "usize",
  grainSeed: "i32",
  /** A bit for each plane that gets noise. */
  noisyPlanes: "i32",
  numPoints: 3,
  /** 16 pairs of a value and its scaling for each plane. */
  points: 96,
  scalingShift: "i32",
  arCoeffLag: "i32",
  /** 25 for each plane, less 128. */
  arCoeffs: 75,
  arCoeffShift: "i32",
  grainScaleShift: "i32",
  /** For Cb and Cr: the factors of luma and of chroma, and the offset. */
  chromaMix: 6,
  overlapFlag: "i32",
  minValue: "i32",
  maxLuma: "i32",
  maxChroma: "i32",
} as const satisfies Fields;

/** The 32-bit words that a field takes. */
export function wordsOf(kind: FieldKind): number {
  return typeof kind === "number" ? kind : 1;
}

/** The bytes of a job. */
export function jobSize(fields: Fields): number {
  return Object.values(fields)
    .reduce((sum: number, kind) => sum + 4 * wordsOf(kind), 0);
}

/** Writes a job. Arrays that are too short are filled up with zeros. */
export function writeJob<F extends Fields>(
  words: Int32Array,
  address: number,
  fields: F,
  values: Values<F>,
): void {
  let at = address >> 2;
  for (const name in fields) {
    const value = values[name];
    const count = wordsOf(fields[name]);
    if (typeof value !== "object") words[at] = Number(value);
    else for (let i = 0; i < count; i++) words[at + i] = value[i] ?? 0;
    at += count;
  }
}
