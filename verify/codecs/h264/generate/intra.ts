/**
 * Draws intra macroblocks whose modes use only samples that are available (8.3).
 *
 * @module
 */
import { SliceType } from "../../../../core/h264/backend.ts";
import {
  MB_I_16X16,
  MB_I_NXN,
  MB_I_PCM,
  MB_SI,
} from "../../../../core/h264/record.ts";
import {
  blockAt,
  blockLevels,
  blockX,
  blockY,
  isIntra,
  type Macroblock,
} from "../model/macroblock.ts";
import { locate, type Location } from "../model/neighbours.ts";
import { isHigh } from "../model/parameter_sets.ts";
import {
  bitDepth,
  hasSubsampledChroma,
  planeSize,
  planesOf,
} from "../model/sample_format.ts";
import type { Slice, Sps } from "../model/syntax.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";

const LEFT = 1, TOP = 2, CORNER = 4, ALL = 7;
/** The neighbours that each mode needs (Tables 8-2, 8-4 and 8-5). */
const NXN_NEEDS = [TOP, LEFT, 0, TOP, ALL, ALL, ALL, TOP, LEFT];
const LUMA_NEEDS = [TOP, LEFT, 0, ALL];
const CHROMA_NEEDS = [0, LEFT, TOP, ALL];
const DC = 2, PLANE = 3;

/** Draws the intra macroblocks of one slice. */
export class IntraDrawer {
  readonly #slice: Slice;
  readonly #pcm: number;
  /** The modes of I_NxN macroblocks, by luma4x4BlkIdx. */
  readonly #modes = new Map<Macroblock, number[]>();

  /** `pcm` is the share of I_PCM among them. */
  constructor(slice: Slice, pcm: number) {
    this.#slice = slice;
    this.#pcm = pcm;
  }

  /** Gives a macroblock its type and its prediction. */
  draw(dice: Dice, mb: Macroblock): void {
    const { sps, transform8x8Mode } = this.#slice.pps;
    const si = this.#slice.type === SliceType.I && this.#slice.switching &&
      dice.chance(0.6);
    if (si) mb.type = MB_SI;
    else if (dice.chance(this.#pcm)) return drawPcm(dice, mb, sps);
    const available = this.#available(mb, 0, 0, true);
    if (si) this.#drawModes(dice, mb);
    else if (dice.chance(0.5)) {
      mb.type = MB_I_NXN;
      mb.transform8x8 = dice.chance(0.5) && transform8x8Mode;
      this.#drawModes(dice, mb);
    } else {
      // Small pictures seldom permit plane prediction, so it gets extra turns.
      const plane = dice.chance(0.4) && available === ALL;
      mb.type = MB_I_16X16 +
        (plane ? PLANE : dice.pick(permitted(LUMA_NEEDS, available)));
    }
    if (!hasSubsampledChroma(sps)) return;
    mb.chromaPredMode = dice.pick(permitted(CHROMA_NEEDS, available));
  }

  /** 8.3.1.1 and 8.3.2.1, backwards. */
  #drawModes(dice: Dice, mb: Macroblock): void {
    const modes = times(16, () => DC);
    const step = mb.transform8x8 ? 4 : 1;
    this.#modes.set(mb, modes);
    for (let index = 0; index < 16; index += step) {
      const x = blockX(index), y = blockY(index);
      const a = this.#usable(mb, x - 1, y), b = this.#usable(mb, x, y - 1);
      const predicted = a && b
        ? Math.min(this.#modeAt(a), this.#modeAt(b))
        : DC;
      const choices = permitted(NXN_NEEDS, this.#available(mb, x, y));
      const mode = dice.chance(0.2) && choices.includes(predicted)
        ? predicted
        : dice.pick(choices);
      modes.fill(mode, index, index + step);
      mb.intraModes.push(
        mode === predicted ? -1 : mode - Number(mode > predicted),
      );
    }
  }

  #modeAt({ mb, x, y }: Location): number {
    return this.#modes.get(mb)?.[blockAt(x, y)] ?? DC;
  }

  /** Which neighbours the block at (x, y) has, or the `whole` macroblock. */
  #available(
    mb: Macroblock,
    x: number,
    y: number,
    whole: boolean = false,
  ): number {
    // In an MBAFF frame, the left column may come from two macroblocks: in
    // turns for a frame macroblock, and by halves for a field macroblock.
    const has = (x: number, y: number): boolean => {
      const at = this.#usable(mb, x, y);
      // An SI macroblock lends its modes to all, but not its samples (8.3.1.2).
      return at !== undefined && (at.mb.type !== MB_SI || mb.type === MB_SI ||
        !this.#slice.pps.constrainedIntraPred);
    };
    const left = [y, y + 1, whole ? 15 : y].every((row) => has(x - 1, row));
    return (left ? LEFT : 0) | (has(x, y - 1) ? TOP : 0) |
      (has(x - 1, y - 1) ? CORNER : 0);
  }

  #usable(mb: Macroblock, x: number, y: number): Location | undefined {
    const at = locate(this.#slice, mb, x, y);
    const barred = at && this.#slice.pps.constrainedIntraPred &&
      !isIntra(at.mb);
    return barred ? undefined : at;
  }
}

function permitted(needs: readonly number[], available: number): number[] {
  return [...needs.keys()].filter((mode) => (needs[mode] & ~available) === 0);
}

function drawPcm(dice: Dice, mb: Macroblock, sps: Sps): void {
  mb.type = MB_I_PCM;
  // Only the High profiles allow a sample of 0 (A.2).
  const black = isHigh(sps) ? 0 : 1;
  // Peers do not clip lossless residuals, and those seldom need it beside mid-grey samples.
  const gentle = sps.transformBypass && dice.chance(0.9);
  const texture = gentle ? 2 : dice.below(4);
  for (const plane of planesOf(sps)) {
    const { width, height } = planeSize(sps, plane);
    const samples = blockLevels(mb, plane, 0, width * height);
    const white = 2 ** bitDepth(sps, plane) - 1, step = (white + 1) / 256;
    const base = gentle ? white >> 1 : dice.edgy(0, white);
    const [dx, dy] = times(2, () => dice.between(-3 * step, 3 * step));
    for (let i = 0; i < samples.length; i++) {
      const ramp = base + dx * (i % width) + dy * Math.floor(i / width);
      // Black beside white drives the interpolation filter to its extremes.
      samples[i] = texture === 0
        ? dice.pick([black, white])
        : texture === 1
        ? dice.between(black, white)
        : clamp(ramp + dice.between(-2, 2), black, white);
    }
  }
}
