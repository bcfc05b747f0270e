/**
 * profile_tier_level(), and names for what an SPS declares. They do not decide
 * how a stream is decoded: encoders label their streams loosely.
 *
 * @module
 */
import type { BitReader } from "../h26x/bit_reader.ts";
import type { FrameFormat } from "../picture.ts";
import type { ProfileTierLevel, Sps } from "./syntax.ts";

const RANGE_EXTENSIONS = 4;
const PROFILES: Record<number, string> = {
  1: "Main",
  2: "Main 10",
  3: "Main Still Picture",
  5: "High Throughput 4:4:4",
  9: "Screen Content Coding",
  11: "High Throughput Screen Content Coding",
};

/** Parses profile_tier_level() (7.3.3), and gives its general part. */
export function parseProfileTierLevel(
  bits: BitReader,
  maxSubLayers: number,
): ProfileTierLevel {
  const general = parseProfile(bits, "general");
  const levelIdc = bits.u("general_level_idc", 8);
  const present = Array.from({ length: maxSubLayers - 1 }, (_, i) => ({
    profile: bits.at(i).flag("sub_layer_profile_present_flag"),
    level: bits.at(i).flag("sub_layer_level_present_flag"),
  }));
  for (let i = present.length; i > 0 && i < 8; i++) {
    bits.at(i).u("reserved_zero_2bits", 2);
  }
  present.forEach(({ profile, level }, i) => {
    if (profile) parseProfile(bits, "sub_layer");
    if (level) bits.at(i).u("sub_layer_level_idc", 8);
  });
  return { ...general, levelIdc };
}

function parseProfile(
  bits: BitReader,
  kind: string,
): Omit<ProfileTierLevel, "levelIdc"> {
  return {
    profileSpace: bits.u(`${kind}_profile_space`, 2),
    highTier: bits.flag(`${kind}_tier_flag`),
    profileIdc: bits.u(`${kind}_profile_idc`, 5),
    compatibility: bits.u(`${kind}_profile_compatibility_flags`, 32),
    constraints: Array.from(
      { length: 6 },
      (_, i) => bits.at(i).u(`${kind}_constraint_indicator_flags`, 8),
    ),
  };
}

/** Whether a profile is of the first edition, whose decoders ignore extensions. */
export function isFirstEdition({ profileIdc }: ProfileTierLevel): boolean {
  return profileIdc < RANGE_EXTENSIONS;
}

/** The profile's name (A.3), such as "Main 10" or "Main 4:2:2 10 Intra". */
export function profileName(
  { profileIdc, constraints }: ProfileTierLevel,
): string {
  if (profileIdc !== RANGE_EXTENSIONS) {
    return PROFILES[profileIdc] ?? `Unknown (${profileIdc})`;
  }
  // The profiles of the range extensions differ in their constraint flags.
  const [max12, max10, max8, max422, max420, monochrome, intra, still] = Array
    .from(
      { length: 8 },
      (_, i) => (constraints[0] << 8 | constraints[1]) >> 11 - i & 1,
    );
  const chroma = max420 ? "" : max422 ? " 4:2:2" : " 4:4:4";
  const depth = max8 ? "" : max10 ? " 10" : max12 ? " 12" : " 16";
  const kind = still ? " Still Picture" : intra ? " Intra" : "";
  return (monochrome ? "Monochrome" : "Main") + chroma + depth + kind;
}

/** The level as a number, such as 4.1 (A.4.1). */
export function levelOf({ levelIdc }: ProfileTierLevel): number {
  return Math.round(levelIdc / 3) / 10;
}

/** The codec string (ISO/IEC 14496-15, E.3), such as "hvc1.2.4.L153.B0". */
export function codecString(profile: ProfileTierLevel): string {
  const { profileSpace, compatibility, constraints } = profile;
  let reversed = 0;
  for (let i = 0; i < 32; i++) {
    reversed = reversed * 2 + (compatibility >>> i & 1);
  }
  const hex = (value: number): string => value.toString(16).toUpperCase();
  return [
    "hvc1",
    ["", "A", "B", "C"][profileSpace] + profile.profileIdc,
    hex(reversed),
    (profile.highTier ? "H" : "L") + profile.levelIdc,
    ...constraints.slice(0, constraints.findLastIndex(Boolean) + 1).map(hex),
  ].join(".");
}

/** The pixel format in the manner of WebCodecs, such as "I420" or "I422P10". */
export function pixelFormat(sps: Sps): FrameFormat {
  const name = ["I420", "I420", "I422", "I444"][sps.chromaFormatIdc];
  const depth = Math.max(sps.bitDepthLuma, sps.bitDepthChroma);
  return (depth > 8 ? `${name}P${depth}` : name) as FrameFormat;
}
