/**
 * Draws picture order counts, and the syntax that yields them (8.2.1).
 *
 * @module
 */
import { Structure } from "../../../../core/h264/backend.ts";
import type { PictureHeader, Sps } from "../model/syntax.ts";
import type { Dice } from "../../../harness/dice.ts";

/** What the counts of a frame depend on. */
export interface FramePlan {
  readonly idr: boolean;
  /** Whether it has operation 5. */
  readonly reset: boolean;
  readonly reference: boolean;
  /** FrameNumOffset + frame_num. */
  readonly absFrameNum: number;
  /** Its pictures, in decoding order. */
  readonly structures: readonly Structure[];
}

/** The order counts of one sequence. */
export class OrderDrawer {
  readonly #sps: Sps;
  /** bottom_field_pic_order_in_frame_present_flag. */
  readonly bottomPresent: boolean;
  /** Frames lie in slots this far apart, so that their fields never mingle. */
  readonly #spacing: number;
  #taken: number[] = [];
  #lowestSlot: number;
  /** prevPicOrderCntMsb + prevPicOrderCntLsb. */
  #previous = 0;

  constructor(dice: Dice, sps: Sps) {
    this.#sps = sps;
    this.bottomPresent = dice.chance(0.6);
    this.#spacing = dice.pick([2, 2, 2, 4, 7, 60]);
    this.#lowestSlot = dice.chance(0.1) ? -1 : 0;
  }

  /** Whether the counts follow from frame_num, with no syntax of their own. */
  get implied(): boolean {
    const { picOrderCntType, cycle } = this.#sps;
    return picOrderCntType === 2 ||
      picOrderCntType === 1 && cycle.deltaAlwaysZero;
  }

  /** The counts of the top and bottom field that need no delta. */
  expected(absFrameNum: number, reference: boolean): number[] {
    const { picOrderCntType, cycle } = this.#sps;
    const nonReference = Number(!reference);
    if (picOrderCntType === 2) {
      return new Array(2).fill(2 * absFrameNum - nonReference);
    }
    const offsets = cycle.offsetForRefFrame;
    let top = reference ? 0 : cycle.offsetForNonRefPic;
    for (let i = 0; offsets.length > 0 && i < absFrameNum - nonReference; i++) {
      top += offsets[i % offsets.length];
    }
    return [top, top + cycle.offsetForTopToBottomField];
  }

  /** TopFieldOrderCnt and BottomFieldOrderCnt of the next frame. */
  draw(dice: Dice, plan: FramePlan): number[] {
    if (this.implied) return this.expected(plan.absFrameNum, plan.reference);
    const highest = Math.max(0, ...this.#taken);
    const free: number[] = [];
    for (
      let slot = Math.max(this.#lowestSlot, highest - 6);
      slot < highest;
      slot++
    ) {
      if (!this.#taken.includes(slot)) free.push(slot);
    }
    const slot = plan.idr
      ? 0
      : dice.chance(0.55) && free.length > 0 && !plan.reset
      ? dice.pick(free)
      : highest + 1 + dice.below(4);
    this.#taken.push(slot);

    const [first] = plan.structures;
    let bottomLater = dice.between(0, this.#spacing - 1);
    if (first !== Structure.Frame) {
      const reversed = dice.chance(0.1) && !plan.idr;
      if ((first === Structure.Bottom) !== reversed) bottomLater *= -1;
    } else if (this.bottomPresent) {
      bottomLater *= dice.sign();
    } else {
      const { picOrderCntType, cycle } = this.#sps;
      bottomLater = picOrderCntType === 1 ? cycle.offsetForTopToBottomField : 0;
    }
    const base = slot * this.#spacing;
    return [base + Math.max(0, -bottomLater), base + Math.max(0, bottomLater)];
  }

  /** The header fields of one of a frame's pictures. */
  encode(
    plan: FramePlan,
    structure: Structure,
    poc: readonly number[],
  ): Pick<PictureHeader, "order" | "orderBottom"> {
    const sps = this.#sps;
    const parity = Number(structure === Structure.Bottom);
    if (sps.picOrderCntType !== 0) {
      const expected = this.expected(plan.absFrameNum, plan.reference);
      const order = poc[parity] - expected[parity];
      return { order, orderBottom: poc[1] - expected[1] - order };
    }
    // The SPS is written last, so its lsb can grow to just the size needed.
    const step = poc[parity] - this.#previous;
    const half = (): number => 2 ** (sps.log2MaxPicOrderCntLsb - 1);
    while (step > half() || step <= -half()) sps.log2MaxPicOrderCntLsb++;
    if (plan.reference) this.#previous = poc[parity];
    return { order: poc[parity], orderBottom: poc[1] - poc[0] };
  }

  /** Starts again from a frame with operation 5, whose counts it lowers. */
  reset(poc: number[]): void {
    const lowest = Math.min(...poc);
    poc[0] -= lowest;
    poc[1] -= lowest;
    this.#previous = poc[0];
    this.#taken = [0];
    this.#lowestSlot = 0;
  }
}
