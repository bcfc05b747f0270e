/**
 * H.264's arithmetic coder (clause 9.3), in both directions. The encoder shares
 * only tables with the decoder.
 *
 * @module
 */
export { CabacDecoder } from "./cabac/decoder.ts";
export {
  BufferFullError,
  CabacEncoder,
  type CabacOptions,
} from "./cabac/encoder.ts";
export type { ResidualBlockOptions } from "./cabac/residual_bins.ts";
