import { Structure } from "./backend.ts";
import type { PictureIdentity } from "./slice_header.ts";
import type { PocParameters, Sps } from "./sps.ts";

/** TopFieldOrderCnt and BottomFieldOrderCnt. A field has its own as both. */
export type FieldOrder = readonly [number, number];

/** Derives picture order counts (8.2.1), for pictures in decoding order. */
export class PictureOrder {
  #prevPocMsb = 0;
  #prevPocLsb = 0;
  #prevFrameNumOffset = 0;
  #prevFrameNum = 0;

  /** The counts of the next picture, which wrap at 32 bits. */
  next(sps: Sps, picture: PictureIdentity): FieldOrder {
    const { poc } = sps;
    const { frameNum, structure, reference } = picture;
    if (picture.idrPicId !== undefined) this.restart(0);
    if (this.#prevFrameNum > frameNum) {
      this.#prevFrameNumOffset += 1 << sps.log2MaxFrameNum;
    }
    this.#prevFrameNum = frameNum;
    const frames = this.#prevFrameNumOffset + frameNum;

    let top: number;
    let bottom: number;
    if (poc.type === 0) {
      top = this.#extendLsb(picture, 1 << poc.log2MaxLsb);
      bottom = top + picture.deltaPocBottom;
    } else if (poc.type === 1) {
      top = expectedPoc(poc, frames, reference) + picture.deltaPoc;
      bottom = top + poc.offsetForTopToBottomField + picture.deltaPocBottom;
    } else {
      top = bottom = 2 * frames - (reference ? 0 : 1);
    }
    return [
      (structure === Structure.Bottom ? bottom : top) | 0,
      (structure === Structure.Top ? top : bottom) | 0,
    ];
  }

  /**
   * Starts counting anew, as after MMCO 5. `topPoc` is that picture's rebased
   * TopFieldOrderCnt, or 0 for a field.
   */
  restart(topPoc: number): void {
    this.#prevPocMsb = this.#prevFrameNumOffset = this.#prevFrameNum = 0;
    this.#prevPocLsb = topPoc;
  }

  /** PicOrderCntMsb + pic_order_cnt_lsb (8.2.1.1). */
  #extendLsb({ pocLsb, reference }: PictureIdentity, maxLsb: number): number {
    const step = pocLsb - this.#prevPocLsb;
    let msb = this.#prevPocMsb;
    if (step <= -maxLsb / 2) msb += maxLsb;
    else if (step > maxLsb / 2) msb -= maxLsb;
    if (reference) {
      this.#prevPocMsb = msb;
      this.#prevPocLsb = pocLsb;
    }
    return msb + pocLsb;
  }
}

/** expectedPicOrderCnt (8.2.1.2), `frames` frame numbers into the sequence. */
function expectedPoc(
  poc: PocParameters & { type: 1 },
  frames: number,
  reference: boolean,
): number {
  const cycle = poc.offsetForRefFrame;
  const absFrameNum = reference ? frames : Math.max(frames - 1, 0);
  let expected = reference ? 0 : poc.offsetForNonRefPic;
  // Each offset counts once for every reference frame so far that it applies to.
  for (let i = 0; i < cycle.length; i++) {
    expected += cycle[i] * Math.ceil((absFrameNum - i) / cycle.length);
  }
  return expected;
}
