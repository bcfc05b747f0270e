/**
 * A video decoder for places that have no FFmpeg and no WebCodecs. Bytes go in
 * and frames come out, through Web Streams.
 *
 * @example Decode a file
 * ```ts
 * import { DecodeStream } from "@framepipe/decoder";
 *
 * const file = await Deno.open("fixtures/demo.264");
 * for await (const frame of file.readable.pipeThrough(new DecodeStream())) {
 *   console.log(frame.width, frame.height, frame.timestamp);
 *   frame.close();
 * }
 * ```
 *
 * @module
 */
export { DecodeError } from "./core/errors.ts";
export { DecodeStream } from "./streams/decode/decode_stream.ts";
export { H264Decoder } from "./streams/codecs/h264/decoder.ts";
export { FrameStream } from "./streams/codecs/h264/frame_stream.ts";
export { NalStream } from "./streams/codecs/h264/nal_stream.ts";
export { SliceStream } from "./streams/codecs/h264/slice_stream.ts";
export {
  H263Decoder,
  JpegDecoder,
  TheoraDecoder,
} from "./streams/decode/decoders.ts";
export { probe } from "./streams/decode/probe.ts";

/** The version of this package. */
export const VERSION: string = "0.1.0";

export type { Codec } from "./core/process/simple_codec.ts";
export type {
  ColorPrimaries,
  ColorSpace,
  MatrixCoefficients,
  TransferCharacteristics,
} from "./core/color_space.ts";
export type { Controls } from "./core/controls.ts";
export type { DecodeErrorCode, DecodeErrorLocation } from "./core/errors.ts";
export type { ContainerFormat } from "./core/recognise.ts";
export type { DecodeEvent } from "./core/events.ts";
export type { Nal } from "./core/h264/nal.ts";
export type { MotionList, SideData } from "./core/h264/side_data.ts";
export type { Slice } from "./core/h264/slice_reader.ts";
export type { Limits } from "./core/limits.ts";
export type { FrameMetadata, SeiMessage } from "./core/metadata.ts";
export type { BitDepth, FrameFormat, Plane } from "./core/picture.ts";
export type { RtpOptions, RtpStreamInfo, RtpTrack } from "./core/rtp/types.ts";
export type {
  DenoFile,
  SourceOptions,
  VideoSource,
} from "./streams/input/sources/source.ts";
export type { DecoderStats } from "./streams/decode/controls.ts";
export type { Decoder, PushOptions } from "./streams/decode/decoder.ts";
export type { Frame } from "./streams/frame/frame.ts";
export type {
  CaptureOptions,
  DecoderOptions,
  FrameStreamOptions,
  ModuleName,
  NalStreamOptions,
  SliceStreamOptions,
} from "./streams/decode/options.ts";
export type { H263DecoderOptions } from "./streams/decode/decoders.ts";
export type {
  CopyOptions,
  PixelFormat,
  PlaneLayout,
} from "./streams/frame/pixels/copy.ts";
export type { ProbeOptions, StreamInfo } from "./streams/decode/probe.ts";
