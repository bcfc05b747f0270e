/** Order counts, reference picture sets and reference picture lists (8.3). @module */
import type { Reference } from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import { isLeading, isSubLayerNonReference, type Nal } from "./nal.ts";
import type { SliceHeader } from "./syntax.ts";

/** So many order counts are remembered, to notice one that comes again. */
const RECENT_POCS = 32;

/** RefPicSetStCurrBefore, RefPicSetStCurrAfter and RefPicSetLtCurr. */
export type CurrentSets = Readonly<
  Record<"before" | "after" | "longTerm", readonly FrameStore[]>
>;

/** Gives a stand-in for a picture that a set names and the buffer lacks, or none. */
export type StandInMaker = (
  poc: number,
  used: boolean,
) => FrameStore | undefined;

/** The reference pictures of a coded video sequence. */
export class Dpb {
  /** The pictures that are marked "used for reference". The last one decoded is last. */
  references: readonly FrameStore[] = [];
  /** PicOrderCntVal of prevTid0Pic. */
  #prevTid0Poc: number | undefined;
  /** The latest order counts of the sequence. */
  readonly #recent: number[] = [];

  /** PicOrderCntVal of the next picture (8.3.1). Its upper part is 0 in the first. */
  orderCountOf({ pocLsb, pps }: SliceHeader): number {
    if (this.#prevTid0Poc === undefined) return pocLsb;
    const max = 1 << pps.sps.log2MaxPocLsb;
    const ahead = pocLsb - this.#prevTid0Poc & max - 1;
    // It lies within half a cycle of prevTid0Pic's. Exactly half counts forward.
    return this.#prevTid0Poc + ahead - (ahead > max / 2 ? max : 0) | 0;
  }

  /** Whether a recent picture has had an order count, as none in one sequence may. */
  hasSeen(poc: number): boolean {
    return this.#recent.includes(poc);
  }

  /** Whether an order count is above those of all recent pictures. */
  isAhead(poc: number): boolean {
    return this.#recent.every((other) => other < poc);
  }

  /** Keeps the pictures of a reference picture set, and drops the others (8.3.2). */
  mark(
    header: SliceHeader,
    poc: number,
    standInFor: StandInMaker,
  ): CurrentSets {
    const max = 1 << header.pps.sps.log2MaxPocLsb;
    const kept = new Set<FrameStore>();
    const sets = { before: [], after: [], longTerm: [] } as Record<
      keyof CurrentSets,
      FrameStore[]
    >;
    const keep = (
      found: FrameStore | undefined,
      used: boolean,
      set: keyof CurrentSets,
    ): void => {
      if (!found) return;
      kept.add(found);
      found.longTerm = set === "longTerm";
      if (used) sets[set].push(found);
    };
    for (const { pocLsb, used, msbCycle } of header.longTerm) {
      const whole = msbCycle !== undefined;
      const target = whole
        ? poc - msbCycle * max - header.pocLsb + pocLsb | 0
        : pocLsb;
      const mask = whole ? -1 : max - 1;
      const found = this.references.findLast((store) =>
        (store.poc & mask) === target
      );
      keep(found ?? standInFor(target, used), used, "longTerm");
    }
    for (const { deltaPoc, used } of header.shortTerm) {
      const target = poc + deltaPoc | 0;
      const found = this.references.findLast((store) =>
        store.poc === target && !store.longTerm
      );
      keep(
        found ?? standInFor(target, used),
        used,
        deltaPoc < 0 ? "before" : "after",
      );
    }
    this.references = [...kept];
    return sets;
  }

  /** Marks the current picture "used for short-term reference". */
  add(store: FrameStore, { type, temporalId }: Nal): void {
    this.references = [...this.references, store];
    if (this.#recent.push(store.poc) > RECENT_POCS) this.#recent.shift();
    const isTid0Pic = temporalId === 0 && !isLeading(type) &&
      !isSubLayerNonReference(type);
    if (isTid0Pic || this.#prevTid0Poc === undefined) {
      this.#prevTid0Poc = store.poc;
    }
  }
}

/** RefPicList0 and RefPicList1 of a slice (8.3.4). A P or B slice's sets are not all empty. */
export function buildLists(
  { before, after, longTerm }: CurrentSets,
  { numRefIdxActive, listEntries }: SliceHeader,
): FrameStore[][] {
  const orders = [[...before, ...after, ...longTerm], [
    ...after,
    ...before,
    ...longTerm,
  ]];
  return orders.map((order, list) =>
    Array.from(
      { length: numRefIdxActive[list] },
      (_, i) => order[(listEntries[list]?.[i] ?? i) % order.length],
    )
  );
}

/** A picture that has a surface, as the back end is told of it. */
export function referenceOf(
  { surface, poc, longTerm, decoded }: FrameStore,
): Reference {
  return { surface: surface!, poc, longTerm, missing: !decoded };
}

/** The decoded picture that is nearest in time to `poc`, of those that pass `test`. */
export function nearestTo(
  poc: number,
  stores: readonly FrameStore[],
  test: (store: FrameStore) => boolean = () => true,
): FrameStore | undefined {
  return stores.filter((store) => store.decoded && test(store))
    .sort((a, b) =>
      Math.abs(a.poc - poc) - Math.abs(b.poc - poc) || a.poc - b.poc
    )[0];
}
