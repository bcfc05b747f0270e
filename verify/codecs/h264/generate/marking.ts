/**
 * Draws the marking of reference pictures, and keeps track of it (8.2.5).
 *
 * @module
 */
import { Structure } from "../../../../core/h264/backend.ts";
import type { Command, Sps } from "../model/syntax.ts";
import type { Dice } from "../../../harness/dice.ts";
import {
  type Frame,
  isMarked,
  type Mark,
  parities,
  type Reference,
} from "./frames.ts";

/** The frames of a sequence that are used for reference. */
export class ReferenceSet {
  readonly #sps: Sps;
  #frames: Frame[] = [];
  /** MaxLongTermFrameIdx + 1. */
  #longTermCount = 0;

  constructor(sps: Sps) {
    this.#sps = sps;
  }

  /** Those with a field that is used for reference, or that has this mark. */
  frames(mark?: Mark): Frame[] {
    return this.#frames.filter(({ marks }) =>
      marks.some((own) => mark ? own === mark : own !== "unused")
    );
  }

  /** The frames, or for a field the fields, that `current` can name. */
  pictures(current: Reference, mark: Mark): Reference[] {
    const structures = current.structure === Structure.Frame
      ? [Structure.Frame]
      : [Structure.Top, Structure.Bottom];
    return this.#frames
      .flatMap((frame) => structures.map((structure) => ({ frame, structure })))
      .filter((picture) => isMarked(picture, mark));
  }

  /** FrameNumWrap (8-27). */
  frameNumWrap(frame: Frame, current: Frame): number {
    const wraps = frame.frameNum > current.frameNum;
    return frame.frameNum - (wraps ? 2 ** this.#sps.log2MaxFrameNum : 0);
  }

  /** PicNum or LongTermPicNum (8.2.4.1); of `current` itself, CurrPicNum. */
  picNum(picture: Reference, current: Reference): number {
    const number = isMarked(picture, "long")
      ? picture.frame.longTermFrameIdx
      : this.frameNumWrap(picture.frame, current.frame);
    return current.structure === Structure.Frame
      ? number
      : 2 * number + Number(picture.structure === current.structure);
  }

  /** Whether the sliding window can make room for another frame. */
  canSlide(): boolean {
    return this.frames("long").length < this.#capacity;
  }

  /** 8.2.5.3. */
  slide(current: Reference): void {
    if (this.#lacksRoom(current)) {
      const wrap = (frame: Frame): number =>
        this.frameNumWrap(frame, current.frame);
      this.frames("short").sort((a, b) => wrap(a) - wrap(b))[0].marks.fill(
        "unused",
      );
    }
    this.#mark(current, "short");
  }

  /** Marks an IDR picture, or one with operation 5. */
  restart(current: Reference, longTerm: boolean): void {
    for (const { marks } of this.#frames) marks.fill("unused");
    this.#longTermCount = Number(longTerm);
    this.#mark(current, longTerm ? "long" : "short");
  }

  /**
   * Marks any other reference picture, if `adaptive` with operations drawn for
   * it. It also has operations where 7.4.3.3 demands them.
   */
  draw(
    dice: Dice,
    current: Reference,
    adaptive: boolean,
  ): Command[] | undefined {
    const commands: Command[] = [];
    const { frame } = current;
    if (frame.marks.includes("long")) {
      this.#mark(current, "long");
      return [[6, frame.longTermFrameIdx]];
    }
    if (this.#lacksRoom(current) && this.#named(current).length === 0) {
      // A frame cannot name single fields, so it has to drop them wholesale.
      adaptive = !this.canSlide();
      if (adaptive) this.#limit(commands, 0);
    }
    if (!adaptive && (!this.#lacksRoom(current) || this.canSlide())) {
      this.slide(current);
      return undefined;
    }

    for (let left = dice.below(4); left > 0; left--) {
      this.#drawOperation(dice, commands, current);
    }
    while (this.#lacksRoom(current)) {
      const victim = dice.pick(this.#named(current)).frame;
      for (const picture of this.#named(current)) {
        if (picture.frame === victim) this.#drop(commands, picture, current);
      }
    }
    if (this.#longTermCount > 0 && dice.chance(0.25)) {
      const index = dice.below(this.#longTermCount);
      // If this is a second field, its first field must go along.
      this.#promote(commands, frame, index, current);
      commands.push([6, index]);
      this.#mark(current, "long");
    } else {
      this.#mark(current, "short");
    }
    return commands;
  }

  #drawOperation(dice: Dice, commands: Command[], current: Reference): void {
    const named = this.#named(current);
    const short = named.filter((picture) =>
      isMarked(picture, "short") && picture.frame.exists &&
      picture.frame !== current.frame
    );
    const limited = commands.some(([operation]) => operation === 4);
    if (!limited && dice.chance(this.#longTermCount === 0 ? 0.7 : 0.1)) {
      this.#limit(commands, dice.edgy(0, this.#sps.maxNumRefFrames));
    } else if (
      this.#longTermCount > 0 && short.length > 0 && dice.chance(0.6)
    ) {
      const { frame } = dice.pick(short);
      this.#promote(commands, frame, dice.below(this.#longTermCount), current);
    } else if (named.length > 0) {
      this.#drop(commands, dice.pick(named), current);
    }
  }

  /** Operations 1 and 2. */
  #drop(commands: Command[], picture: Reference, current: Reference): void {
    commands.push(
      isMarked(picture, "long")
        ? [2, this.picNum(picture, current)]
        : [1, this.#difference(picture, current)],
    );
    this.#mark(picture, "unused");
  }

  /** Frees an index, and gives it to a frame's short-term fields by operation 3. */
  #promote(
    commands: Command[],
    frame: Frame,
    index: number,
    current: Reference,
  ): void {
    const pictures = this.pictures(current, "short")
      .filter((picture) => picture.frame === frame);
    for (const picture of pictures) {
      commands.push([3, this.#difference(picture, current), index]);
    }
    for (const other of this.frames("long")) {
      if (other.longTermFrameIdx === index) other.marks.fill("unused");
    }
    for (const picture of pictures) this.#mark(picture, "long");
    frame.longTermFrameIdx = index;
  }

  /** Operation 4. */
  #limit(commands: Command[], count: number): void {
    commands.push([4, count]);
    this.#longTermCount = count;
    for (const frame of this.frames("long")) {
      if (frame.longTermFrameIdx >= count) frame.marks.fill("unused");
    }
  }

  /** difference_of_pic_nums_minus1. */
  #difference(picture: Reference, current: Reference): number {
    return this.picNum(current, current) - this.picNum(picture, current) - 1;
  }

  #named(current: Reference): Reference[] {
    return [
      ...this.pictures(current, "short"),
      ...this.pictures(current, "long"),
    ];
  }

  get #capacity(): number {
    return Math.max(this.#sps.maxNumRefFrames, 1);
  }

  #lacksRoom(current: Reference): boolean {
    const others = this.frames().filter((frame) => frame !== current.frame);
    return others.length >= this.#capacity;
  }

  #mark({ frame, structure }: Reference, mark: Mark): void {
    for (const parity of parities(structure)) frame.marks[parity] = mark;
    if (!this.#frames.includes(frame)) this.#frames = [...this.frames(), frame];
  }
}
