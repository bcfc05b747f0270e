/**
 * Draws what the Baseline and Extended profiles have and the others lack. It all
 * comes from dice of its own, so that a recipe without one of these tools gives
 * the rest of its syntax unchanged.
 *
 * @module
 */
import { CHROMA_QP } from "../../../../core/h264/tables/quantisation.ts";
import { DC_LEVELS, LEVELS_PER_PLANE } from "../../../../core/h264/record.ts";
import type { Macroblock } from "../model/macroblock.ts";
import {
  mapUnits,
  type Shape,
  type SliceGroups,
  unitMap,
} from "../model/slice_groups.ts";
import type { Pps, Slice } from "../model/syntax.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";
import type { Uses } from "./parameter_sets.ts";
import type { H264StreamOptions, H264Tool } from "./recipe.ts";
import { FORMAT_TOOLS } from "./sample_format.ts";

/**
 * A tool of the Baseline or Extended profile. Few decoders have these, so they
 * are off unless asked for; with `extendedProfile` the others vary by sequence.
 * `switching` stands for SP and SI slices. They rule out CABAC and all that needs
 * a High profile.
 *
 * Unless a `profile` is given, the slices of a picture may differ in their PPS
 * (with `sliceGroups`) and in sp_for_switch_flag, although 7.4.3 forbids both.
 */
export type H264ExtendedTool =
  | "extendedProfile"
  | "sliceGroups"
  | "arbitraryOrder"
  | "redundantSlices"
  | "partitions"
  | "switching";

export const EXTENDED_TOOLS: readonly H264ExtendedTool[] = [
  "extendedProfile",
  "sliceGroups",
  "arbitraryOrder",
  "redundantSlices",
  "partitions",
  "switching",
];

const RULED_OUT: readonly H264Tool[] = [
  "cabac",
  "transform8x8",
  "scalingMatrices",
  "monochrome",
  ...FORMAT_TOOLS,
];

/**
 * Adds the tools that are asked for, and takes out those that they rule out.
 *
 * @throws {TypeError} If one of those is asked for too.
 */
export function withExtendedTools(
  dice: Dice,
  tools: readonly H264Tool[],
  asked: H264StreamOptions["tools"] = {},
): readonly H264Tool[] {
  const own = EXTENDED_TOOLS.filter((tool) => {
    const drawn = dice.chance(0.55) && asked.extendedProfile;
    return asked[tool] ?? drawn;
  });
  if (own.length === 0) return tools;
  const clash = RULED_OUT.find((tool) => asked[tool]);
  if (clash) {
    throw new TypeError(
      `Cannot use tool "${clash}" as no profile has it with "${own[0]}"`,
    );
  }
  return [...tools.filter((tool) => !RULED_OUT.includes(tool)), ...own];
}

export function drawSliceGroups(dice: Dice, sps: Shape): SliceGroups {
  const units = mapUnits(sps), width = sps.widthInMbs;
  const count = dice.pick([2, 2, 3, 3, 4, 5, 6, 7, 8]);
  const type = dice.pick([0, 1, 2, 3, 4, 5, 6] as const);
  const span = (length: number): number[] =>
    times(2, () => dice.below(length)).sort((a, b) => a - b);
  switch (type) {
    case 0:
      return {
        type,
        count,
        runLengths: times(count, () => dice.magnitude(units)),
      };
    case 1:
      return { type, count };
    case 2: {
      const corners = times(count - 1, () => {
        const x = span(width);
        return span(units / width).map((y, i) => y * width + x[i]);
      });
      return { type, count, corners };
    }
    case 6:
      return { type, count, ids: times(units, () => dice.below(count)) };
    default:
      return {
        type,
        count: 2,
        direction: dice.below(2),
        rate: dice.magnitude(units),
      };
  }
}

/** The fields of a PPS for these tools. */
export function drawExtendedPps(
  dice: Dice,
  sps: Shape,
  uses: Uses,
): Pick<Pps, "sliceGroups" | "redundantPicCntPresent" | "picInitQs"> {
  const grouped = !dice.chance(0.1) && uses("sliceGroups");
  return {
    sliceGroups: grouped ? drawSliceGroups(dice.fork(1), sps) : undefined,
    redundantPicCntPresent: uses("redundantSlices"),
    picInitQs: uses("switching") ? dice.edgy(0, 51) : 26,
  };
}

/** Another PPS for slices of the same picture. It may spell its map out. */
export function drawTwinPps(dice: Dice, pps: Pps, cycle: number): Pps {
  const groups = pps.sliceGroups;
  return {
    ...pps,
    id: (pps.id + 1) % 256,
    picInitQp: dice.between(0, 51),
    sliceGroups: groups && dice.chance(0.5)
      ? { type: 6, count: groups.count, ids: unitMap(pps.sps, groups, cycle) }
      : groups,
  };
}

/** With a greater QS, rounding alone could take a block past 16 bits (8.5.12). */
const MAX_QS = 36;
/** What the scaled levels of a block may add up to, beside the prediction's. */
const ROOM = 3000;

/** Whether a P or I slice becomes an SP or SI slice, and how. */
export function drawSwitching(
  dice: Dice,
  forSwitch?: boolean,
): Slice["switching"] {
  if (!dice.chance(0.6)) return undefined;
  return { qs: dice.edgy(0, MAX_QS), forSwitch: forSwitch ?? dice.chance(0.4) };
}

/** Turns down the levels of an SP or SI macroblock, which scale by `qp`. */
export function fitSwitchingLevels(mb: Macroblock, pps: Pps, qp: number): void {
  for (let start = 0; start < mb.levels.length; start += 16) {
    const plane = start < DC_LEVELS
      ? Math.floor(start / LEVELS_PER_PLANE)
      : (start - DC_LEVELS) / 16;
    const own = plane === 0
      ? qp
      : CHROMA_QP[clamp(qp + pps.chromaQpOffsets[plane - 1], 0, 51)];
    let room = Math.floor(ROOM / (16 * 2 ** (own / 6)));
    for (let i = start; i < start + 16; i++) {
      mb.levels[i] = clamp(mb.levels[i], -room, room);
      room -= Math.abs(mb.levels[i]);
    }
  }
}

/** The items in any order. */
export function shuffled<T>(dice: Dice, items: readonly T[]): T[] {
  const left = [...items];
  return items.map(() => left.splice(dice.below(left.length), 1)[0]);
}
