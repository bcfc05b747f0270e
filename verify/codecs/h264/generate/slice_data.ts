/**
 * Draws the macroblocks of a slice.
 *
 * @module
 */
import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import { MB_I_16X16, MB_I_PCM, MB_SI } from "../../../../core/h264/record.ts";
import {
  createMacroblock,
  isSkipped,
  type Macroblock,
} from "../model/macroblock.ts";
import { inferredField } from "../model/neighbours.ts";
import { isMbaff } from "../model/syntax.ts";
import { Dice } from "../../../harness/dice.ts";
import type { InterContext } from "./direct.ts";
import { fitSwitchingLevels } from "./extended.ts";
import type { Motion } from "./frames.ts";
import { drawInter, type Reach } from "./inter.ts";
import { IntraDrawer } from "./intra.ts";
import { createMotion } from "./prediction.ts";
import type { ResidualDrawer } from "./residual.ts";

/** The mix of macroblocks in a picture. */
export interface Style {
  /** The share of skipped macroblocks in P and B slices. */
  readonly skipped: number;
  /** The share of intra macroblocks among their others. */
  readonly intra: number;
  /** The share of I_PCM among those. */
  readonly pcm: number;
  readonly reach: Reach;
  readonly residual: ResidualDrawer;
}

/** Inter macroblocks to try, before an intra one, which is always valid. */
const ATTEMPTS = 4;

/** Appends a macroblock for each address to the slice, and stores their motion. */
export function drawSliceData(
  context: InterContext,
  addresses: readonly number[],
  seeds: readonly number[],
  style: Style,
): void {
  const { slice, current } = context;
  const picture = current.frame.motion[slice.colourPlaneId][current.structure]!;
  const intra = new IntraDrawer(slice, style.pcm);
  for (const address of addresses) {
    const dice = new Dice(seeds[address]);
    const previous = slice.macroblocks.at(-1);
    let field = current.structure !== Structure.Frame;
    let maySkip = true;
    if (isMbaff(slice) && address % 2 === 0) {
      field = dice.fork(1).chance(0.5);
    } else if (isMbaff(slice)) {
      field = previous!.field;
      // A pair that is skipped whole cannot code its flag.
      maySkip = !isSkipped(previous!) ||
        field === inferredField(slice, address);
    }
    const create = (): Macroblock =>
      createMacroblock(address, field, MB_I_16X16, previous?.qp ?? slice.qp);

    let mb = create();
    let motion: Motion | undefined;
    const skip = !dice.chance(1 - style.skipped) && maySkip;
    const inter = slice.type !== SliceType.I &&
      (skip || !dice.chance(style.intra));
    for (let attempt = 0; inter && !motion && attempt < ATTEMPTS; attempt++) {
      motion = drawInter(dice, context, mb, skip && attempt === 0, style.reach);
      if (!motion) mb = create();
    }
    if (!motion) intra.draw(dice, mb);
    if (!isSkipped(mb) && mb.type !== MB_I_PCM) {
      style.residual.draw(dice.fork(2), mb);
    }
    // Only the SI and inter macroblocks of an SP or SI slice are decoded by 8.6.
    if (slice.switching && mb.type >= MB_SI) {
      const { qs, forSwitch } = slice.switching;
      const added = forSwitch || mb.type === MB_SI;
      fitSwitchingLevels(mb, slice.pps, added ? qs : mb.qp);
    }
    picture[address] = motion ?? createMotion(field);
    slice.macroblocks.push(mb);
  }
}
