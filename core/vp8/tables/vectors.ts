/** The probabilities of motion vectors (RFC 6386, 17.2): 19 for rows, then 19 for columns. @module */

/** vp8_mv_update_probs. */
// deno-fmt-ignore
export const VECTOR_UPDATE_PROBABILITIES: readonly number[] = [
  237, 246, 253, 253, 254, 254, 254, 254, 254, 254, 254, 254, 254, 254, 250, 250, 252, 254, 254,
  231, 243, 245, 253, 254, 254, 254, 254, 254, 254, 254, 254, 254, 254, 251, 251, 254, 254, 254,
];

/** default_mv_context. */
// deno-fmt-ignore
export const DEFAULT_VECTOR_PROBABILITIES: readonly number[] = [
  162, 128, 225, 146, 172, 147, 214,  39, 156, 128, 129, 132,  75, 145, 178, 206, 239, 254, 254,
  164, 128, 204, 170, 119, 235, 140, 230, 228, 128, 130, 130,  74, 148, 180, 203, 236, 254, 254,
];
