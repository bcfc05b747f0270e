import type { Codec } from "../../core/process/simple_codec.ts";
import type { ColorSpace } from "../../core/color_space.ts";
import type { ContainerFormat } from "../../core/recognise.ts";
import { JoinedSniffer } from "../../core/joined_formats.ts";
import type { Limits } from "../../core/limits.ts";
import type { RtpStreamInfo } from "../../core/rtp/types.ts";
import { openProbe } from "../codecs/kits.ts";
import type { SourceOptions, VideoSource } from "../input/sources/source.ts";
import { LazyStage } from "../stage/lazy_stage.ts";
import type { CaptureOptions, NalStreamOptions } from "./options.ts";
import { StageStream } from "../stage/stage_stream.ts";

/** What a stream's headers say about its first picture. */
export interface StreamInfo {
  /** The codec. */
  readonly codec: Codec;
  /** The codec string of RFC 6381 and WebCodecs, such as `"avc1.64001f"`. */
  readonly codecString: string;
  /** The declared profile, such as `"High"`. */
  readonly profile: string;
  /** The declared level, such as `"3.1"` or `"1b"`. Only H.264 has one. */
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

/** Options for {@linkcode probe}. */
export interface ProbeOptions
  extends
    Pick<NalStreamOptions, "description">,
    Limits,
    CaptureOptions,
    SourceOptions {}

/**
 * Describes a stream without decoding a picture. It reads up to the headers of
 * the first one, and then cancels `source`; a capture is read whole. Streams
 * that use a tool which framepipe lacks, or that are past a limit, are described
 * too; limits shape `memory`.
 *
 * @example Read a file's size
 * ```ts
 * import assert from "node:assert/strict";
 * import { probe } from "@framepipe/decoder";
 *
 * const info = await probe((await Deno.open("fixtures/demo.264")).readable);
 * assert.equal(info.profile, "High");
 * console.log(`${info.width}x${info.height}`);
 * ```
 *
 * @throws {DecodeError} If the input is no video that is known, or has no headers.
 */
export async function probe(
  source: VideoSource,
  options: ProbeOptions = {},
): Promise<StreamInfo> {
  const { containerOf, openSource } = await import(
    "../input/sources/source.ts"
  );
  const { description, signal } = options;
  const bytes = await openSource(source, options);
  const close = (): void => bytes.close();
  signal?.addEventListener("abort", close);
  try {
    signal?.throwIfAborted();
    const format = description ? undefined : await containerOf(bytes);
    if (!format) return await probeStream(bytes.stream(), options);
    const { probeContainer } = await import("../input/probe.ts");
    return await probeContainer(bytes, format, options);
  } finally {
    close();
    signal?.removeEventListener("abort", close);
    signal?.throwIfAborted();
  }
}

async function probeStream(
  input: ReadableStream<Uint8Array>,
  options: ProbeOptions,
): Promise<StreamInfo> {
  const sniffer = new JoinedSniffer();
  const stage = new LazyStage<Uint8Array, StreamInfo>((chunk) => {
    if (options.description) return openProbe("h264", options);
    if (chunk) sniffer.push(chunk);
    if (sniffer.isCapture) {
      return import("../rtp/capture_stage.ts")
        .then(({ probeCapture }) => probeCapture(options));
    }
    if (chunk && !sniffer.decided) return undefined;
    return openProbe(sniffer.verdict(), options);
  });
  const { readable, writable } = new StageStream(stage, "bytes");
  // A failure of the source reaches the reader below.
  const piped = input.pipeTo(writable).catch(() => {});
  const reader = readable.getReader();
  try {
    // The stage gives a description or throws; it never just ends.
    const info = (await reader.read()).value!;
    await reader.cancel();
    return info;
  } finally {
    await piped;
  }
}
