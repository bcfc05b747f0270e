/** Finds an early frame that is worth showing. @module */
import { DecodeError } from "../../core/errors.ts";
import type { Frame } from "../frame/frame.ts";
import type { Sampler } from "./sampler.ts";

/** The seconds that are tried, until one has a good frame. */
const CANDIDATES = [0, 0.5, 1, 2, 3, 5, 8, 12, 20, 30, 45, 60];
/** A frame is compared with the one so many seconds later, to see a fade. */
const FADE_SECONDS = 0.25;
/** In that time, fades of 10 s and of 2 s move a grey by these shares of the range. */
const SLOW_FADE = 0.025;
const FAST_FADE = 0.125;
/** How many more pixels grow lighter than darker, or the reverse, as shares of those with detail. */
const WEAK_DRIFT = 0.25;
const STRONG_DRIFT = 0.7;
/** Greys that differ by less may be noise. */
const MIN_STEP = 2;
/** With a smaller share of detail, a picture is blank or a card with a few words. */
const MIN_DETAIL = 0.2;
/** In levels of grey. With less from its darkest to its lightest, it is black or nearly so. */
const MIN_RANGE = 40;
/** Where no frame is good, a later one must be so much better to be taken. */
const LATER_MARGIN = 1.15;
const SIDE = 64;

function greysOf(frame: Frame): Uint8Array {
  const greys = new Uint8Array(SIDE * SIDE);
  frame.copyTo(greys, { format: "GRAY", width: SIDE, height: SIDE });
  return greys;
}

/**
 * The share of pixels that differ from the one to their left or above. Unlike
 * the contrast, it stays low for a title on a plain ground, and for a blank
 * picture between black bars.
 */
function detailOf(greys: Uint8Array): number {
  const differs = (i: number, back: number): boolean =>
    Math.abs(greys[i] - greys[i - back]) >= MIN_STEP;
  const detailed = greys.filter((_, i) =>
    i % SIDE > 0 && differs(i, 1) || i >= SIDE && differs(i, SIDE)
  );
  return detailed.length / greys.length;
}

/** The darkest and the lightest grey, but for a hundredth at each end, such as a logo. */
function endsOf(greys: Uint8Array): [number, number] {
  const sorted = greys.slice().sort(), margin = Math.floor(greys.length / 100);
  return [sorted[margin], sorted.at(-1 - margin)!];
}

/**
 * A fade moves the darkest or the lightest grey, and takes the pixels one way,
 * where motion makes as many lighter as darker. One strong sign is enough.
 */
function isFade(before: Uint8Array, after: Uint8Array): boolean {
  // Bars stay black while the picture between them fades from white, and they
  // darken the pixels at their edge.
  const isLit = (_: number, i: number): boolean =>
    [i - SIDE, i - 1, i, i + 1, i + SIDE].every((near) =>
      Math.max(before[near], after[near]) >= MIN_STEP
    );
  const [low, high] = endsOf(before.filter(isLit));
  const [laterLow, laterHigh] = endsOf(after.filter(isLit));
  const shift = Math.max(Math.abs(laterLow - low), Math.abs(laterHigh - high));
  const drift = after.reduce((sum, grey, i) => {
    const change = grey - before[i];
    return Math.abs(change) >= MIN_STEP ? sum + Math.sign(change) : sum;
  }, 0);
  const oneWay = Math.abs(drift) / after.length / detailOf(before);
  return oneWay > STRONG_DRIFT ||
    shift > (high - low) * (oneWay > WEAK_DRIFT ? SLOW_FADE : FAST_FADE);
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
      const greys = greysOf(frame);
      const [low, high] = endsOf(greys);
      const detail = detailOf(greys), range = high - low;
      const score = detail * range;
      const isBest = !best || score > best.score * LATER_MARGIN;
      // The last frame may be fading out, and has none after it to show that.
      const isDoubtful = detail < MIN_DETAIL || range < MIN_RANGE ||
        sampler.ended;
      if (isDoubtful && !isBest) {
        frame.close();
        continue;
      }
      const kept = keep(frame, time);
      frame.close();
      if (isBest) best = { kept, score };
      if (isDoubtful) continue;
      const later = keyFrame
        ? undefined
        : await sampler.at(time + FADE_SECONDS, false);
      const fades = later && isFade(greys, greysOf(later));
      later?.close();
      if (!fades) return kept;
    }
  } catch (error) {
    // A limit ends the search, but what was found is still a picture of the video.
    if (!best || !(error instanceof DecodeError) || error.code !== "limit") {
      throw error;
    }
  }
  return best?.kept;
}
