/** The codes of the macroblock layer (5.3). @module */

/** The macroblock type, the coded block pattern of Cb and Cr, and the codeword. */
export type Mcbpc = readonly [type: number, cbpc: number, code: string];

/** Stuffing, in both tables of MCBPC. */
export const STUFFING_CODE = "000000001";

/** Table 7: MCBPC in I pictures. */
// deno-fmt-ignore
export const MCBPC_I: readonly Mcbpc[] = [
  [3, 0, "1"], [3, 1, "001"], [3, 2, "010"], [3, 3, "011"],
  [4, 0, "0001"], [4, 1, "000001"], [4, 2, "000010"], [4, 3, "000011"],
];

/** Table 8: MCBPC in P pictures. */
// deno-fmt-ignore
export const MCBPC_P: readonly Mcbpc[] = [
  [0, 0, "1"], [0, 1, "0011"], [0, 2, "0010"], [0, 3, "000101"],
  [1, 0, "011"], [1, 1, "0000111"], [1, 2, "0000110"], [1, 3, "000000101"],
  [2, 0, "010"], [2, 1, "0000101"], [2, 2, "0000100"], [2, 3, "00000101"],
  [3, 0, "00011"], [3, 1, "00000100"], [3, 2, "00000011"], [3, 3, "0000011"],
  [4, 0, "000100"], [4, 1, "000000100"], [4, 2, "000000011"], [4, 3, "000000010"],
  [5, 0, "00000000010"], [5, 1, "0000000001100"], [5, 2, "0000000001110"], [5, 3, "0000000001111"],
];

/** CBPY, by the pattern of an INTRA macroblock. An INTER one has its complement. */
// deno-fmt-ignore
export const CBPY: readonly string[] = [
  "0011", "00101", "00100", "1001", "00011", "0111", "000010", "1011",
  "00010", "000011", "0101", "1010", "0100", "1000", "0110", "11",
];

/** Table 14: MVD, by its size in half pixels. Unless it is 0, a sign bit follows. */
// deno-fmt-ignore
export const MVD: readonly string[] = [
  "1", "01", "001", "0001", "000011",
  "0000101", "0000100", "0000011", "000001011", "000001010",
  "000001001", "0000010001", "0000010000", "0000001111", "0000001110",
  "0000001101", "0000001100", "0000001011", "0000001010", "0000001001",
  "0000001000", "0000000111", "0000000110", "0000000101", "0000000100",
  "00000000111", "00000000110", "00000000101", "00000000100", "00000000011",
  "00000000010", "000000000011", "000000000010",
];

/** Table I.1: INTRA_MODE. */
export const INTRA_MODE: readonly string[] = ["0", "10", "11"];
