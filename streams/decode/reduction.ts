/**
 * Lets a caller that will shrink its frames have JPEG decoded at a reduced size,
 * before it knows how large the pictures are, and lets it pay only for the
 * surfaces that it uses.
 *
 * @module
 */
import type { DecoderOptions } from "./options.ts";

/** By how much a picture of this upright size will be scaled. */
export type WantedScale = (width: number, height: number) => number;

/** The key of an option that is not public. */
export const WANTED_SCALE: unique symbol = Symbol("wanted scale");
/** The caller's own `WANTED_SCALE`, for a container that knows how it turns its picture. */
export const UPRIGHT_SCALE: unique symbol = Symbol("upright scale");
/**
 * For a job that picks frames, and may need a single key frame. Each surface is
 * charged against `maxMemory` as it is taken, and not the whole sequence's plan.
 */
export const PLANS_BY_USE: unique symbol = Symbol("plans by use");

export interface ReducingOptions extends DecoderOptions {
  readonly [UPRIGHT_SCALE]?: WantedScale;
  readonly [PLANS_BY_USE]?: boolean;
  readonly [WANTED_SCALE]?: WantedScale;
}

/** The caller's `downscale`, or else the greatest that leaves enough pixels. */
export function downscaleFor(
  options: ReducingOptions,
  width: number,
  height: number,
): number {
  const scale = options[WANTED_SCALE]?.(width, height) ?? 1;
  return options.downscale ?? downscaleOf(scale);
}

/** The greatest `downscale` that leaves enough pixels for `scale`. */
export function downscaleOf(scale: number): number {
  return [8, 4, 2].find((n) => n * scale <= 1) ?? 1;
}

/** For a container, which may turn its frames without the decoder's knowing. */
export function allowingForTurns(options: ReducingOptions): ReducingOptions {
  const scale = options[WANTED_SCALE];
  if (!scale) return options;
  const either: WantedScale = (a, b) => Math.max(scale(a, b), scale(b, a));
  return { ...options, [WANTED_SCALE]: either, [UPRIGHT_SCALE]: scale };
}
