/**
 * Draws the sample format of a sequence, and a profile that allows it.
 *
 * @module
 */
import type { SampleFormat } from "../../../../core/h264/backend.ts";
import {
  PROFILE_CAVLC_444,
  PROFILE_HIGH_10,
  PROFILE_HIGH_422,
  PROFILE_HIGH_444,
} from "../model/parameter_sets.ts";
import type { Sps } from "../model/syntax.ts";
import type { Dice } from "../../../harness/dice.ts";
import type { Uses } from "./parameter_sets.ts";
import type { H264Tool } from "./recipe.ts";

/**
 * A tool that needs a profile beyond High. `deepSamples` stands for 9 to 14
 * bits; `deepPcm` for I_PCM among such samples even where they are deblocked;
 * `mixedDepths` for luma and chroma of different depths; and
 * `intraProfile` for the Intra profiles and CAVLC 4:4:4, with one frame to a
 * sequence. `separatePlanes` and `rgb` imply `chroma444`, which goes before
 * `chroma422`, which goes before `monochrome`.
 *
 * `professional` is the gate to them all: without it, only those that are turned
 * on by name are used.
 */
export type H264FormatTool =
  | "professional"
  | "deepSamples"
  | "deepPcm"
  | "mixedDepths"
  | "chroma422"
  | "chroma444"
  | "separatePlanes"
  | "rgb"
  | "lossless"
  | "intraProfile";

/** The share of sequences that pass the gate, and of those that use each tool. */
const RATES: Readonly<Record<H264FormatTool, number>> = {
  professional: 0.35,
  deepSamples: 0.7,
  deepPcm: 0.15,
  mixedDepths: 0.07,
  chroma422: 0.6,
  chroma444: 0.3,
  separatePlanes: 0.1,
  rgb: 0.06,
  lossless: 0.15,
  intraProfile: 0.04,
};

export const FORMAT_TOOLS = Object.keys(RATES) as readonly H264FormatTool[];

/** Tools that the caller's choice of another rules out. */
const RULED_OUT: Readonly<Partial<Record<H264Tool, readonly H264Tool[]>>> = {
  monochrome: ["chroma422", "chroma444", "separatePlanes", "rgb"],
  chroma422: ["chroma444", "separatePlanes", "rgb"],
  inter: ["intraProfile"],
  fields: ["intraProfile"],
};

/** Tools that would bring in another, which the caller may have turned off. */
const IMPLIED_BY: Readonly<Partial<Record<H264Tool, readonly H264Tool[]>>> = {
  chroma444: ["separatePlanes", "rgb"],
  deepSamples: ["mixedDepths"],
};

/** Draws the format tools of a sequence, given those that the caller has fixed. */
export function drawFormatTools(
  dice: Dice,
  fixed: Readonly<Partial<Record<H264Tool, boolean>>> = {},
): H264FormatTool[] {
  const barred = Object.entries(fixed).flatMap(([tool, on]) =>
    on === undefined
      ? []
      : (on ? RULED_OUT : IMPLIED_BY)[tool as H264Tool] ?? []
  );
  const open = fixed.professional ?? dice.chance(RATES.professional);
  return FORMAT_TOOLS.slice(1).filter((tool) => {
    const drawn = dice.chance(RATES[tool]) && open && !barred.includes(tool);
    return fixed[tool] ?? drawn;
  });
}

type Format = SampleFormat & Pick<Sps, "rgb">;

export function drawSampleFormat(
  dice: Dice,
  uses: Uses,
  maxBitDepth = 14,
): Format {
  const fits = (bits: number): boolean => bits <= maxBitDepth;
  const full = uses("chroma444") || uses("separatePlanes") || uses("rgb");
  const depth = uses("deepSamples")
    ? dice.pick(
      [10, 10, 10, 9, 9, 12, 12, 14, 14, 14, dice.pick([11, 13])].filter(fits),
    )
    : 8;
  const other = uses("mixedDepths")
    ? dice.pick(
      [10, 8, 9, 11, 12, 13, 14].filter((bits) => bits !== depth && fits(bits)),
    )
    : depth;
  return {
    chromaFormatIdc: full
      ? 3
      : uses("chroma422")
      ? 2
      : uses("monochrome")
      ? 0
      : 1,
    separateColourPlanes: uses("separatePlanes"),
    bitDepthLuma: depth,
    bitDepthChroma: other,
    transformBypass: uses("lossless"),
    // G, B and R must be of one depth (E.2.1).
    rgb: uses("rgb") && other === depth,
  };
}

/** The profile of a sequence that needs one beyond High (A.2.5 to A.2.11). */
export function drawProfile(
  dice: Dice,
  format: Format,
  uses: Uses,
): Pick<Sps, "intraProfile"> & Partial<Pick<Sps, "profileIdc">> {
  const { chromaFormatIdc, transformBypass } = format;
  const depth = Math.max(format.bitDepthLuma, format.bitDepthChroma);
  const intraProfile = uses("intraProfile");
  if (depth === 8 && chromaFormatIdc < 2 && !transformBypass && !intraProfile) {
    return { intraProfile };
  }
  const least = depth > 10 || chromaFormatIdc === 3 || transformBypass
    ? PROFILE_HIGH_444
    : chromaFormatIdc === 2
    ? PROFILE_HIGH_422
    : PROFILE_HIGH_10;
  const profiles = [least, least, least, PROFILE_HIGH_444];
  const cavlc444 = intraProfile && !uses("cabac") && dice.chance(0.6);
  return {
    intraProfile,
    profileIdc: cavlc444 ? PROFILE_CAVLC_444 : dice.pick(profiles),
  };
}
