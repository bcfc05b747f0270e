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
