/**
 * Tells motion from noise by how steady it is.
 *
 * An encoder picks the vector that is cheapest, and in a flat or noisy place
 * that is any vector. But only a real thing keeps its velocity from frame to
 * frame, along the path that this velocity predicts. So each cell has a *track*:
 * a velocity, and evidence that grows while vectors agree with it.
 *
 * @module
 */
import type { Grid } from "./grid.ts";
import type { Velocities } from "./velocities.ts";

/** The evidence at which a track stops growing, so that it can soon be lost. */
const MOST_EVIDENCE = 8;
/** What a vector that disagrees takes, and a frame that has none for the cell. */
const DISAGREEMENT = 2;
const SILENCE = 0.5;
/** What stillness takes from a track whose step is below `LEAST_CODED` pixels. */
const DOUBT = 1;
const LEAST_CODED = 1.2;
/** A vector that agrees adds the frames that it spans, up to this. */
const MOST_GAINED = 1.5;
/** How far a vector may be off: in pixels a frame, plus a share of the speed. */
const TOLERANCE = 0.2;
const RELATIVE_TOLERANCE = 0.25;
/** The weight of a new vector in a track's velocity. */
const GAIN = 0.35;

/** The velocity and the evidence of each cell. */
export interface Tracks extends Omit<Velocities, "span"> {
  readonly evidence: Float32Array;
}

export function createTracks(cells: number): Tracks {
  const [x, y, evidence] = [0, 1, 2].map(() => new Float32Array(cells));
  return { x, y, evidence };
}

/**
 * Moves each track to where it will be a frame later. One that lies between
 * cells takes a step whenever `phase`, from 0 to 1, says so.
 */
export function advance(
  from: Tracks,
  into: Tracks,
  { size, columns: width, rows: height }: Grid,
  phase: number,
): void {
  const { x, y, evidence } = from, perPixel = 1 / size;
  into.evidence.fill(0);
  for (let row = 0, cell = 0; row < height; row++) {
    for (let column = 0; column < width; column++, cell++) {
      if (evidence[cell] === 0) continue;
      const across = column + Math.floor(x[cell] * perPixel + phase);
      const down = row + Math.floor(y[cell] * perPixel + phase);
      // It also stays where it was, as the thing may be longer than its step.
      offer(into, cell, from, cell);
      if (across === column && down === row) continue;
      if (across < 0 || across >= width || down < 0 || down >= height) continue;
      offer(into, down * width + across, from, cell);
    }
  }
}

/** Gives a track to a cell, unless that has a better one. */
function offer(into: Tracks, at: number, from: Tracks, cell: number): void {
  if (from.evidence[cell] <= into.evidence[at]) return;
  into.evidence[at] = from.evidence[cell];
  into.x[at] = from.x[cell];
  into.y[at] = from.y[cell];
}

/** Holds the tracks against the velocities of a frame. */
export function update(
  { x, y, evidence }: Tracks,
  seen: Velocities,
  minSpeed: number,
): void {
  for (let cell = 0; cell < evidence.length; cell++) {
    const seenX = seen.x[cell], seenY = seen.y[cell], before = evidence[cell];
    const span = seen.span[cell];
    // Intra says nothing: it is chosen for noise, for a refresh and at key frames.
    if (span === 0) {
      evidence[cell] = Math.max(0, before - SILENCE);
      continue;
    }
    const moves = seenX * seenX + seenY * seenY >= minSpeed * minSpeed;
    if (before > 0) {
      const offX = seenX - x[cell], offY = seenY - y[cell];
      const speed = Math.sqrt(x[cell] * x[cell] + y[cell] * y[cell]);
      const tolerance = TOLERANCE + RELATIVE_TOLERANCE * speed;
      if (moves && offX * offX + offY * offY <= tolerance * tolerance) {
        x[cell] += GAIN * offX;
        y[cell] += GAIN * offY;
        evidence[cell] = Math.min(
          MOST_EVIDENCE,
          before + Math.min(span, MOST_GAINED),
        );
        continue;
      }
      // A thrifty encoder lets slow motion add up before it codes any.
      const unseen = !moves && speed * span < LEAST_CODED;
      evidence[cell] = Math.max(0, before - (unseen ? DOUBT : DISAGREEMENT));
    }
    if (!moves || evidence[cell] > 0) continue;
    x[cell] = seenX;
    y[cell] = seenY;
    evidence[cell] = 1;
  }
}
