/**
 * H.264's arithmetic coder (clause 9.3), in both directions. The encoder shares
 * only tables with the decoder.
 *
 * @module
 */
export { CabacDecoder } from "./codecs/h264/cabac/decoder.ts";
export {
  BufferFullError,
  CabacEncoder,
  type CabacOptions,
} from "./codecs/h264/cabac/encoder.ts";
export type { ResidualBlockOptions } from "./codecs/h264/cabac/residual_bins.ts";
