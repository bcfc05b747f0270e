/** The uncompressed header (6.2). @module */
import { DecodeError } from "../errors.ts";
import { Bits } from "../bits.ts";
import { SWITCHABLE } from "./symbols.ts";

/** color_config (6.2.2). */
export interface ColorConfig {
  readonly bitDepth: number;
  readonly colorSpace: number;
  readonly fullRange: boolean;
  readonly subsamplingX: number;
  readonly subsamplingY: number;
}

/** What a reference slot says of its frame. */
export interface FrameShape {
  readonly profile: number;
  readonly width: number;
  readonly height: number;
  readonly color: ColorConfig;
}

export interface LoopFilter {
  readonly level: number;
  readonly sharpness: number;
  readonly hasDeltas: boolean;
  /** Four by reference, then two by kind of mode. They carry over to later frames. */
  readonly deltas: readonly number[];
}

export interface Segmentation {
  readonly isEnabled: boolean;
  /**
   * Empty if the map is kept. Else the seven of the tree, and three more if the map
   * is predicted.
   */
  readonly probabilities: readonly number[];
  /** This and `features` carry over to later frames. */
  readonly isAbsolute: boolean;
  /** By segment and feature, FeatureData where it is enabled. */
  readonly features: readonly (readonly (number | undefined)[])[];
}

/** The header of a frame that has data of its own. */
export interface FrameHeader extends FrameShape {
  readonly isKey: boolean;
  /** FrameIsIntra. */
  readonly isIntra: boolean;
  readonly isShown: boolean;
  readonly isErrorResilient: boolean;
  readonly refreshFrameFlags: number;
  /** The slots of the last, golden and alternate reference, if it has them. */
  readonly refFrameIdx: readonly number[];
  /** Bit `n` is ref_frame_sign_bias[n]. */
  readonly signBias: number;
  readonly allowsHighPrecision: boolean;
  readonly interpolationFilter: number;
  /** A mask of the saved probabilities that return to the defaults. */
  readonly resetContexts: number;
  readonly frameContextIdx: number;
  readonly refreshesContext: boolean;
  readonly adapts: boolean;
  readonly loopFilter: LoopFilter;
  readonly baseQIdx: number;
  /** Of luma DC, chroma DC and chroma AC. */
  readonly deltaQ: readonly number[];
  readonly segmentation: Segmentation;
  readonly tileColsLog2: number;
  readonly tileRowsLog2: number;
  /** The compressed header, and then each tile, as far as the frame holds them. */
  readonly partitions: readonly Uint8Array[];
}

/** What a header takes from earlier ones. */
export interface History {
  readonly slots: readonly (FrameShape | undefined)[];
  readonly last?: Pick<FrameHeader, "loopFilter" | "segmentation">;
}

const CS_BT_601 = 1;
export const CS_RGB = 7;
const SYNC_CODE = 0x498342;
const DEFAULT_DELTAS = [1, 0, -1, -1, 0, 0];
/** The bits of each segmentation feature. The first two have a sign. */
const FEATURE_BITS = [8, 6, 2, 0];

/**
 * Parses a frame's header. If it shows an existing frame, it gives that one's slot.
 *
 * @throws {DecodeError} If it is invalid, or names a slot that is empty.
 */
export function parseFrameHeader(
  data: Uint8Array,
  history: History,
): FrameHeader | number {
  const bits = new Bits(data);
  bits.field("frame_marker", 2, 2, 2);
  const profile = bits.bit() | bits.bit() << 1;
  if (profile === 3) bits.field("reserved_zero", 1, 0, 0);
  if (bits.flag("show_existing_frame")) {
    return bits.field("frame_to_show_map_idx", 3);
  }
  const isKey = !bits.flag("frame_type");
  const isShown = bits.flag("show_frame");
  const isErrorResilient = bits.flag("error_resilient_mode");
  const isIntra = isKey || !isShown && bits.flag("intra_only");
  const reset = isKey || isErrorResilient
    ? 3
    : bits.field("reset_frame_context", 2);
  const references = isIntra
    ? readIntraFields(bits, profile, isKey)
    : readInterFields(bits, history);
  const refreshesContext = !isErrorResilient &&
    bits.flag("refresh_frame_context");
  const adapts = !isErrorResilient &&
    !bits.flag("frame_parallel_decoding_mode");
  const context = bits.field("frame_context_idx", 2);
  // setup_past_independence (7.2).
  const isIndependent = isIntra || isErrorResilient;
  const last = isIndependent ? undefined : history.last;
  const loopFilter = readLoopFilter(bits, last?.loopFilter);
  const baseQIdx = bits.field("base_q_idx", 8);
  const deltaQ = [0, 1, 2].map(() => bits.bit() ? readSigned(bits, 4) : 0);
  const segmentation = readSegmentation(bits, last?.segmentation);
  const tileColsLog2 = readTileColumns(bits, references.width);
  const tileRowsLog2 = bits.bit() && 1 + bits.bit();
  const headerSize = bits.field("header_size_in_bytes", 16, 1);
  return {
    ...references,
    profile,
    isKey,
    isIntra,
    isShown,
    isErrorResilient,
    signBias: isIndependent ? 0 : references.signBias,
    resetContexts: isIndependent ? [0, 0, 1 << context, 15][reset] : 0,
    frameContextIdx: isIndependent ? 0 : context,
    refreshesContext,
    adapts,
    loopFilter,
    baseQIdx,
    deltaQ,
    segmentation,
    tileColsLog2,
    tileRowsLog2,
    partitions: split(
      data.subarray(bits.position + 7 >> 3),
      headerSize,
      1 << tileColsLog2 + tileRowsLog2,
    ),
  };
}

type ReferenceFields = Pick<
  FrameHeader,
  | "width"
  | "height"
  | "color"
  | "refreshFrameFlags"
  | "refFrameIdx"
  | "signBias"
  | "allowsHighPrecision"
  | "interpolationFilter"
>;

function readIntraFields(
  bits: Bits,
  profile: number,
  isKey: boolean,
): ReferenceFields {
  bits.field("frame_sync_code", 24, SYNC_CODE, SYNC_CODE);
  const color = isKey || profile > 0 ? readColorConfig(bits, profile) : {
    bitDepth: 8,
    colorSpace: CS_BT_601,
    fullRange: false,
    subsamplingX: 1,
    subsamplingY: 1,
  };
  const refreshFrameFlags = isKey ? 255 : bits.field("refresh_frame_flags", 8);
  return {
    ...readSize(bits),
    color,
    refreshFrameFlags,
    refFrameIdx: [],
    signBias: 0,
    allowsHighPrecision: false,
    interpolationFilter: 0,
  };
}

function readInterFields(bits: Bits, { slots }: History): ReferenceFields {
  const refreshFrameFlags = bits.field("refresh_frame_flags", 8);
  let signBias = 0;
  const refFrameIdx = [1, 2, 3].map((reference) => {
    const slot = bits.field("ref_frame_idx", 3);
    signBias |= bits.bit() << reference;
    return slot;
  });
  const shapes = refFrameIdx.map((slot) => shapeIn(slots, slot));
  const size = readSize(bits, shapes.find(() => bits.flag("found_ref")));
  const usable = shapes.find((shape) => isInScale(shape, size));
  if (!usable) {
    throw new DecodeError(
      "invalid",
      `Cannot predict a frame of ${size.width}x${size.height} from references of ${
        shapes[0].width
      }x${shapes[0].height}`,
    );
  }
  return {
    ...size,
    color: usable.color,
    refreshFrameFlags,
    refFrameIdx,
    signBias,
    allowsHighPrecision: bits.flag("allow_high_precision_mv"),
    interpolationFilter: bits.bit() ? SWITCHABLE : [1, 0, 2, 3][bits.u(2)],
  };
}

/** @throws {DecodeError} If the slot is empty. */
export function shapeIn(slots: History["slots"], slot: number): FrameShape {
  if (slots[slot]) return slots[slot];
  throw new DecodeError(
    "missing-reference",
    slots.some(Boolean)
      ? `A frame refers to slot ${slot}, which holds none`
      : "A P picture comes before any key frame",
  );
}

type Size = Pick<FrameShape, "width" | "height">;

/** Whether a reference is at most twice as large as a frame, and at least a 16th (7.2.5). */
export function isInScale(reference: Size, frame: Size): boolean {
  return (["width", "height"] as const).every((side) =>
    2 * frame[side] >= reference[side] && frame[side] <= 16 * reference[side]
  );
}

function readColorConfig(bits: Bits, profile: number): ColorConfig {
  const bitDepth = profile < 2 ? 8 : bits.bit() ? 12 : 10;
  const colorSpace = bits.field(
    "color_space",
    3,
    0,
    CS_RGB - 1 + (profile & 1),
  );
  const isRgb = colorSpace === CS_RGB;
  const fullRange = isRgb || bits.flag("color_range");
  let subsampling = 3;
  if (profile & 1) {
    subsampling = isRgb ? 0 : bits.field("subsampling_x and _y", 2, 0, 2);
    bits.field("reserved_zero", 1, 0, 0);
  }
  const [subsamplingX, subsamplingY] = [subsampling >> 1, subsampling & 1];
  return { bitDepth, colorSpace, fullRange, subsamplingX, subsamplingY };
}

/** frame_size unless it is `known`, and render_size, which is a mere hint. */
function readSize(bits: Bits, known?: Size): Size {
  const width = known?.width ?? bits.field("frame_width_minus_1", 16) + 1;
  const height = known?.height ?? bits.field("frame_height_minus_1", 16) + 1;
  if (bits.flag("render_and_frame_size_different")) bits.position += 32;
  return { width, height };
}

/** s(n): a magnitude, and then its sign. */
function readSigned(bits: Bits, count: number): number {
  const magnitude = bits.u(count);
  return bits.bit() ? -magnitude : magnitude;
}

function readLoopFilter(bits: Bits, last?: LoopFilter): LoopFilter {
  const level = bits.field("loop_filter_level", 6);
  const sharpness = bits.field("loop_filter_sharpness", 3);
  const hasDeltas = bits.flag("loop_filter_delta_enabled");
  const isUpdated = hasDeltas && bits.flag("loop_filter_delta_update");
  const deltas = (last?.deltas ?? DEFAULT_DELTAS)
    .map((old) => isUpdated && bits.bit() ? readSigned(bits, 6) : old);
  return { level, sharpness, hasDeltas, deltas };
}

function readSegmentation(bits: Bits, last?: Segmentation): Segmentation {
  const readProbabilities = (length: number): number[] =>
    Array.from({ length }, () => bits.bit() ? bits.u(8) : 255);
  const isEnabled = bits.flag("segmentation_enabled");
  const probabilities = isEnabled && bits.flag("segmentation_update_map")
    ? [...readProbabilities(7), ...readProbabilities(3 * bits.bit())]
    : [];
  if (!isEnabled || !bits.flag("segmentation_update_data")) {
    const { isAbsolute = false, features = [] } = last ?? {};
    return { isEnabled, probabilities, isAbsolute, features };
  }
  const isAbsolute = bits.flag("segmentation_abs_or_delta_update");
  const features = Array.from(
    { length: 8 },
    () =>
      FEATURE_BITS.map((count, feature) => {
        if (!bits.bit()) return undefined;
        return feature < 2 ? readSigned(bits, count) : count && bits.u(count);
      }),
  );
  return { isEnabled, probabilities, isAbsolute, features };
}

/** 6.2.13 and 6.2.14: a tile is from 4 to 64 superblocks wide. */
function readTileColumns(bits: Bits, width: number): number {
  const superblocks = width + 63 >> 6;
  let log2 = 0;
  while (64 << log2 < superblocks) log2++;
  while (superblocks >> log2 + 1 >= 4 && bits.bit()) log2++;
  if (log2 <= 6) return log2;
  throw new DecodeError(
    "invalid",
    `Cannot decode ${1 << log2} columns of tiles: expected at most 64`,
  );
}

/** Cuts out the compressed header and the tiles (6.4). If one is cut short, decoding finds that. */
function split(
  data: Uint8Array,
  headerSize: number,
  tiles: number,
): Uint8Array[] {
  const partitions = [data.subarray(0, headerSize)];
  let at = headerSize;
  for (let i = 1; i < tiles; i++) {
    const size = data.subarray(at, at += 4).reduce(
      (high, byte) => 256 * high + byte,
      0,
    );
    partitions.push(data.subarray(at, at += size));
  }
  return [...partitions, data.subarray(at)];
}
