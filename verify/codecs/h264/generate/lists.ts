/**
 * Draws the reference picture lists of a slice (8.2.4).
 *
 * @module
 */
import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import type { Command, Sps } from "../model/syntax.ts";
import type { Dice } from "../../../harness/dice.ts";
import {
  type Frame,
  isMarked,
  type Mark,
  opposite,
  pocOf,
  type Reference,
  same,
} from "./frames.ts";
import type { ReferenceSet } from "./marking.ts";

/** A final list, and the commands that make it from the initial one. */
export interface List {
  readonly entries: readonly Reference[];
  readonly commands: readonly Command[];
}

/** The pictures that `current` may predict from. */
export function usablePictures(
  set: ReferenceSet,
  current: Reference,
): Reference[] {
  return [...set.pictures(current, "short"), ...set.pictures(current, "long")]
    .filter(({ frame }) => frame.exists);
}

/** One list for a P slice, and two for a B slice. */
export function drawLists(
  dice: Dice,
  sps: Sps,
  set: ReferenceSet,
  current: Reference,
  type: SliceType,
  modify: boolean,
): List[] {
  const usable = usablePictures(set, current);
  const isField = current.structure !== Structure.Frame;
  const maxPicNum = 2 ** (sps.log2MaxFrameNum + Number(isField));
  // The order counts that type 1 infers for missing frames may tie with those
  // of real ones. So B slices name every entry by a command, as 8.2.4.2.3 advises.
  const spelled = type === SliceType.B && sps.picOrderCntType === 1 &&
    set.frames().some((frame) => !frame.exists);

  return initialLists(sps, set, current, type).map((initial) => {
    const most = isField ? 32 : 16;
    const natural = Math.min(initial.length, most);
    const length = modify && dice.chance(0.2)
      ? Math.min(most, natural + dice.pick([1, 1, 2, 3, most]))
      : dice.chance(0.3)
      ? dice.between(1, natural)
      : natural;
    const least = spelled
      ? length
      : modify && dice.chance(0.5)
      ? dice.between(1, length)
      : 0;
    const commands: Command[] = [];
    let entries = initial.slice(0, length);
    let predicted = set.picNum(current, current);
    // 8.2.4.3. The list must end up with no "no reference picture" in it.
    while (commands.length < least || entries.length < length) {
      const picture = dice.pick(usable);
      const picNum = set.picNum(picture, current);
      const rest = entries.slice(commands.length).filter((e) =>
        !same(e, picture)
      );
      entries = [...entries.slice(0, commands.length), picture, ...rest].slice(
        0,
        length,
      );
      if (isMarked(picture, "long")) {
        commands.push([2, picNum]);
        continue;
      }
      // Either direction reaches any picture, if need be by wrapping.
      const up = picNum > predicted !== dice.chance(0.2);
      const distance = up ? picNum - predicted : predicted - picNum;
      commands.push([Number(up), (distance - 1 + 2 * maxPicNum) % maxPicNum]);
      predicted = picNum;
    }
    return { entries, commands };
  });
}

/** 8.2.4.2. */
function initialLists(
  sps: Sps,
  set: ReferenceSet,
  current: Reference,
  type: SliceType,
): Reference[][] {
  const long = set.frames("long")
    .sort((a, b) => a.longTermFrameIdx - b.longTermFrameIdx);
  const join = (short: Frame[]): Reference[] => [
    ...select(short, current.structure, "short"),
    ...select(long, current.structure, "long"),
  ];
  if (type === SliceType.P) {
    const wrap = (frame: Frame): number =>
      set.frameNumWrap(frame, current.frame);
    return [join(set.frames("short").sort((a, b) => wrap(b) - wrap(a)))];
  }
  // A second field's own frame goes by the count of its first field alone.
  const poc = (frame: Frame): number =>
    pocOf({
      frame,
      structure: frame === current.frame
        ? opposite(current.structure)
        : Structure.Frame,
    });
  const short = set.frames("short")
    .filter((frame) => frame.exists || sps.picOrderCntType !== 0)
    .sort((a, b) => poc(a) - poc(b));
  const before = short.filter((frame) => poc(frame) <= pocOf(current))
    .reverse();
  const after = short.filter((frame) => poc(frame) > pocOf(current));
  const list0 = join([...before, ...after]);
  const list1 = join([...after, ...before]);
  if (list1.length > 1 && list1.every((entry, i) => same(entry, list0[i]))) {
    [list1[0], list1[1]] = [list1[1], list1[0]];
  }
  return [list0, list1];
}

/** The frames with a mark, or such fields in alternating parity (8.2.4.2.5). */
function select(
  frames: readonly Frame[],
  structure: Structure,
  mark: Mark,
): Reference[] {
  const marked = (structure: Structure): Reference[] =>
    frames.map((frame) => ({ frame, structure }))
      .filter((picture) => isMarked(picture, mark));
  const own = marked(structure);
  if (structure === Structure.Frame) return own;
  const other = marked(opposite(structure));
  return frames.flatMap((_, i) => [own[i], other[i]]).filter(Boolean);
}
