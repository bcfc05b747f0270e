/** What drivers must know of the word reader, `hw/asm/vld/word_reader.ts`. @module */

/** The bytes behind the data that `storeInWordOrder` overwrites. */
export const SENTINEL_SIZE = 32;
