/** From the bytes of a container to its video track. @module */
import { Recogniser } from "../../core/recognise.ts";
import {
  type ContainerFormat,
  HEAD_BYTES,
  SIGNATURE_BYTES,
} from "../../core/signatures.ts";
import { StreamSearch } from "../../core/stream_search.ts";
import { DEFAULT_CODEC } from "../../core/codecs.ts";
import type { RtpOptions } from "../../core/rtp/types.ts";
import type { ByteSource } from "./sources/source.ts";
import type { Container, ContainerOpener, TrackContext } from "./container.ts";
import type { Track } from "./track.ts";

/** ID3 tags may hold a cover picture. */
const MAX_TAG_BYTES = 8 * 2 ** 20;
/** So much of a stream is held while a pack is looked for. */
const MAX_HELD_BYTES = 2 ** 18;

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
  const format = await containerOf(source);
  if (!format || format === "hls") return undefined;
  return await openContainer(source, format, context);
}

/** What the signature of `source` says, if it is a container or a capture. */
export async function wrapperOf(
  source: ByteSource,
): Promise<ContainerFormat | "capture" | undefined> {
  const recogniser = new Recogniser(DEFAULT_CODEC);
  // A live stream's first picture may be tiny, and must not wait for more.
  recogniser.push(await source.read(0, SIGNATURE_BYTES));
  // Only ID3 tags take more than one round.
  for (let at = SIGNATURE_BYTES; !recogniser.decided && at < MAX_TAG_BYTES;) {
    const end = Math.max(HEAD_BYTES, 2 * at);
    const bytes = await source.read(at, end);
    recogniser.push(bytes);
    if ((at += bytes.length) < end) break;
  }
  const { signature, isJoined } = recogniser;
  if (isJoined && await hasPacks(source)) return "mpeg-ps";
  const format = signature?.format;
  if (typeof format !== "object" || format.kind === "raw") return undefined;
  return format.kind === "container" ? format.container : "capture";
}

/** Whether a program stream shows before a raw one does. */
async function hasPacks(source: ByteSource): Promise<boolean> {
  const search = new StreamSearch();
  const limit = source.size ?? MAX_HELD_BYTES;
  for (let at = 0; !search.decided && at < limit; at += HEAD_BYTES) {
    const bytes = await source.read(at, at + HEAD_BYTES);
    search.push(bytes);
    if (bytes.length < HEAD_BYTES) break;
  }
  return search.hasPacks;
}

/** The container of `source`, if it has one that can be read. */
export async function containerOf(
  source: ByteSource,
): Promise<ContainerFormat | undefined> {
  const wrapper = await wrapperOf(source);
  return wrapper === "capture" ? undefined : wrapper;
}

/**
 * Reads the headers and the index of a container, and leaves `source` open.
 *
 * @throws {DecodeError} If they cannot be read.
 */
export async function openContainer(
  source: ByteSource,
  format: ContainerFormat,
  context: TrackContext,
): Promise<Container> {
  const container = await (await READERS[format]())(source, context);
  return Object.assign(container, { source });
}

/**
 * Opens the best track that can be decoded. The track closes `source`.
 *
 * @throws {DecodeError} If there is none, or the container cannot be read.
 */
export async function openTrack(
  source: ByteSource,
  format: ContainerFormat,
  context: TrackContext,
): Promise<Track> {
  const [container, { readTrack }] = await Promise.all([
    openContainer(source, format, context),
    import("./container_track.ts"),
  ]);
  return await readTrack(container, context, () => source.close());
}

/**
 * As `openContainer`, for any input. A raw stream and a capture decode faster
 * without this.
 */
export async function openAny(
  source: ByteSource,
  context: TrackContext,
  rtp?: RtpOptions,
): Promise<Container> {
  const format = await wrapperOf(source);
  if (!format) {
    return (await import("./containers/raw/container.ts")).openRaw(
      source,
      context,
    );
  }
  if (format !== "capture") return await openContainer(source, format, context);
  const { openCapture } = await import("../rtp/capture_container.ts");
  return await openCapture(source, context, rtp);
}
