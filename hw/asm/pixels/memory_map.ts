/** Fixed addresses and number formats, shared with the host. @module */

/** Fractional bits of a colour channel before it is narrowed to a byte. */
export const FRACTION_BITS = 6;

/**
 * Eight 16-bit words. First the luma gain and the bias, then for each channel,
 * in the order of output, the gains of Cb and Cr. A gain has 13 fractional bits
 * and applies to a sample less 128. The bias has `FRACTION_BITS`.
 */
export const MATRIX = 1024;

/** Sixteen bytes: the swizzle that drops every fourth byte. */
export const DROP_ALPHA = MATRIX + 16;

/** The first byte that the host may hand out for rows and tables. */
export const HEAP = 2048;
