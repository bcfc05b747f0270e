/**
 * Names for what an SPS declares, which never decide how a stream is decoded, and
 * the few tools that depend on the profile.
 *
 * @module
 */
import type { FrameFormat } from "../picture.ts";
import type { Pps } from "./pps.ts";
import { hasConstraint, isHighProfile, sampleDepth, type Sps } from "./sps.ts";

const PROFILES: Record<number, string> = {
  44: "CAVLC 4:4:4 Intra",
  66: "Baseline",
  77: "Main",
  88: "Extended",
  100: "High",
  110: "High 10",
  122: "High 4:2:2",
  144: "High 4:4:4",
  244: "High 4:4:4 Predictive",
};

/** The profile's name (A.2), such as "Constrained Baseline". */
export function profileName(sps: Sps): string {
  const idc = sps.profileIdc;
  const name = PROFILES[idc];
  if (!name) return `Unknown (${idc})`;
  if (idc === 66 && hasConstraint(sps, 1)) return `Constrained ${name}`;
  if (idc >= 110 && hasConstraint(sps, 3)) {
    return `${name.replace(" Predictive", "")} Intra`;
  }
  return name;
}

/** The level's name (A.3), such as "3.1" or "1b". */
export function levelName(sps: Sps): string {
  const flagged = sps.levelIdc === 11 && hasConstraint(sps, 3) &&
    !isHighProfile(sps.profileIdc);
  return flagged || sps.levelIdc === 9 ? "1b" : String(sps.levelIdc / 10);
}

/** The codec string of RFC 6381, such as "avc1.64001f". */
export function codecString(sps: Sps): string {
  const bytes = sps.profileIdc << 16 | sps.constraints << 8 | sps.levelIdc;
  return `avc1.${bytes.toString(16).padStart(6, "0")}`;
}

/** The pixel format in the manner of WebCodecs, such as "I420" or "I422P10". */
export function pixelFormat(sps: Sps): FrameFormat {
  const name = ["I420", "I420", "I422", "I444"][sps.chromaFormatIdc];
  const depth = sampleDepth(sps);
  return (depth > 8 ? `${name}P${depth}` : name) as FrameFormat;
}

/** Whether a sequence may have redundant pictures: Baseline and Extended (A.2). */
export function allowsRedundancy({ profileIdc }: Sps): boolean {
  return profileIdc === 66 || profileIdc === 88;
}

/** Whether a sequence may have B slices, which Baseline and two of the flags rule out (7.4.2.1.1). */
export function allowsBSlices(sps: Sps): boolean {
  return sps.profileIdc !== 66 && !hasConstraint(sps, 0) &&
    !hasConstraint(sps, 5);
}

/** Whether a sequence is of the Extended profile. */
export function isExtended({ profileIdc }: Sps): boolean {
  return profileIdc === 88;
}

/**
 * Whether a sequence is of the High 4:4:4 profile that was withdrawn in 2007. Its
 * lossless coding, which x264 used until 2008, is older than 8.5.15.
 */
export function hasPlainBypass({ profileIdc }: Sps): boolean {
  return profileIdc === 144;
}

/**
 * Whether slices may be SP, SI or partitioned. Only the Extended profile says
 * so (A.2.3), but any stream will do that has none of the tools which it lacks.
 */
export function allowsExtendedTools(pps: Pps): boolean {
  return !isHighProfile(pps.sps.profileIdc) && !pps.cabac &&
    !pps.transform8x8Mode;
}
