/** The integers from 0 up to, and without, `length`. */
export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** A swizzle index that gives a byte of 0. */
export const NOTHING = 0x80;
