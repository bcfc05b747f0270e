/** Makes sequences of pictures in any combination of modes, from a seed. @module */
import { inMacroblocks, type Pair } from "../../../../core/h263/header.ts";
import { INTRA_TCOEF, TCOEF } from "../../../../core/h263/tables/tcoef.ts";
import { clamp, Dice, times } from "../../../harness/dice.ts";
import { gobSize } from "./picture_writer.ts";
import type { Block, Macroblock, Picture, Segment, Variant } from "./syntax.ts";

/** What to fix rather than leave to the dice. */
export interface Recipe {
  readonly variant?: Variant;
  readonly annexes?: string;
  readonly size?: Pair;
  readonly pictures?: number;
  /**
   * Leaves out what FFmpeg decodes otherwise than the standard says: values that
   * need clipping, slices out of order, stuffing, and Annex I with changes of QUANT.
   */
  readonly tame?: boolean;
}

/** What a picture's macroblocks are drawn from. */
interface Mix {
  readonly dice: Dice;
  readonly picture: Omit<Picture, "segments">;
  readonly tame: boolean;
  readonly skipped: number;
  readonly coded: number;
  readonly moving: number;
  /** Whether QUANT stays the same throughout a segment. */
  readonly steady: boolean;
}

export function generate(seed: number, recipe: Recipe = {}): Picture[] {
  const dice = new Dice(seed), { tame = false } = recipe;
  const variant = recipe.variant ??
    dice.pick<Variant>([
      "plus",
      "plus",
      "plus",
      "plus",
      "sorenson",
      "sorenson",
      "baseline",
    ]);
  const [width, height] = recipe.size ?? sizeOf(dice, variant);
  const choices = { baseline: "DF", plus: "DFIJKST", sorenson: "" }[variant];
  const pickAnnexes = (): string =>
    recipe.annexes ?? [...choices].filter(() => dice.chance(0.4)).join("");
  const version = dice.below(2);
  let annexes = pickAnnexes();
  return times(
    recipe.pictures ?? dice.between(1, variant === "baseline" ? 2 : 5),
    (i): Picture => {
      const key = i === 0 || dice.chance(0.1);
      const inherits = variant === "plus" && !key && dice.chance(0.5);
      if (!inherits && !tame && dice.chance(0.3)) annexes = pickAnnexes();
      const picture: Mix["picture"] = {
        variant,
        width,
        height,
        annexes,
        version,
        inherits,
        type: key
          ? "I"
          : variant === "sorenson" && dice.chance(0.3)
          ? "disposable"
          : "P",
        temporalReference: i,
        roundsDown: variant === "plus" && !key && dice.chance(0.5),
        supplement: times(dice.pick([0, 0, 2]), () => dice.below(256)),
      };
      const mix = {
        dice,
        picture,
        tame,
        skipped: dice.pick([0, 0.3, 0.9]),
        coded: dice.pick([0.05, 0.5, 0.9]),
        moving: dice.pick([0.1, 0.9]),
        steady: tame && annexes.includes("I"),
      };
      return { ...picture, segments: segmentsOf(mix) };
    },
  );
}

function sizeOf(dice: Dice, variant: Variant): Pair {
  if (variant === "baseline") return [128, 96];
  if (variant === "sorenson") return [dice.between(1, 70), dice.between(1, 50)];
  // A tall picture has GOBs of several rows.
  if (dice.chance(0.04)) return [16, dice.pick([400, 404, 800, 804])];
  return [4 * dice.between(1, 18), 4 * dice.between(1, 14)];
}

function segmentsOf(mix: Mix): Segment[] {
  const { dice, picture } = mix;
  const count = inMacroblocks(picture.width) * inMacroblocks(picture.height);
  const slices = picture.annexes.includes("K");
  const starts = times(count, (address) => address).filter((address) =>
    address === 0 || picture.variant !== "sorenson" &&
      (slices
        ? dice.chance(0.2)
        : address % gobSize(picture) === 0 && dice.chance(0.5))
  );
  const segments = starts.map((address, i): Segment => {
    const quant = dice.edgy(1, 31);
    let prior = quant;
    const macroblocks = times((starts[i + 1] ?? count) - address, () => {
      const macroblock = macroblockOf(mix, prior);
      prior = macroblock.quant;
      return macroblock;
    });
    return { address, quant, aligned: dice.chance(0.5), macroblocks };
  });
  return slices && !mix.tame && dice.chance(0.3)
    ? segments.reverse()
    : segments;
}

function macroblockOf(mix: Mix, prior: number): Macroblock {
  const { dice, picture } = mix;
  const has = (annex: string): boolean => picture.annexes.includes(annex);
  const stuffing = !mix.tame && dice.chance(0.05) ? dice.between(1, 2) : 0;
  const plain = {
    stuffing,
    quant: prior,
    dquant: false,
    intraMode: 0,
    differences: [],
  };
  if (picture.type !== "I" && dice.chance(mix.skipped)) {
    return { ...plain, kind: "not coded", blocks: [] };
  }
  const intra = picture.type === "I" || dice.chance(0.25);
  const far = has("T")
    ? dice.pick([dice.edgy(1, 31), prior + 3, prior - 3])
    : 0;
  const next = has("T") && dice.chance(0.5)
    ? far
    : prior + dice.pick([-2, -1, 1, 2]);
  const quant = !mix.steady && dice.chance(0.3) ? clamp(next, 1, 31) : prior;
  const reach = has("D") && picture.variant === "plus"
    ? mix.tame ? 60 : 4095
    : 32;
  const component = (): number =>
    dice.chance(mix.moving)
      ? Math.min(
        dice.sign() * dice.pick([1, dice.magnitude(reach), dice.edgy(1, 32)]),
        reach - Number(reach === 32),
      )
      : 0;
  return {
    ...plain,
    kind: intra ? "intra" : "inter",
    quant,
    dquant: quant !== prior,
    intraMode: intra && has("I") ? dice.below(3) : 0,
    differences: times(
      intra ? 0 : dice.pick([1, 1, 4]),
      (): Pair => [component(), component()],
    ),
    blocks: times(6, () => blockOf(mix, quant, intra && !has("I"))),
  };
}

function blockOf(
  { dice, picture, tame, coded }: Mix,
  quant: number,
  hasIntraDc: boolean,
): Block {
  const extended = picture.annexes.includes("T") ||
    picture.variant === "sorenson" && picture.version === 1;
  const most = tame ? Math.ceil(40 / quant) : extended ? 1023 : 127;
  const levels: [number, number][] = [];
  const count = dice.chance(coded) ? dice.magnitude(tame ? 12 : 64) : 0;
  for (let index = hasIntraDc ? 0 : -1; levels.length < count;) {
    const [, run, size] = dice.chance(0.4)
      ? dice.pick(dice.pick([TCOEF, INTRA_TCOEF]))
      : [
        0,
        dice.chance(0.8) ? 0 : dice.magnitude(64) - 1,
        dice.chance(0.9) ? dice.magnitude(8) : dice.edgy(1, most),
      ];
    if ((index += 1 + run) > 63) break;
    levels.push([index, dice.sign() * Math.min(size, most)]);
  }
  const intraDc = hasIntraDc ? dice.pick([128, dice.edgy(1, 254)]) : undefined;
  return { intraDc, levels, escapes: dice.chance(0.05) };
}
