/** film_grain_params (5.9.30). @module */
import type { HeaderBits } from "./header_bits.ts";
import type { ColorConfig } from "./sequence_header.ts";

export interface FilmGrain {
  readonly seed: number;
  /** For each plane, pairs of a value and its scaling. Chroma may have those of luma. */
  readonly points: readonly (readonly number[])[];
  /** For each plane, whether it gets noise. */
  readonly isNoisy: readonly boolean[];
  readonly scalingShift: number;
  readonly arCoeffLag: number;
  /** For each plane, ar_coeffs_plus_128 less 128. */
  readonly arCoeffs: readonly (readonly number[])[];
  readonly arCoeffShift: number;
  readonly grainScaleShift: number;
  /** For Cb and Cr: the factors of luma and of chroma in 64ths, and the offset at 8 bits. */
  readonly chromaMix: readonly (readonly number[])[];
  readonly overlap: boolean;
  readonly clipsToRestrictedRange: boolean;
}

function readPoints(bits: HeaderBits, plane: string, most: number): number[] {
  const points: number[] = [];
  for (let n = bits.field(`num_${plane}_points`, 4, 0, most); n > 0; n--) {
    const least = (points.at(-2) ?? -1) + 1;
    points.push(
      bits.field(`point_${plane}_value`, 8, least),
      bits.f(`point_${plane}_scaling`, 8),
    );
  }
  return points;
}

/**
 * Reads what follows a 1 for apply_grain. An inter frame passes `grainOf`, which
 * gives the parameters in a slot.
 */
export function readFilmGrain(
  bits: HeaderBits,
  color: ColorConfig,
  grainOf: ((slot: number) => FilmGrain | undefined) | undefined,
): FilmGrain | undefined {
  const seed = bits.f("grain_seed", 16);
  if (grainOf && !bits.flag("update_grain")) {
    const earlier = grainOf(bits.f("film_grain_params_ref_idx", 3));
    return earlier && { ...earlier, seed };
  }
  const luma = readPoints(bits, "y", 14), hasLuma = luma.length > 0;
  const followsLuma = !color.isMonochrome &&
    bits.flag("chroma_scaling_from_luma");
  const hasOwn = !color.isMonochrome && !followsLuma &&
    (hasLuma || !color.subsamplingY);
  const chroma = ["cb", "cr"]
    .map((plane) => hasOwn ? readPoints(bits, plane, 10) : []);
  const isNoisy = [hasLuma, ...chroma.map((p) => followsLuma || p.length > 0)];
  const scalingShift = bits.f("grain_scaling_minus_8", 2) + 8;
  const arCoeffLag = bits.f("ar_coeff_lag", 2);
  const positions = 2 * arCoeffLag * (arCoeffLag + 1);
  return {
    seed,
    points: followsLuma ? [luma, luma, luma] : [luma, ...chroma],
    isNoisy,
    scalingShift,
    arCoeffLag,
    arCoeffs: isNoisy.map((isCoded, plane) =>
      Array.from(
        { length: isCoded ? positions + Number(plane > 0 && hasLuma) : 0 },
        () => bits.f("ar_coeffs_plus_128", 8) - 128,
      )
    ),
    arCoeffShift: bits.f("ar_coeff_shift_minus_6", 2) + 6,
    grainScaleShift: bits.f("grain_scale_shift", 2),
    chromaMix: ["cb", "cr"].map((plane, i) => {
      if (chroma[i].length === 0) return [64, 0, 0];
      const own = bits.f(`${plane}_mult`, 8) - 128;
      const ofLuma = bits.f(`${plane}_luma_mult`, 8) - 128;
      return [ofLuma, own, bits.f(`${plane}_offset`, 9) - 256];
    }),
    overlap: bits.flag("overlap_flag"),
    clipsToRestrictedRange: bits.flag("clip_to_restricted_range"),
  };
}
