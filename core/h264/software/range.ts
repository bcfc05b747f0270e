/** Records hold levels and motion vector differences in 16 bits. */
export const INT16_MIN = -32768;
export const INT16_MAX = 32767;
