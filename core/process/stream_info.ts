import type { Codec } from "../codecs.ts";
import type { ColorSpace } from "../color_space.ts";
import type { RtpStreamInfo } from "../rtp/types.ts";
import type { ContainerFormat } from "../signatures.ts";

/** One track of a file, whether or not it can be decoded. */
export interface TrackInfo {
  /** What it holds. */
  readonly type: "video" | "audio" | "subtitle" | "other";
  /** A name such as `"hevc"` or `"aac"`, or else the file's own identifier. */
  readonly codec: string;
  /** The width of video in pixels, if the container states it. */
  readonly width?: number;
  /** The height of video in pixels, if the container states it. */
  readonly height?: number;
  /** Samples of sound per second, if the container states it. */
  readonly sampleRate?: number;
  /** The channels of sound, if the container states them. */
  readonly channels?: number;
}

/** What a stream's headers say about its first picture. */
export interface StreamInfo {
  /** The codec. */
  readonly codec: Codec;
  /** The codec string of RFC 6381 and WebCodecs, such as `"avc1.64001f"`. */
  readonly codecString: string;
  /** The declared profile, such as `"High"`. */
  readonly profile: string;
  /** The declared level, such as `"3.1"` or `"1b"`. Not every codec has one. */
  readonly level: string | null;
  /** Width in pixels, after cropping. */
  readonly width: number;
  /** Height in pixels, after cropping. */
  readonly height: number;
  /** The pixel format, such as `"I420"` or `"I422P10"`. */
  readonly format: string;
  /** Whether pictures may be coded as fields. */
  readonly interlaced: boolean;
  /** What the samples mean. */
  readonly colorSpace: ColorSpace;
  /** The width of a pixel to its height, or `null` if the stream does not say. */
  readonly pixelAspectRatio: readonly [number, number] | null;
  /** Frames per second, or `null` if the stream does not say. */
  readonly frameRate: number | null;
  /** The bytes that a decoder needs at most, without the frames that it gives. */
  readonly memory: number;
  /** From `probe`: the width as it is to be seen, cropped, with square pixels, and turned. */
  readonly displayWidth?: number;
  /** From `probe`: the height, likewise. */
  readonly displayHeight?: number;
  /** From `probe`: whether its transfer is PQ or HLG. */
  readonly hdr?: boolean;
  /** From `probe`: every track, sound included. */
  readonly tracks?: readonly TrackInfo[];
  /** If the input is a packet capture, all its RTP streams. */
  readonly rtp?: readonly RtpStreamInfo[];
  /**
   * The container, if there is one. The next three members come with it, and
   * the last two also with EXIF orientation.
   */
  readonly container?: ContainerFormat;
  /** In seconds, or `null` if only reading all of a stream could tell. */
  readonly duration?: number | null;
  /** Degrees to turn the frames clockwise for showing. */
  readonly rotation?: 0 | 90 | 180 | 270;
  /** Whether to mirror them left to right, after turning them. */
  readonly flip?: boolean;
}
