import { isIntra } from "./slice_header.ts";
import type { CodedSlice } from "./slice_reader.ts";

/**
 * Decides where decoding may begin, and hides the frames after that point which
 * depend on pictures before it (D.2.8).
 */
export class EntryPoint {
  #entered = false;
  /** frame_num at the entry, and how far it must advance for whole pictures. */
  #refresh: { readonly frameNum: number; readonly count: number } | undefined;
  /** Frames before this in output order lead up to the entry. */
  #firstPoc = -Infinity;

  /** Whether the picture that `slice` begins can be decoded. */
  admits({ header, sei }: CodedSlice): boolean {
    if (header.idrPicId !== undefined) {
      this.#entered = true;
      this.restart();
    } else if (!this.#entered) {
      const intra = isIntra(header.sliceType);
      const count = sei.recoveryFrameCount ?? (intra ? 0 : undefined);
      if (count === undefined) return false;
      // Nothing can be predicted from a picture that is not kept.
      this.#entered = header.reference;
      const maxFrameNum = 1 << header.pps.sps.log2MaxFrameNum;
      this.#refresh = {
        frameNum: header.frameNum,
        count: Math.min(count, maxFrameNum - 1),
      };
    }
    return true;
  }

  /** Whether an admitted frame, of order count `poc`, is fit to be shown. */
  shows({ header }: CodedSlice, poc: number): boolean {
    if (this.#refresh) {
      const mask = (1 << header.pps.sps.log2MaxFrameNum) - 1;
      const advance = header.frameNum - this.#refresh.frameNum & mask;
      const { count } = this.#refresh;
      if (advance < count || count > 0 && !header.reference) return false;
      this.#refresh = undefined;
      this.#firstPoc = poc;
    } else if (poc > this.#firstPoc && header.reference) {
      // The leading frames are over. Should the count start again without an
      // IDR picture, nothing may stay hidden.
      this.#firstPoc = -Infinity;
    }
    return poc >= this.#firstPoc;
  }

  /** Notes that no later picture depends on an earlier one. */
  restart(): void {
    this.#refresh = undefined;
    this.#firstPoc = -Infinity;
  }
}
