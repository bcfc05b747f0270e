/**
 * Refuses what cannot be decoded: missing tools, and sequences past a limit.
 *
 * @module
 */
import { DecodeError, locate } from "../errors.ts";
import { type AllLimits, type Limits, pastLimit } from "../limits.ts";
import { isDeep, SliceType } from "./backend.ts";
import { declaredReorderOf, levelSizes } from "./buffering.ts";
import { NalType } from "./nal.ts";
import { locationOf } from "../h26x/nal.ts";
import type { Pps } from "./pps.ts";
import { allowsExtendedTools, profileName } from "./profiles.ts";
import type { CodedSlice } from "./slice_reader.ts";
import { isHighProfile, sampleDepth, type Sps } from "./sps.ts";

const PROFESSIONAL_PROFILES = [44, 110, 122, 144, 244];
const HIGHEST_LEVEL = 62;
/** Parameter sets that so many pictures have used are meant. */
const MAX_DOUBTED_PICTURES = 1000;

/**
 * Judges the parameter sets of each slice.
 *
 * In mid-stream, a damaged set looks just like one that asks for too much, and
 * must not end a live stream. So its pictures count as damage, until there is a
 * second sign that it is meant.
 */
export class Gate {
  /** Why the last slice was held back, while that may still be damage. */
  doubt: DecodeError | undefined;
  readonly #excessOf: (sps: Sps) => DecodeError | undefined;
  #accepted: Pps | undefined;
  /** The first picture that is in doubt. */
  #firstDoubted = 0;

  /** `excessOf` gives the error for a sequence that is past a limit. */
  constructor(excessOf: (sps: Sps) => DecodeError | undefined) {
    this.#excessOf = excessOf;
  }

  /**
   * The damage that keeps `slice` from being decoded, if any.
   *
   * @throws {DecodeError} Naming the limit that it is past, or the missing tool.
   */
  judge(slice: CodedSlice): DecodeError | undefined {
    const { pps } = slice.header;
    const before = this.#accepted?.sps;
    if (pps === this.#accepted) return this.doubt = undefined;
    if (!this.doubt) this.#firstDoubted = slice.picture;
    const meant = !before || slice.repeatedSets ||
      isAnnounced(pps.sps, before) ||
      slice.picture - this.#firstDoubted >= MAX_DOUBTED_PICTURES;
    const refusal = unsupported(missingSequenceTool(pps)) ??
      (meant ? undefined : strayFormat(pps.sps, before)) ??
      this.#excessOf(pps.sps);
    if (!refusal) {
      this.#accepted = pps;
      return this.doubt = undefined;
    }
    const error = locate(refusal, locationOf(slice.nal));
    if (meant) throw error;
    this.doubt ??= error;
    return error;
  }
}

/** Whether a new profile or level bears out that `sps` asks for more. */
function isAnnounced(sps: Sps, before: Sps): boolean {
  const { profileIdc, levelIdc, widthInMbs, heightInMbs } = sps;
  if (profileIdc !== before.profileIdc) {
    return PROFESSIONAL_PROFILES.includes(profileIdc);
  }
  return levelIdc > before.levelIdc && levelIdc <= HIGHEST_LEVEL &&
    levelIdc % 10 <= 3 &&
    widthInMbs * heightInMbs <= levelSizes(levelIdc)[0] &&
    widthInMbs * heightInMbs > levelSizes(before.levelIdc)[0];
}

/** The names of the tools beyond 8-bit 4:2:0 that `sps` uses, for a message. */
export function deepToolsOf(sps: Sps): string[] {
  const depth = sampleDepth(sps);
  return [
    sps.chromaFormatIdc === 2 && "4:2:2 chroma",
    sps.chromaFormatIdc === 3 && "4:4:4 chroma",
    depth > 8 && `${depth}-bit samples`,
    sps.transformBypass && "lossless transform bypass",
  ].filter((tool) => tool !== false);
}

/** The error for a turn to a deep format in a profile that has none. */
function strayFormat(sps: Sps, before: Sps): DecodeError | undefined {
  if (!isDeep(sps) || isDeep(before)) return undefined;
  if (PROFESSIONAL_PROFILES.includes(sps.profileIdc)) return undefined;
  const tools = deepToolsOf(sps).join(" and ");
  return unsupported(`${tools} in the ${profileName(sps)} profile`);
}

/**
 * The error for an SP or SI slice or a partition amid CABAC or High's tools.
 * That is most likely damage: one flipped bit makes one.
 */
export function strayTool(slice: CodedSlice): DecodeError | undefined {
  const tool = extendedToolOf(slice);
  if (!tool || allowsExtendedTools(slice.header.pps)) return undefined;
  const refusal = unsupported(
    `${tool} beside CABAC or a High profile's tools`,
  )!;
  return locate(refusal, locationOf(slice.nal));
}

/** The error for a sequence that is past a limit other than memory and work. */
export function excessOf(sps: Sps, limits: AllLimits): DecodeError | undefined {
  const { widthInMbs, heightInMbs, visible, maxNumRefFrames } = sps;
  // Cropping to less than whole macroblocks, or pairs, does not save any.
  const width = Math.max(visible.width, 16 * widthInMbs - 15);
  const height = Math.max(visible.height, 16 * heightInMbs - 31);
  const size = `A picture of ${width}x${height}`;
  const reorder = declaredReorderOf(sps) ?? 0;
  const frames = Math.max(maxNumRefFrames, reorder, 1);
  const [maxFs, maxDpbMbs] = levelSizes(Math.round(10 * limits.maxLevel));
  const fitsLevel = widthInMbs * heightInMbs <=
    Math.min(maxFs, maxDpbMbs / frames);
  const demands: [keyof Limits, number, string][] = [
    ["maxWidth", width, size],
    ["maxHeight", height, size],
    ["maxPixels", width * height, size],
    ["maxLevel", sps.levelIdc / 10, `Level ${sps.levelIdc / 10}`],
    ["maxLevel", fitsLevel ? 0 : Infinity, `${size}, ${frames} times held,`],
    [
      "maxReferences",
      maxNumRefFrames,
      `A count of ${maxNumRefFrames} references`,
    ],
    ["maxReorder", reorder, `A reorder depth of ${reorder}`],
  ];
  for (const [name, demand, subject] of demands) {
    if (demand > limits[name]) return pastLimit(subject, name, limits[name]);
  }
}

function unsupported(tool: string | undefined): DecodeError | undefined {
  if (!tool) return undefined;
  return new DecodeError("unsupported", `Cannot decode H.264 with ${tool}`);
}

function missingSequenceTool({ sps, sliceGroups }: Pps): string | undefined {
  if (!sliceGroups || !isHighProfile(sps.profileIdc)) return undefined;
  return "slice groups in a High profile";
}

function extendedToolOf({ nal, header }: CodedSlice): string | undefined {
  if (nal.type === NalType.PartitionA) return "data partitioning";
  return header.sliceType >= SliceType.SP ? "SP and SI slices" : undefined;
}
