/** Refuses what cannot be decoded: missing tools, and sequences past a limit. @module */
import { DecodeError } from "../errors.ts";
import { type AllLimits, type Limits, pastLimit } from "../limits.ts";
import type { SurfaceFormat } from "./backend.ts";
import { levelOf } from "./profiles.ts";
import { visibleOf } from "./sps.ts";
import type { Pps, Sps } from "./syntax.ts";

/** Table A.8: the highest level that has each MaxLumaPs. */
const LEVEL_SAMPLES: readonly (readonly [number, number])[] = [
  [1, 36_864],
  [2, 122_880],
  [2.1, 245_760],
  [3, 552_960],
  [3.1, 983_040],
  [4.1, 2_228_224],
  [5.2, 8_912_896],
  [6.2, 35_651_584],
];

/** The luma samples that a picture of a level may have. Beyond the last, any number. */
export function maxSamplesOf(level: number): number {
  return LEVEL_SAMPLES.find(([highest]) => highest >= level)?.[1] ?? Infinity;
}

/** The error for a PPS that asks for a tool which is not built. */
export function missingToolOf({ unsupported }: Pps): DecodeError | undefined {
  if (!unsupported) return undefined;
  return new DecodeError(
    "unsupported",
    `Cannot decode HEVC with ${unsupported}`,
  );
}

/** The error for a sequence that is past a limit other than memory and work. */
export function excessOf(sps: Sps, limits: AllLimits): DecodeError | undefined {
  const visible = visibleOf(sps);
  // Cropping saves nothing, beyond the padding to a whole coding tree block.
  const width = Math.max(visible.width, sps.width - 63);
  const height = Math.max(visible.height, sps.height - 63);
  const size = `A picture of ${width}x${height}`;
  const level = levelOf(sps.profile);
  const references = sps.maxDecPicBuffering - 1;
  const reorder = sps.maxNumReorderPics;
  const fitsLevel = sps.width * sps.height <= maxSamplesOf(limits.maxLevel);
  const demands: [keyof Limits, number, string][] = [
    ["maxWidth", width, size],
    ["maxHeight", height, size],
    ["maxPixels", width * height, size],
    ["maxLevel", level, `Level ${level}`],
    ["maxLevel", fitsLevel ? 0 : Infinity, size],
    ["maxReferences", references, `A count of ${references} references`],
    ["maxReorder", reorder, `A reorder depth of ${reorder}`],
  ];
  for (const [name, demand, subject] of demands) {
    if (demand > limits[name]) return pastLimit(subject, name, limits[name]);
  }
}

/**
 * Whether a new profile or level confirms that `sps` needs more than `before`, so
 * that it is not damage.
 */
export function isAnnounced(sps: Sps, before: Sps): boolean {
  const [now, then] = [sps, before].map(({ profile }) =>
    maxSamplesOf(levelOf(profile))
  );
  const samples = sps.width * sps.height;
  return sps.profile.profileIdc !== before.profile.profileIdc &&
      sps.profile.compatibility !== before.profile.compatibility ||
    samples > then && samples <= now;
}

/**
 * Bytes of a NAL unit that are kept. A coding tree unit may take 5/3 of its raw
 * samples (A.4.2), so what follows that can only be padding.
 */
export function unitBytesOf(
  format: SurfaceFormat | undefined,
  { maxUnitBytes }: AllLimits,
): number {
  const bitsPerPixel = format &&
    format.bitDepthLuma +
      [0, 0.5, 1, 2][format.chromaFormatIdc] * format.bitDepthChroma;
  const raw = format ? format.width * format.height * bitsPerPixel! / 8 : 0;
  return Math.floor(Math.min(2 ** 19 + raw * 5 / 3, maxUnitBytes));
}
