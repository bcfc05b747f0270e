/**
 * The output order decoder of C.4, which tells what size of DPB a generated
 * sequence needs.
 *
 * @module
 */
import type { Frame } from "./frames.ts";

/** A frame as it enters the DPB. */
export interface Arrival {
  readonly frame: Frame;
  /** Rises with each frame that has operation 5. */
  readonly epoch: number;
  readonly poc: number;
  /** The frames used for reference once its first picture is marked. */
  readonly references: readonly Frame[];
}

/** Sorts by output order. */
export function byOutputOrder(a: Arrival, b: Arrival): number {
  return a.epoch - b.epoch || a.poc - b.poc;
}

/**
 * Runs the bumping process with `size` frame buffers.
 *
 * @returns How many frames wait for output at the end, or undefined if frames
 * would leave out of order.
 */
export function bump(
  arrivals: readonly Arrival[],
  size: number,
): number | undefined {
  const output: Arrival[] = [];
  const waiting: Arrival[] = [];
  for (const arrival of arrivals) {
    const { frame, references, epoch } = arrival;
    const others = references.filter((other) => other !== frame);
    const full = (): boolean =>
      new Set([...others, ...waiting.map(({ frame }) => frame)]).size >= size;
    const leads = (): boolean =>
      !references.includes(frame) &&
      waiting.every(({ poc }) => arrival.poc < poc);
    if (waiting[0]?.epoch < epoch) output.push(...waiting.splice(0));
    while (full() && !leads()) output.push(waiting.shift()!);
    if (frame.exists) (full() ? output : waiting).push(arrival);
    waiting.sort(byOutputOrder);
  }
  output.push(...waiting);
  const ordered = output.every((arrival, i) =>
    i === 0 || byOutputOrder(output[i - 1], arrival) < 0
  );
  return ordered ? waiting.length : undefined;
}

/** The least max_num_reorder_frames that is true of these frames (E.2.1). */
export function reorderDepth(arrivals: readonly Arrival[]): number {
  const shown = arrivals.filter(({ frame }) => frame.exists);
  return Math.max(
    ...shown.map((arrival, i) =>
      shown.slice(0, i).filter((other) => byOutputOrder(other, arrival) > 0)
        .length
    ),
  );
}
