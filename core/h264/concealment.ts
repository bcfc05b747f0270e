import {
  type ConcealmentJob,
  type Reference,
  SliceType,
  Structure,
} from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import type { SliceHeader } from "./slice_header.ts";
import { referenceOf } from "./slice_job.ts";

/**
 * Chooses the references that are nearest in time to a picture of `store`,
 * whose order count is `poc`.
 */
export function concealmentSources(
  references: readonly FrameStore[],
  store: FrameStore,
  { structure, sliceType }: SliceHeader,
  poc: number,
): Pick<ConcealmentJob, "past" | "future"> {
  // Of equal counts, the last one decoded is the nearest.
  const others = references.filter((other) => other !== store)
    .sort((a, b) => a.poc - b.poc);
  // Where the count has started again, the old pictures all seem to lie ahead.
  const before = others.findLast((other) => other.poc < poc);
  const past = before ?? others.at(-1);
  const future = before && sliceType === SliceType.B
    ? others.find((other) => other.poc > poc)
    : undefined;
  const own = (other: FrameStore | undefined): Reference | undefined =>
    other && referenceOf({ store: other, structure });
  if (past || store.decoded === 0) {
    return { past: own(past), future: own(future) };
  }
  const firstField = (structure ^ Structure.Frame) as Structure;
  return { past: referenceOf({ store, structure: firstField }) };
}
