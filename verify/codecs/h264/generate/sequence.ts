/**
 * Draws a coded video sequence: its frames, their numbers and their marking.
 *
 * @module
 */
import { Structure } from "../../../../core/h264/backend.ts";
import type { PictureHeader, Pps, Sps } from "../model/syntax.ts";
import { type Arrival, bump, reorderDepth } from "./bumping.ts";
import { Dice, times } from "../../../harness/dice.ts";
import {
  createFrame,
  type Frame,
  type Mark,
  opposite,
  parities,
  type Reference,
} from "./frames.ts";
import { ReferenceSet } from "./marking.ts";
import { type FramePlan, OrderDrawer } from "./order.ts";
import { drawPps, drawSps, type Uses } from "./parameter_sets.ts";
import { type DrawnSlice, drawPicture } from "./picture.ts";
import { levelFor } from "./profiles.ts";
import type { FrameRecipe, SequenceRecipe } from "./recipe.ts";

/** A coded frame or field. */
export interface Picture {
  readonly slices: readonly DrawnSlice[];
  /** TopFieldOrderCnt and BottomFieldOrderCnt while it is decoded. */
  readonly poc: readonly number[];
  /** The reference frames before it, and how their fields were marked then. */
  readonly marks: ReadonlyMap<Frame, readonly Mark[]>;
}

/** A frame and its pictures. One that fills a gap has none. */
export interface CodedFrame extends Arrival {
  readonly pictures: readonly Picture[];
}

export interface Sequence {
  readonly sps: Sps;
  readonly recipe: SequenceRecipe;
  /** In decoding order. */
  readonly frames: readonly CodedFrame[];
  /** The frames that the DPB of C.4 has not output by the end. */
  readonly waiting: number;
}

/** Draws the sequence with this index in its stream. */
export function drawSequence(recipe: SequenceRecipe, index: number): Sequence {
  const dice = new Dice(recipe.seed);
  // The Intra profiles have IDR pictures alone, and so one frame to a sequence.
  const intra = recipe.tools.includes("intraProfile");
  const uses: Uses = (tool) =>
    recipe.tools.includes(tool) && !(intra && tool === "fields");
  const sps = drawSps(dice.fork(1), recipe, uses);
  const drawer = new FrameDrawer(dice.fork(2), sps, uses, index);
  for (const frame of recipe.frames) if (!drawer.draw(frame) || intra) break;

  // Any prefix of a valid sequence is valid, so cut off what no DPB can order.
  const { frames } = drawer, { maxDpbFrames } = levelFor(sps);
  const fits = (size: number): boolean => bump(frames, size) !== undefined;
  while (!frames.at(-1)!.frame.exists || !fits(maxDpbFrames)) frames.pop();
  let size = maxDpbFrames;
  if (dice.chance(0.6) && !intra) {
    for (size = Math.max(sps.maxNumRefFrames, 1); !fits(size);) size++;
    sps.restriction = {
      maxNumReorderFrames: dice.chance(0.2) ? size : reorderDepth(frames),
      maxDecFrameBuffering: size,
    };
  }
  return { sps, recipe, frames, waiting: bump(frames, size)! };
}

class FrameDrawer {
  readonly frames: CodedFrame[] = [];
  readonly #sps: Sps;
  readonly #uses: Uses;
  readonly #index: number;
  readonly #order: OrderDrawer;
  readonly #references: ReferenceSet;
  #pps: Pps;
  #previous: FramePlan | undefined;
  /** FrameNumOffset + frame_num of the next frame, unless a gap comes first. */
  #absFrameNum = 0;
  #epoch = 0;

  constructor(dice: Dice, sps: Sps, uses: Uses, index: number) {
    this.#sps = sps;
    this.#uses = uses;
    this.#index = index;
    this.#order = new OrderDrawer(dice.fork(1), sps);
    this.#references = new ReferenceSet(sps);
    this.#pps = drawPps(dice.fork(2), sps, uses, this.#order.bottomPresent);
  }

  /** Adds a frame. Gives false if only an IDR picture could come next. */
  draw(recipe: FrameRecipe): boolean {
    const dice = new Dice(recipe.seed);
    if (this.#isTaken(this.#absFrameNum)) return false;
    if (this.#uses("gaps")) this.#drawGap(dice.fork(1));
    const plan = this.#drawPlan(dice.fork(2));
    const poc = this.#order.draw(dice.fork(3), plan);
    const frame = createFrame(this.#frameNum(plan.absFrameNum), true);
    const { widthInMbs, heightInMbs } = this.#sps;
    let references = this.#references.frames();

    const pictures = plan.structures.map((structure, second): Picture => {
      const own = dice.fork(4 + second);
      const current = { frame, structure };
      for (const parity of parities(structure)) frame.poc[parity] = poc[parity];
      const header: PictureHeader = {
        nalRefIdc: plan.reference ? own.between(1, 3) : 0,
        idr: plan.idr && !second ? this.#drawIdr(own.fork(1)) : undefined,
        frameNum: frame.frameNum,
        structure,
        ...this.#order.encode(plan, structure, poc),
      };
      if (own.chance(0.3)) {
        this.#pps = drawPps(
          own.fork(2),
          this.#sps,
          this.#uses,
          this.#order.bottomPresent,
        );
      }
      const size = widthInMbs * heightInMbs /
        (structure === Structure.Frame ? 1 : 2);
      const slices = drawPicture(own.fork(3), {
        uses: this.#uses,
        pps: this.#pps,
        header,
        current,
        references: this.#references,
        seeds: times(size, (i) => recipe.macroblocks[second * size + i] ?? 0),
      });
      const marks = new Map(
        this.#references.frames().map((other) => [other, [...other.marks]]),
      );
      if (plan.reference) this.#mark(own.fork(4), plan, header, current);
      if (!second) references = this.#references.frames();
      return { slices, poc, marks };
    });

    const epoch = this.#epoch;
    this.frames.push({
      frame,
      epoch,
      poc: Math.min(...frame.poc),
      references,
      pictures,
    });
    if (plan.reference) this.#absFrameNum++;
    this.#previous = plan;
    return true;
  }

  #drawPlan(dice: Dice): FramePlan {
    const previous = this.#previous;
    const idr = previous === undefined;
    const { implied } = this.#order;
    // Two non-reference frames in a row would get the same implied count.
    const reference = !dice.chance(0.25) || idr ||
      implied && !previous.reference;
    const field = dice.chance(this.#uses("mbaff") ? 0.4 : 0.6) &&
      this.#uses("fields");
    const single = dice.chance(0.25) && this.#uses("unpairedFields");
    let first: Structure = dice.pick([Structure.Top, Structure.Bottom]);
    // The count of an IDR picture must be 0.
    if (idr && implied && this.#order.expected(0, true)[1] > 0) {
      first = Structure.Top;
    }
    // A field of the other parity could pass for the partner of a single one.
    const last = previous?.structures;
    if (
      last?.length === 1 && last[0] !== Structure.Frame && !previous!.reference
    ) {
      first = last[0];
    }
    const absFrameNum = this.#absFrameNum;
    // The next frame_num will be 1, and must tell the two frames apart.
    const reset = dice.chance(0.04) && this.#uses("marking") && reference &&
      !idr && !field && this.#frameNum(absFrameNum) !== 1;
    const structures = !field
      ? [Structure.Frame]
      : single
      ? [first]
      : [first, opposite(first)];
    return { idr, reset, reference, absFrameNum, structures };
  }

  #drawIdr(dice: Dice): PictureHeader["idr"] {
    return {
      id: this.#index + dice.pick([0, 100, 65000]),
      noOutputOfPriorPics: dice.chance(0.25),
      longTermReference: dice.chance(0.2) && this.#adaptive,
    };
  }

  /** 8.2.5.2. */
  #drawGap(dice: Dice): void {
    if (!this.#previous || this.#previous.reset || !dice.chance(0.3)) return;
    const length = dice.pick([1, 1, 1, 2, 2, 3, 13]);
    const numbers = times(length + 1, (i) => this.#absFrameNum + i);
    if (!this.#references.canSlide() || numbers.some((n) => this.#isTaken(n))) {
      return;
    }
    for (const absFrameNum of numbers.slice(0, length)) {
      const frame = createFrame(this.#frameNum(absFrameNum), false);
      frame.poc.splice(0, 2, ...this.#order.expected(absFrameNum, true));
      this.#references.slide({ frame, structure: Structure.Frame });
      const references = this.#references.frames();
      this.frames.push({
        frame,
        epoch: this.#epoch,
        poc: 0,
        references,
        pictures: [],
      });
    }
    this.#absFrameNum += length;
  }

  #mark(
    dice: Dice,
    plan: FramePlan,
    header: PictureHeader,
    current: Reference,
  ): void {
    if (header.idr) {
      this.#references.restart(current, header.idr.longTermReference);
    } else if (plan.reset) {
      header.operations = [[5]];
      this.#references.restart(current, false);
      this.#order.reset(current.frame.poc);
      this.#absFrameNum = current.frame.frameNum = 0;
      this.#epoch++;
    } else {
      const adaptive = dice.chance(0.6) && this.#adaptive;
      header.operations = this.#references.draw(dice, current, adaptive);
    }
  }

  get #adaptive(): boolean {
    return this.#uses("marking") && this.#sps.maxNumRefFrames > 0;
  }

  #frameNum(absFrameNum: number): number {
    return absFrameNum % 2 ** this.#sps.log2MaxFrameNum;
  }

  /** Whether a short-term frame still has this number (7.4.3). */
  #isTaken(absFrameNum: number): boolean {
    const frameNum = this.#frameNum(absFrameNum);
    return this.#references.frames("short").some((f) =>
      f.frameNum === frameNum
    );
  }
}
