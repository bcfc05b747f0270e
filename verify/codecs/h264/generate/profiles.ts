/** What a profile (A.2) and a size leave of the generator's choices. @module */
import { barring, type StreamSize } from "../../../harness/recipes.ts";
import {
  PROFILE_BASELINE,
  PROFILE_EXTENDED,
  PROFILE_HIGH,
  PROFILE_HIGH_10,
  PROFILE_HIGH_422,
  PROFILE_HIGH_444,
  PROFILE_MAIN,
} from "../model/parameter_sets.ts";
import { EXTENDED_TOOLS } from "./extended.ts";
import type { H264StreamOptions, H264Tool } from "./recipe.ts";
import { FORMAT_TOOLS } from "./sample_format.ts";

/** A profile of H.264. `baseline` has slice groups, arbitrary order and redundant slices. */
export type H264Profile =
  | "constrained-baseline"
  | "baseline"
  | "main"
  | "extended"
  | "high"
  | "high10"
  | "high422"
  | "high444";

interface Profile {
  readonly profileIdc: number;
  readonly maxBitDepth: number;
  readonly barred: readonly H264Tool[];
}

const BEYOND_HIGH_422: readonly H264Tool[] = [
  ...EXTENDED_TOOLS,
  // The Intra profiles would put another name in the headers.
  "intraProfile",
  "chroma444",
  "separatePlanes",
  "rgb",
  "lossless",
];
const BEYOND_EXTENDED: readonly H264Tool[] = [
  ...FORMAT_TOOLS,
  "transform8x8",
  "scalingMatrices",
  "monochrome",
];
const BEYOND_BASELINE: readonly H264Tool[] = [
  ...BEYOND_EXTENDED,
  "cabac",
  "bSlices",
  "weights",
  "fields",
  "unpairedFields",
  "mbaff",
  "partitions",
  "switching",
];

function profile(
  profileIdc: number,
  maxBitDepth: number,
  ...barred: H264Tool[]
): Profile {
  return { profileIdc, maxBitDepth, barred };
}

export const PROFILES: Readonly<Record<H264Profile, Profile>> = {
  "constrained-baseline": profile(
    PROFILE_BASELINE,
    8,
    ...BEYOND_BASELINE,
    ...EXTENDED_TOOLS,
  ),
  baseline: profile(PROFILE_BASELINE, 8, ...BEYOND_BASELINE),
  main: profile(PROFILE_MAIN, 8, ...BEYOND_EXTENDED, ...EXTENDED_TOOLS),
  extended: profile(PROFILE_EXTENDED, 8, ...BEYOND_EXTENDED, "cabac"),
  high: profile(PROFILE_HIGH, 8, ...FORMAT_TOOLS, ...EXTENDED_TOOLS),
  high10: profile(PROFILE_HIGH_10, 10, ...BEYOND_HIGH_422, "chroma422"),
  high422: profile(PROFILE_HIGH_422, 10, ...BEYOND_HIGH_422),
  high444: profile(PROFILE_HIGH_444, 14, ...EXTENDED_TOOLS, "intraProfile"),
};

/**
 * The tools that are fixed by the caller, the profile or the size.
 *
 * @throws {TypeError} If the caller asks for one that the others rule out.
 */
export function fixedTools(
  options?: H264StreamOptions,
): H264StreamOptions["tools"] {
  const { profile, size } = options ?? {};
  let tools = options?.tools ?? {};
  if (profile) {
    const { barred } = PROFILES[profile];
    tools = barring(tools, barred, `in the profile ${profile}`);
    // A profile that has more than the usual tools should get to use them.
    const { professional = true, extendedProfile = true } = tools;
    tools = { ...tools, professional, extendedProfile };
  }
  // Interlaced 4:2:0 is cropped by four rows at a time (7-22).
  return size && size.height % 4 !== 0
    ? barring(tools, ["fields", "mbaff"], `with a height of ${size.height}`)
    : tools;
}

/** The macroblocks that cover a size. */
export function coverOf(
  { width, height }: StreamSize,
): { widthInMbs: number; heightInMbs: number } {
  return { widthInMbs: width + 15 >> 4, heightInMbs: height + 15 >> 4 };
}

/**
 * From Table A-1: level_idc, MaxFS and MaxDpbMbs. All three allow interlace. The
 * first two also allow any number of vectors, and direct prediction without 8x8
 * inference.
 */
const LEVELS = [[21, 792, 4752], [22, 1620, 8100], [41, 8192, 32768]];

/** The level for frames of this size, and the frames that its DPB holds (A.3.1). */
export function levelFor(
  { widthInMbs, heightInMbs }: { widthInMbs: number; heightInMbs: number },
): { levelIdc: number; maxDpbFrames: number } {
  const area = widthInMbs * heightInMbs;
  const [levelIdc, , maxDpbMbs] = LEVELS.find(([, maxFs]) =>
    area <= maxFs && Math.max(widthInMbs, heightInMbs) ** 2 <= 8 * maxFs
  )!;
  return { levelIdc, maxDpbFrames: Math.min(Math.floor(maxDpbMbs / area), 16) };
}
