/** Finds an early frame that is worth showing. @module */
import { DecodeError } from "../../core/errors.ts";
import type { Frame } from "../frame/frame.ts";
import type { Sampler } from "./sampler.ts";

/** The seconds that are tried, until one has a good frame. */
const CANDIDATES = [0, 0.5, 1, 2, 3, 5, 8, 12, 20, 30, 45, 60];
/** A frame is compared with the one so many seconds later, to see a fade. */
const FADE_SECONDS = 0.15;
/** A fade of five seconds changes the contrast by this share in that time. */
const FADE_CHANGE = 0.025;
/** In levels of grey. Below this a picture is black, blank, or nearly so. */
const MIN_CONTRAST = 8;
/** Where no frame is good, a later one must be so much better to be taken. */
const LATER_MARGIN = 1.25;
const SIDE = 64;

/**
 * The mean distance of a frame's greys from their median. Unlike the variance it
 * stays low for a small logo or a line of text on a plain ground.
 */
function contrastOf(frame: Frame): number {
  const greys = new Uint8Array(SIDE * SIDE);
  frame.copyTo(greys, { format: "GRAY", width: SIDE, height: SIDE });
  const median = greys.sort()[greys.length / 2];
  return greys.reduce((sum, grey) => sum + Math.abs(grey - median), 0) /
    greys.length;
}

/**
 * Gives the first frame that is not black, blank or fading, or else the best of
 * those that were tried. A frame may be borrowed, so `keep` must take what is
 * needed of it at once. With `keyFrame` fades go unseen.
 */
export async function findPoster<T>(
  sampler: Sampler,
  keyFrame: boolean | undefined,
  keep: (frame: Frame, time: number) => T,
): Promise<T | undefined> {
  let best: { readonly kept: T; readonly score: number } | undefined;
  try {
    for (const time of CANDIDATES) {
      const frame = await sampler.at(time, true);
      if (!frame) continue;
      const contrast = contrastOf(frame);
      const isBest = !best || contrast > best.score * LATER_MARGIN;
      if (!isBest && contrast < MIN_CONTRAST) {
        frame.close();
        continue;
      }
      const kept = keep(frame, time);
      frame.close();
      if (isBest) best = { kept, score: contrast };
      if (contrast < MIN_CONTRAST) continue;
      const later = keyFrame
        ? undefined
        : await sampler.at(time + FADE_SECONDS, false);
      const change = later ? Math.abs(contrastOf(later) / contrast - 1) : 0;
      later?.close();
      if (change < FADE_CHANGE) return kept;
    }
  } catch (error) {
    // A limit ends the search, but what was found is still a picture of the video.
    if (!best || !(error instanceof DecodeError) || error.code !== "limit") {
      throw error;
    }
  }
  return best?.kept;
}
