/** What drivers must know of the word reader, `hw/asm/vld/word_reader.ts`. @module */

/** The bytes behind the data that `storeInWordOrder` overwrites. */
export const SENTINEL_SIZE = 32;

/** The most data that it takes, as it counts bits in an i32. */
export const MAX_DATA_BYTES = 2 ** 28 - 64;
