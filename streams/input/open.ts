/** Tells what a source is, and opens it with the reader for that. @module */
import { DEFAULT_CODEC } from "../../core/codecs.ts";
import { Recogniser } from "../../core/recognise.ts";
import {
  type ContainerFormat,
  type Format,
  HEAD_BYTES,
  SIGNATURE_BYTES,
} from "../../core/signatures.ts";
import { DecoderContext } from "../decode/context.ts";
import type { CaptureOptions, DecoderOptions } from "../decode/options.ts";
import type { Container, ContainerOpener, TrackContext } from "./container.ts";
import type { ByteSource, SourceOptions } from "./sources/source.ts";

/** ID3 tags may hold a cover picture. */
const MAX_TAG_BYTES = 8 * 2 ** 20;
/** The steps in which a file and a stream are looked at, past their heads. */
const FILE_STEP = 64 * 1024;
const STREAM_STEP = 256;

/** The one reader of each container, which is loaded on use. */
const READERS: Record<ContainerFormat, () => Promise<ContainerOpener>> = {
  "mpeg-ts": async () =>
    (await import("./containers/unindexed/transport_stream.ts"))
      .openTransportStream,
  "mpeg-ps": async () =>
    (await import("./containers/unindexed/program_stream.ts"))
      .openProgramStream,
  "dhav": async () => (await import("./containers/unindexed/dhav.ts")).openDhav,
  "hls": async () =>
    (await import("./containers/hls/container.ts")).hlsOpener(openSegments),
  "ivf": async () => (await import("./containers/ivf/container.ts")).openIvf,
  "matroska": async () =>
    (await import("./containers/matroska/container.ts")).openMatroska,
  "mp4": async () => (await import("./containers/mp4/container.ts")).openMp4,
  "heif": async () => (await import("./containers/heif/container.ts")).openHeif,
  "avi": async () => (await import("./containers/avi/container.ts")).openAvi,
  "flv": async () => (await import("./containers/flv/container.ts")).openFlv,
  "ogg": async () => (await import("./containers/ogg/container.ts")).openOgg,
};

/** Opens the segments of a playlist, which cannot be another playlist. */
async function openSegments(
  source: ByteSource,
  context: TrackContext,
): Promise<Container | undefined> {
  const format = await formatOf(source).catch((error) => {
    if (error?.code !== "unrecognized") throw error;
  });
  if (format?.kind !== "container" || format.container === "hls") return;
  return await openContainer(source, format, context);
}

/**
 * What `source` is. All that reads it afterwards is given this verdict.
 *
 * @throws {DecodeError} If it is empty, or of a kind that cannot be read.
 */
export async function formatOf(
  source: ByteSource,
  { codec, description }: Pick<DecoderOptions, "codec" | "description"> = {},
): Promise<Format> {
  if (description) return { kind: "raw", codec: codec ?? DEFAULT_CODEC };
  const recogniser = new Recogniser(codec);
  const isFile = source.size !== undefined;
  // A live stream's first picture may be tiny, and must not wait for more.
  for (let at = 0, step = SIGNATURE_BYTES; at < MAX_TAG_BYTES;) {
    const bytes = await source.read(at, at += step);
    recogniser.push(bytes);
    if (bytes.length < step) break;
    if (isFile ? recogniser.finished : recogniser.decided) break;
    if (isFile) step = at < HEAD_BYTES ? HEAD_BYTES : FILE_STEP;
    else if (at >= HEAD_BYTES) step = STREAM_STEP;
  }
  return recogniser.format();
}

/** What a reader needs of a caller's options. Its work counts as that of `decoder`. */
export function trackContextOf(
  options: DecoderOptions & SourceOptions & CaptureOptions,
  { limits, spend }: DecoderContext = new DecoderContext(options),
): TrackContext {
  const { fetch, timeout, reconnect, signal, rtp } = options;
  return { fetch, timeout, reconnect, signal, rtp, limits, spend };
}

/**
 * Reads the headers and the index, and leaves `source` open. A raw stream and a
 * capture can be read as containers too, but decode faster without this.
 *
 * @throws {DecodeError} If they cannot be read.
 */
export async function openContainer(
  source: ByteSource,
  format: Format,
  context: TrackContext,
): Promise<Container> {
  if (format.kind === "raw") {
    const { openRaw } = await import("./containers/raw/container.ts");
    return await openRaw(format.codec, source, context);
  }
  if (format.kind === "capture") {
    const { openCapture } = await import("../rtp/capture_container.ts");
    return await openCapture(source, context, context.rtp);
  }
  const open = await READERS[format.container]();
  return Object.assign(await open(source, context), { source });
}
