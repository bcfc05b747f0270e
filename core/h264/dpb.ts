import { Structure } from "./backend.ts";
import { createFrameStore, type FrameStore } from "./frame_store.ts";
import { ReferenceSet } from "./marking.ts";
import { PictureOrder } from "./picture_order.ts";
import { Mmco, type SliceHeader } from "./slice_header.ts";
import type { CodedSlice } from "./slice_reader.ts";

/**
 * The decoded picture buffer (C.4): which frames are kept, in which surfaces,
 * and with which order counts. It never touches a sample.
 */
export class Dpb {
  readonly #references = new ReferenceSet();
  readonly #order = new PictureOrder();
  /** PrevRefFrameNum; absent before the first picture. */
  #prevRefFrameNum: number | undefined;
  /** Surfaces from this number on have not been handed out. */
  surfacesUsed = 0;

  /** The reference frames, in decoding order. The array is never changed. */
  get references(): readonly FrameStore[] {
    return this.#references.stores;
  }

  /**
   * Fills a gap in frame_num before the frame that a slice begins (8.2.5.2).
   *
   * @returns How many frame numbers were skipped.
   */
  fillGap({ header, picture }: CodedSlice): number {
    const { frameNum, pps: { sps } } = header;
    const mask = (1 << sps.log2MaxFrameNum) - 1;
    const previous = this.#prevRefFrameNum;
    if (previous === frameNum) return 0;
    this.#prevRefFrameNum = frameNum - 1 & mask;
    const source = this.references.at(-1);
    if (previous === undefined || !source || header.idrPicId !== undefined) {
      return 0;
    }

    const gap = frameNum - previous - 1 & mask;
    // Earlier frames of a long gap would only slide out of the window again.
    for (let back = Math.min(gap, sps.maxNumRefFrames); back > 0; back--) {
      const number = frameNum - back & mask;
      // It shares the samples of a real frame, but has an id of its own: temporal
      // direct mode must not find it in a list in place of that frame (8.4.1.2.3).
      const id = lowestFree(this.references, "id");
      const place = { surface: source.surface, id };
      const store = createFrameStore(sps, place, number, false);
      [store.topPoc, store.bottomPoc] = sps.poc.type === 0
        ? [source.topPoc, source.bottomPoc]
        : this.#order.next(sps, {
          ...header,
          frameNum: number,
          structure: Structure.Frame,
          reference: true,
          deltaPoc: 0,
          deltaPocBottom: 0,
        });
      store.poc = Math.min(store.topPoc, store.bottomPoc);
      store.decoded = store.shortTerm = Structure.Frame;
      if (!sps.gapsAllowed) store.damagedAt = picture - 1;
      this.#references.add(store);
    }
    return gap;
  }

  /**
   * A store for the frame that `header` begins, in the lowest surface that is
   * neither a reference nor `held`.
   */
  allocate(
    { pps, frameNum }: SliceHeader,
    held: readonly FrameStore[],
  ): FrameStore {
    const surface = lowestFree(held.concat(this.references), "surface");
    const id = lowestFree(this.references, "id");
    this.surfacesUsed = Math.max(this.surfacesUsed, surface + 1);
    return createFrameStore(pps.sps, { surface, id }, frameNum);
  }

  /** A store for a frame that is not decoded. It shares another's surface. */
  allocateSkipped({ pps: { sps }, frameNum }: SliceHeader): FrameStore {
    return createFrameStore(sps, this.standIn({ sps }), frameNum);
  }

  /** Forgets the references, as before the first picture. */
  forget(): void {
    this.#references.clear();
    this.#prevRefFrameNum = undefined;
  }

  /** A frame to predict from in place of one that is absent. */
  standIn(current: Pick<FrameStore, "sps">): FrameStore {
    return this.references.findLast((store) => store !== current) ??
      // A surface that was never written reads as mid-grey.
      createFrameStore(
        current.sps,
        { surface: this.surfacesUsed, id: 0 },
        0,
        false,
      );
  }

  /** Gives `store` the order counts of its next picture, and returns its own. */
  beginPicture(store: FrameStore, header: SliceHeader): number {
    const [top, bottom] = this.#order.next(store.sps, header);
    if (!(store.decoded & Structure.Top)) store.topPoc = top;
    if (!(store.decoded & Structure.Bottom)) store.bottomPoc = bottom;
    return Math.min(top, bottom);
  }

  /**
   * Marks references after a picture of order count `poc` is decoded.
   *
   * @returns Whether MMCO 5 started the order counts again.
   */
  endPicture(store: FrameStore, header: SliceHeader, poc: number): boolean {
    const restarts = header.marking.some(({ mmco }) => mmco === Mmco.ForgetAll);
    if (header.idrPicId !== undefined) this.#references.clear();
    if (header.reference) {
      this.#references.mark(store, header);
      this.#prevRefFrameNum = header.frameNum;
    }
    if (restarts) {
      // The picture now counts as the first of a sequence (8.2.1).
      store.topPoc = store.topPoc - poc | 0;
      store.bottomPoc = store.bottomPoc - poc | 0;
      store.frameNum = this.#prevRefFrameNum = 0;
      this.#order.restart(
        header.structure === Structure.Frame ? store.topPoc : 0,
      );
    }
    store.decoded |= header.structure;
    store.poc = Math.min(store.topPoc, store.bottomPoc);
    return restarts;
  }
}

function lowestFree(
  stores: readonly FrameStore[],
  key: "surface" | "id",
): number {
  let number = 0;
  while (stores.some((store) => store[key] === number)) number++;
  return number;
}
