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
export {
  FrameStream,
  FrameStream as H264FrameStream,
} from "./streams/codecs/h264/frame_stream.ts";
export {
  NalStream,
  NalStream as H264NalStream,
} from "./streams/codecs/h264/nal_stream.ts";
export {
  SliceStream,
  SliceStream as H264SliceStream,
} from "./streams/codecs/h264/slice_stream.ts";
export {
  createDecoder,
  H263Decoder,
  H264Decoder,
  JpegDecoder,
  planMemory,
  TheoraDecoder,
} from "./streams/decode/decoders.ts";
export { probe } from "./streams/decode/probe.ts";
export type { AudioConfig, AudioPacket } from "./core/audio.ts";
export type { NetworkError } from "./streams/input/sources/http.ts";
export { readPackets } from "./streams/input/read_packets.ts";

/** The version of this package. */
export const VERSION: string = "0.1.0";

export type { Codec } from "./core/codecs.ts";
export type {
  ColorPrimaries,
  ColorSpace,
  MatrixCoefficients,
  TransferCharacteristics,
} from "./core/color_space.ts";
export type { Controls } from "./core/controls.ts";
export type { DecodeErrorCode, DecodeErrorLocation } from "./core/errors.ts";
export type { ContainerFormat } from "./core/signatures.ts";
export type { DecodeEvent } from "./core/events.ts";
export type { Nal } from "./core/h264/nal.ts";
export type { MotionList, SideData } from "./core/side_data.ts";
export type { Slice } from "./core/h264/slice_reader.ts";
export type { Limits } from "./core/limits.ts";
export type { FrameMetadata, SeiMessage } from "./core/metadata.ts";
export type { BitDepth, FrameFormat, Plane } from "./core/picture.ts";
export type { Packet, TrackConfig } from "./core/process/packet.ts";
export type { StreamInfo, TrackInfo } from "./core/process/stream_info.ts";
export type { RtpOptions, RtpStreamInfo, RtpTrack } from "./core/rtp/types.ts";
export type {
  DenoFile,
  NodeFile,
  SourceOptions,
  VideoSource,
} from "./streams/input/sources/source.ts";
export type { DecoderStats } from "./streams/decode/context.ts";
export type { Decoder, PushOptions } from "./streams/decode/decoder.ts";
export type { Frame } from "./streams/frame/frame.ts";
export type { Rectangle } from "./streams/frame/presentation.ts";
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
export type { ProbeOptions } from "./streams/decode/probe_stream.ts";
export type { VideoInfo } from "./streams/input/video_info.ts";
export type { ReadPacketsOptions } from "./streams/input/read_packets.ts";
