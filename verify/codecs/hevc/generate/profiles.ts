/** What a profile (A.3) leaves of the generator's choices, and how it is declared. @module */
import type { ProfileTierLevel } from "../../../../core/hevc/syntax.ts";
import type { HevcTool } from "./recipe.ts";

/** A profile of HEVC. `main422-10` is Main 4:2:2 10, and `main444-8` is Main 4:4:4. */
export type HevcProfile =
  | "main"
  | "main10"
  | "main12"
  | "main422-10"
  | "main422-12"
  | "main444-8"
  | "main444-10"
  | "main444-12";

/** general_profile_idc, and the greatest bit depth and chroma_format_idc. */
export const PROFILES: Readonly<
  Record<HevcProfile, readonly [idc: number, depth: number, chroma: number]>
> = {
  "main": [1, 8, 1],
  "main10": [2, 10, 1],
  "main12": [4, 12, 1],
  "main422-10": [4, 10, 2],
  "main422-12": [4, 12, 2],
  "main444-8": [4, 8, 3],
  "main444-10": [4, 10, 3],
  "main444-12": [4, 12, 3],
};

/** The least size of a tile in these profiles, and the most tiles along a side at level 4.1. */
export const MIN_TILE_WIDTH = 256, MIN_TILE_HEIGHT = 64, MAX_TILES = 5;
/** MaxSliceSegmentsPerPicture of level 4.1. */
export const MAX_SEGMENTS = 75;

/** Whether a profile has a tool. `isRangeTool` says that the first edition lacks it. */
export function allows(
  profile: HevcProfile,
  tool: HevcTool,
  isRangeTool: boolean,
): boolean {
  const [idc, depth, chroma] = PROFILES[profile];
  switch (tool) {
    // A decoder must pass over reserved syntax, but no conforming stream has any.
    case "ignoredSyntax":
    case "deepestSamples":
    case "extendedPrecision":
    case "cabacBypassAlignment":
      return false;
    case "deepSamples":
    case "unequalDepths":
      return depth >= 10;
    case "veryDeepSamples":
    case "saoOffsetScale":
      return depth >= 12;
    case "monochrome":
      return idc === 4;
    case "chroma422":
    case "chromaQpOffsetLists":
    case "shortOffsetLists":
      return chroma >= 2;
    // The other tools of the range extensions are drawn in the 4:4:4 profiles alone.
    default:
      return !isRangeTool || chroma === 3;
  }
}

/** Level 4.1, the highest that allows coding tree blocks of 16x16. */
export function declare(profile: HevcProfile): ProfileTierLevel {
  const [idc, depth, chroma] = PROFILES[profile];
  // From general_max_12bit_constraint_flag to general_max_420chroma_constraint_flag.
  const limits = [true, depth <= 10, depth <= 8, chroma <= 2, chroma <= 1]
    .reduce((flags, flag) => 2 * flags + Number(flag), 0);
  // The last flag of those that follow is general_lower_bit_rate_constraint_flag.
  const flags = idc === 4 ? limits << 7 | 0x08 : 0;
  return {
    ...declareLoosely(idc),
    // A stream of Main is also one of Main 10.
    ...idc === 1 && { compatibility: 2 ** 30 + 2 ** 29 },
    constraints: [0x90 | flags >> 8, flags & 255, 0, 0, 0, 0],
    levelIdc: 123,
  };
}

/** Level 6.2. For the range extensions it sets no constraint flag that limits the format. */
export function declareLoosely(profileIdc: number): ProfileTierLevel {
  return {
    profileSpace: 0,
    highTier: false,
    profileIdc,
    compatibility: 2 ** (31 - profileIdc),
    constraints: [0x90, profileIdc > 3 ? 0x08 : 0, 0, 0, 0, 0],
    levelIdc: 186,
  };
}
