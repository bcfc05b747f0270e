/** Turns headers into the values of jobs, and reads what became of a frame's tiles. @module */
import {
  INTRA_FRAME,
  REF_SCALE_SHIFT,
  SEG_LVL_REF_FRAME,
} from "../../../core/av1/constants.ts";
import type { FilmGrain } from "../../../core/av1/film_grain.ts";
import type { FrameHeader } from "../../../core/av1/frame_header.ts";
import type { FrameSize } from "../../../core/av1/frame_size.ts";
import { relativeDistance } from "../../../core/av1/order_hints.ts";
import { MC_IDENTITY } from "../../../core/av1/sequence_header.ts";
import { countTiles } from "../../../core/av1/tile_group.ts";
import type { Controls } from "../../../core/controls.ts";
import { DecodeError, type DecodeErrorCode } from "../../../core/errors.ts";
import type { Arena } from "../runtime/arena.ts";
import { align } from "../runtime/wasm.ts";
import {
  FRAME_FIELDS,
  type GRAIN_FIELDS,
  jobSize,
  type Values,
} from "./job_fields.ts";
import * as layout from "./layout.ts";
import type { Geometry, WorkspacePart } from "./memory_plan.ts";

/** A frame that has been passed to the module. */
export interface Surface {
  readonly address: number;
  readonly frame: FrameHeader;
  /** It rises with each frame. */
  readonly number: number;
}

/** The surfaces that a frame reads. */
export interface Sources {
  /** By reference. One that blocks may not use is absent. */
  readonly references: readonly (Surface | undefined)[];
  readonly primary: Surface | undefined;
  /** What stands in for lost blocks, and with `"frame-copy"` for all of a damaged frame. */
  readonly substitute: Surface | undefined;
  readonly replacement: Surface | undefined;
}

const TILES_OFFSET = jobSize(FRAME_FIELDS);
const NO_SCALE = 1 << REF_SCALE_SHIFT;

const FAULTS: Readonly<Record<number, readonly [DecodeErrorCode, string]>> = {
  [layout.FAULT_MISSING_TILE]: ["missing-slice", "is missing"],
  [layout.FAULT_OVERRUN]: ["truncated", "ends before its last block"],
  [layout.FAULT_TRAILING_BITS]: ["invalid", "does not end with its last block"],
  [layout.FAULT_PARTITION]: ["invalid", "has a block that 4:2:2 cannot have"],
  [layout.FAULT_GOLOMB]: ["invalid", "has a coefficient of over 32 bits"],
  [layout.FAULT_BLOCK_COPY]: ["invalid", "copies a block that is not decoded"],
  [layout.FAULT_REFERENCE]: [
    "missing-reference",
    "refers to a frame that is missing, or too different in size",
  ],
};

/** The limits of 7.11.3.3. */
function isInScale(
  reference: FrameSize,
  { width, height }: FrameSize,
): boolean {
  return 2 * width >= reference.upscaledWidth &&
    2 * height >= reference.height &&
    width <= 16 * reference.upscaledWidth && height <= 16 * reference.height;
}

export function sourcesOf(
  { refSlots, primary, size }: FrameHeader,
  slots: readonly (Surface | undefined)[],
  { concealment }: Controls,
): Sources {
  const references = refSlots.map((slot) => slots[slot]);
  const latest = (width: number): Surface | undefined =>
    slots.filter((surface) =>
      surface?.frame.size.upscaledWidth === width &&
      surface.frame.size.height === size.height
    ).sort((a, b) => b!.number - a!.number)[0];
  return {
    references: references
      .map((one) => one && isInScale(one.frame.size, size) ? one : undefined),
    primary: references[primary ?? INTRA_FRAME],
    substitute: latest(size.width),
    replacement: concealment === "frame-copy"
      ? latest(size.upscaledWidth)
      : undefined,
  };
}

function planeValues({ address, frame }: Surface, geometry: Geometry) {
  const { color } = frame.sequence, { upscaledWidth, height } = frame.size;
  return {
    ...geometry,
    bitDepth: color.bitDepth,
    subsamplingX: color.subsamplingX,
    subsamplingY: color.subsamplingY,
    numPlanes: color.isMonochrome ? 1 : 3,
    surface: address,
    upscaledWidth,
    height,
  };
}

function referenceValues(own: Surface, { references }: Sources) {
  const { size, orderHint, orderHints, globalMotion, sequence } = own.frame;
  const scaleOf = (other: number, side: number): number =>
    Math.floor(((other << REF_SCALE_SHIFT) + (side >> 1)) / side);
  const sizes = references.map((one) => one?.frame.size);
  const scales = sizes.map((other) =>
    other
      ? [
        scaleOf(other.upscaledWidth, size.width),
        scaleOf(other.height, size.height),
      ]
      : [NO_SCALE, NO_SCALE]
  );
  const bits = sequence.orderHintBits;
  return {
    refSurface: references.with(INTRA_FRAME, own).map((s) => s?.address ?? 0),
    refWidth: sizes.map((other) => other?.upscaledWidth ?? 4 * size.miCols),
    refHeight: sizes.map((other) => other?.height ?? 4 * size.miRows),
    refScaleX: scales.map(([x]) => x),
    refScaleY: scales.map(([, y]) => y),
    scaledRefs: maskOf(scales.map((pair) => pair.some((n) => n !== NO_SCALE))),
    refDistance: orderHints.map((h) => relativeDistance(bits, orderHint, h)),
    refLead: orderHints.map((h) => relativeDistance(bits, h, orderHint)),
    gmType: globalMotion.map(({ type }) => type),
    gmParams: globalMotion.flatMap(({ params }) => params),
    projectedRefs: own.frame.projectedRefs.filter((ref) => references[ref]),
  };
}

function maskOf(flags: readonly (boolean | number)[]): number {
  return flags.reduce((mask: number, is, i) => is ? mask | 1 << i : mask, 0);
}

function filterValues(frame: FrameHeader, degrade: number) {
  const { loopFilter, cdef, restoration } = frame;
  const { levels, deltaEnabled } = loopFilter;
  const applies = degrade < (frame.refreshFrameFlags ? 3 : 1);
  return {
    deblockedPlanes: applies && (levels[0] || levels[1])
      ? maskOf([true, levels[2], levels[3]])
      : 0,
    loopFilterLevel: levels,
    loopFilterSharpness: loopFilter.sharpness,
    loopFilterRefDeltas: deltaEnabled ? loopFilter.refDeltas : [],
    loopFilterModeDeltas: deltaEnabled ? loopFilter.modeDeltas : [],
    readsCdef: cdef !== undefined,
    appliesCdef: applies && cdef !== undefined && cdef.strengths.some(Boolean),
    cdefBits: cdef?.bits ?? 0,
    cdefDamping: cdef?.damping ?? 0,
    cdefStrengths: cdef?.strengths ?? [],
    usesLr: restoration !== undefined,
    appliesLr: applies && restoration !== undefined,
    frameRestorationType: restoration?.types ?? [],
    restorationSizeLog2: restoration?.sizeLog2 ?? [],
  };
}

/** The values of the job at `job`, whose frame has the workspace at `workspace`. */
export function frameValues(
  own: Surface,
  sources: Sources,
  geometry: Geometry,
  place: { readonly job: number; readonly workspace: number },
  degrade: number,
): Values<typeof FRAME_FIELDS> {
  const { frame } = own, { sequence, size, segmentation } = frame;
  const { featureEnabled } = segmentation, { primary } = sources;
  const hasSegments = segmentation.enabled &&
    primary?.frame.segmentation.enabled &&
    primary.frame.size.miCols === size.miCols &&
    primary.frame.size.miRows === size.miRows;
  const parts = { ...geometry.workspace };
  for (const name in parts) parts[name as WorkspacePart] += place.workspace;
  return {
    ...sequence,
    ...frame,
    ...size,
    ...frame.quantisation,
    ...planeValues(own, geometry),
    ...parts,
    ...referenceValues(own, sources),
    ...filterValues(frame, degrade),
    tiles: place.job + TILES_OFFSET,
    tileCount: countTiles(frame.tiles),
    contextUpdateTileId: frame.updatesCdfsAtEnd
      ? frame.tiles.contextUpdateTileId
      : -1,
    primary: primary?.address ?? 0,
    previousSegments: hasSegments ? primary.address : 0,
    substitute: sources.substitute?.address ?? 0,
    replacement: sources.replacement?.address ?? 0,
    superblockLog2: sequence.use128x128Superblock ? 5 : 4,
    skipModePresent: frame.skipModeFrames !== undefined,
    skipModeFrame: frame.skipModeFrames ?? [],
    savesMotion: !frame.isIntra && sequence.enableRefFrameMvs &&
      frame.refreshFrameFlags !== 0,
    segmentationEnabled: segmentation.enabled,
    segmentationUpdateMap: segmentation.updateMap,
    segmentationTemporalUpdate: segmentation.temporalUpdate,
    segIdPreSkip: featureEnabled.some((mask) => mask >> SEG_LVL_REF_FRAME),
    lastActiveSegId: Math.max(featureEnabled.findLastIndex(Boolean), 0),
    featureEnabled,
    featureData: segmentation.featureData,
  };
}

/** Writes the table of tiles behind a job's fields, and their bytes behind that. */
export function writeTiles(
  { bytes, words }: Arena,
  job: number,
  { tiles: info }: FrameHeader,
  tiles: readonly (Uint8Array | undefined)[],
): void {
  const { colStarts, rowStarts } = info, count = countTiles(info);
  let data = job + align(TILES_OFFSET + count * layout.TILE_SIZE);
  for (let i = 0; i < count; i++) {
    const tile = job + TILES_OFFSET + i * layout.TILE_SIZE;
    const col = i % (colStarts.length - 1), size = tiles[i]?.length ?? 0;
    const row = (i - col) / (colStarts.length - 1);
    words[tile + layout.TILE_DATA >> 2] = size && data;
    words[tile + layout.TILE_BYTES >> 2] = size;
    words.set(
      [rowStarts[row], rowStarts[row + 1], colStarts[col], colStarts[col + 1]],
      tile + layout.TILE_BOUNDS >> 2,
    );
    if (size) bytes.set(tiles[i]!, data);
    data += size + layout.TILE_PADDING + 15 & ~15;
  }
}

/** The first fault among the tiles of a job that has run. */
export function damageOf(
  { words }: Arena,
  job: number,
  { tiles }: FrameHeader,
): DecodeError[] {
  const count = countTiles(tiles), errors: DecodeError[] = [];
  for (let i = 0; i < count && errors.length === 0; i++) {
    const tile = job + TILES_OFFSET + i * layout.TILE_SIZE;
    const fault = FAULTS[words[tile + layout.TILE_FAULT >> 2]];
    if (!fault) continue;
    const place = words[tile + layout.TILE_FAULT_ROW >> 2];
    const [x, y] = [4 * (place >>> 16), 4 * (place & 0xffff)];
    const reason = `Tile ${i} ${fault[1]}, in the superblock at (${x}, ${y})`;
    errors.push(new DecodeError(fault[0], reason));
  }
  return errors;
}

/** The values of the job that makes `output` of a surface. */
export function grainValues(
  surface: Surface,
  grain: FilmGrain | undefined,
  geometry: Geometry,
  place: { readonly output: number; readonly rows: number },
): Values<typeof GRAIN_FIELDS> {
  const { bitDepth, matrix } = surface.frame.sequence.color;
  const shift = bitDepth - 8, peak = (256 << shift) - 1;
  const restricts = grain?.clipsToRestrictedRange;
  const padded = (lists: readonly (readonly number[])[], length: number) =>
    lists.flatMap((list) => Array.from({ length }, (_, i) => list[i] ?? 0));
  return {
    ...planeValues(surface, geometry),
    ...place,
    grainSeed: grain?.seed ?? 0,
    noisyPlanes: maskOf(grain?.isNoisy ?? []),
    numPoints: grain?.points.map(({ length }) => length / 2) ?? [],
    points: padded(grain?.points ?? [], 32),
    scalingShift: grain?.scalingShift ?? 0,
    arCoeffLag: grain?.arCoeffLag ?? 0,
    arCoeffs: padded(grain?.arCoeffs ?? [], 25),
    arCoeffShift: grain?.arCoeffShift ?? 0,
    grainScaleShift: grain?.grainScaleShift ?? 0,
    chromaMix: grain?.chromaMix
      .flatMap(([luma, own, offset]) => [luma, own, offset << shift]) ?? [],
    overlapFlag: grain?.overlap ?? false,
    minValue: restricts ? 16 << shift : 0,
    maxLuma: restricts ? 235 << shift : peak,
    maxChroma: restricts ? (matrix === MC_IDENTITY ? 235 : 240) << shift : peak,
  };
}
