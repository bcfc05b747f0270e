/** Fixed addresses and number formats, shared with the host. @module */

/** Fractional bits of a colour channel before it is narrowed to a byte. */
export const FRACTION_BITS = 6;

/** Fractional bits of the gains of chroma. */
export const GAIN_BITS = 13;

/**
 * Eight 16-bit words. First the gain of luma, with `FRACTION_BITS + 1`, or 7
 * more for deep samples, and the bias, with `FRACTION_BITS`. Then for each
 * channel, in the order of output, the gains of Cb - 128 and Cr - 128. All are
 * those of samples that are scaled to 8 bits.
 */
export const MATRIX = 1024;

/** Sixteen bytes: the swizzle that drops every fourth byte. */
export const DROP_ALPHA = MATRIX + 16;

/** Four bytes, through which `pinned` passes a constant. */
export const PIN = DROP_ALPHA + 16;

/** The first byte that the host may hand out for rows and tables. */
export const HEAP = 2048;

/** The steps of a signal from 0 to 1, in the table that gives its light. */
export const SIGNAL_ENTRIES = 4096;

/**
 * A curve over light has an entry for each value of the top bits of a float:
 * 128 for each doubling, from 2^-16 up to 2^7. White is 1.
 */
export const CURVE_SHIFT = 16;
export const LEAST_LIGHT_BITS = 127 - 16 << 23;
export const CURVE_ENTRIES = 23 * 128;

/** Offsets of the tone mapper's tables. All are floats but `ToByte`. */
export enum ToneTable {
  /** For each channel, three gains and a bias: from samples to an index of `ToLight`. */
  Signal = 0,
  /** The three weights of luminance. */
  Luminance = 48,
  /** The rows of the matrix to the primaries of sRGB. */
  Primaries = 64,
  ToLight = 128,
  Ootf = ToLight + 4 * SIGNAL_ENTRIES,
  RollOff = Ootf + 4 * CURVE_ENTRIES,
  ToByte = RollOff + 4 * CURVE_ENTRIES,
  Size = ToByte + 4 * CURVE_ENTRIES,
}
