import type { Structure } from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import { currPicNum, findPicture } from "./picture_numbers.ts";
import {
  type MarkingOperation,
  Mmco,
  type SliceHeader,
} from "./slice_header.ts";

/** The frames that have a field marked as used for reference (8.2.5). */
export class ReferenceSet {
  #stores: FrameStore[] = [];

  /** In decoding order. Never more than 16. */
  get stores(): readonly FrameStore[] {
    return this.#stores;
  }

  clear(): void {
    for (const store of this.#stores) store.shortTerm = store.longTerm = 0;
    this.#stores = [];
  }

  /** Marks the reference picture that was just decoded into `current`. */
  mark(current: FrameStore, header: SliceHeader): void {
    for (const operation of header.marking) {
      this.#apply(operation, current, header);
    }
    if ((current.longTerm & header.structure) === 0) {
      current.shortTerm |= header.structure;
    }
    this.add(current);
  }

  /**
   * Adds a marked frame, and slides the window (8.2.5.3). Adaptive marking
   * leaves nothing to slide, unless a picture with its operations was lost.
   */
  add(current: FrameStore): void {
    const others = this.#stores.filter((store) => {
      // Only a damaged stream gives two short-term frames one number.
      if (store !== current && store.frameNum === current.frameNum) {
        if (current.shortTerm) store.shortTerm = 0;
      }
      return store !== current && (store.shortTerm | store.longTerm) !== 0;
    });
    while (others.length >= Math.max(current.sps.maxNumRefFrames, 1)) {
      const oldest = others.findIndex((store) => store.longTerm === 0);
      others.splice(Math.max(oldest, 0), 1);
    }
    others.push(current);
    this.#stores = others;
  }

  /**
   * 8.2.5.4. An operation on an absent picture does nothing: that is usual
   * after a stream is joined, and a loss is reported where it is found.
   */
  #apply(
    { mmco, picture, index }: MarkingOperation,
    current: FrameStore,
    header: SliceHeader,
  ): void {
    const stores = this.#stores;
    switch (mmco) {
      case Mmco.ForgetShortTerm:
      case Mmco.ShortToLongTerm: {
        const picNum = currPicNum(header) - picture;
        const found = findPicture(stores, header, "shortTerm", picNum);
        if (!found) break;
        found.store.shortTerm &= ~found.structure;
        if (mmco === Mmco.ShortToLongTerm) {
          this.#makeLongTerm(found.store, found.structure, index, current);
        }
        break;
      }
      case Mmco.ForgetLongTerm: {
        const found = findPicture(stores, header, "longTerm", picture);
        if (found) found.store.longTerm &= ~found.structure;
        break;
      }
      case Mmco.LimitLongTerm:
        for (const store of stores) {
          if (store.longTermFrameIdx >= index) store.longTerm = 0;
        }
        break;
      case Mmco.ForgetAll:
        this.clear();
        break;
      case Mmco.CurrentToLongTerm:
        this.#makeLongTerm(current, header.structure, index, current);
    }
  }

  #makeLongTerm(
    target: FrameStore,
    fields: Structure,
    index: number,
    current: FrameStore,
  ): void {
    if (!target.longTerm || target.longTermFrameIdx !== index) {
      current.notes?.longTermMarks.push({ frameNum: target.frameNum, index });
    }
    for (const store of this.#stores) {
      if (store !== target && store.longTermFrameIdx === index) {
        store.longTerm = 0;
      }
    }
    target.longTerm |= fields;
    target.longTermFrameIdx = index;
  }
}
