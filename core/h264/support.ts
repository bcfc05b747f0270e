/**
 * Refuses what cannot be decoded: missing tools, and sequences past a limit.
 *
 * @module
 */
import { DecodeError, locate } from "../errors.ts";
import { Admission } from "../h26x/admission.ts";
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

/** `excessOf` gives the error for a sequence that is past a limit. */
export function createAdmission(
  excessOf: (sps: Sps) => DecodeError | undefined,
): Admission<Pps> {
  return new Admission({
    isAnnounced: (pps, before) => isAnnounced(pps.sps, before.sps),
    refusalOf: (pps, doubtedAfter) =>
      unsupported(missingSequenceTool(pps)) ??
        (doubtedAfter && strayFormat(pps.sps, doubtedAfter.sps)) ??
        excessOf(pps.sps),
  });
}

/** Whether `sps` declares a new profile or level that explains why it needs more. */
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
  // Whole macroblocks, or pairs, that are cropped away are decoded all the same.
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
