/** The containers that have no index, and are read by a `StreamDemuxer`. @module */
import { CODECS } from "../../../../core/codecs.ts";
import { DecodeError } from "../../../../core/errors.ts";
import type { PictureClock } from "../../../../core/framing/picture_clock.ts";
import type { StreamDemuxer } from "../../../../core/framing/stream_demuxer.ts";
import { NoVideo, UndecodedVideo } from "../../../../core/framing/undecoded.ts";
import { ByteReader } from "../../byte_reader.ts";
import type {
  Container,
  DemuxContext,
  PlayedVideo,
  TrackContext,
  TrackInfo,
} from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { once } from "../search.ts";
import { Pass, TICK } from "./pass.ts";
import { MIN_SKIP_BYTES, TimeSearch } from "./search.ts";
import { sampleTimes, TimeScan } from "./survey.ts";

/** A live stream is looked at in steps that do not wait for a later picture. */
const HEADER_STEP = 188;
/** So far a file is read on for streams that begin after the video. */
const OTHER_STREAMS_BYTES = 48 * 1024;
/** Up to this size a local file has all of its times read, which takes a second or two. */
const MAX_SCANNED_BYTES = 2 ** 29;
/** Scanning so many bytes costs less than one unit of `maxWork`. */
const SCANNED_BYTES_PER_WORK = 64;
/** A picture may have several units, each as long as `maxUnitBytes`. */
const MIN_PICTURE_LIMIT = 32 * 2 ** 20;

/**
 * Reads as far as it takes to know the video. `create` makes a demuxer that
 * refuses a picture of more than so many bytes.
 */
export async function openUnindexed(
  name: string,
  create: (maxBytes: number) => StreamDemuxer,
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const { maxUnitBytes, maxBufferBytes } = context.limits;
  const maxBytes = Math.min(
    Math.max(maxUnitBytes, MIN_PICTURE_LIMIT),
    maxBufferBytes,
  );
  const head = create(maxBytes);
  const { size } = source;
  const reader = ByteReader.forHeaders(source, context, name);
  const video = await findVideo(new Pass(head, reader));
  const { firstTime } = head.video;
  const isLocal = (source.url?.protocol ?? "file:") === "file:";
  const scan = isLocal && size! <= MAX_SCANNED_BYTES
    ? new TimeScan(create(maxBytes), firstTime!)
    : undefined;
  const search = new TimeSearch((offset, context) =>
    passOf(head.fork!(offset), context, offset)
  );
  const sample = once((context: DemuxContext) =>
    sampleTimes(
      size!,
      firstTime!,
      (at, near) => search.probe(at, near, context),
    )
  );
  /** That of the latest pass. It may come upon a jump that the samples missed. */
  let clock: Pick<PictureClock<never>, "jumped"> | undefined;
  /** That of the pass which reads sound. In a stream, sound shows only as it comes. */
  let heard: StreamDemuxer | undefined;
  const passOf = (demuxer: StreamDemuxer, context: DemuxContext, at = 0) =>
    new Pass(demuxer, new ByteReader(source, context, at), context.onAudio);
  return {
    name,
    get tracks(): readonly TrackInfo[] {
      return tracksOf(
        video,
        heard?.others.length! > head.others.length ? heard! : head,
      );
    },
    video,
    seekable: size !== undefined,
    tick: TICK,
    demux(context): Pass {
      const pass = passOf(create(maxBytes), context);
      if (context.onAudio) heard = pass.demuxer;
      if (!clock?.jumped) clock = pass.demuxer.video.clock;
      return pass;
    },
    async demuxAt(time, after, context): Promise<Pass | undefined> {
      if (!(size! > 2 * MIN_SKIP_BYTES) || firstTime === undefined) return;
      // A job that cannot afford the scan is not refused, but gets the samples.
      const scans = scan &&
        size! <= SCANNED_BYTES_PER_WORK * context.limits.maxWork;
      if (!scans && clock?.jumped) return undefined;
      const survey = scans
        ? await scan.extend(time / TICK, new ByteReader(source, context))
        : await sample(context);
      const pass = await search.find(
        survey,
        time / TICK,
        after / TICK,
        context,
      );
      clock = pass?.demuxer.video.clock ?? clock;
      return pass;
    },
  };
}

async function findVideo(pass: Pass): Promise<PlayedVideo | undefined> {
  const { demuxer: { video }, reader } = pass;
  try {
    while (!video.codec && await pass.step(HEADER_STEP));
    const end = reader.size === undefined ? 0 : OTHER_STREAMS_BYTES;
    while (reader.position < end && await pass.step());
  } catch (error) {
    if (error instanceof NoVideo) return undefined;
    if (error instanceof UndecodedVideo && !video.next()) {
      return { id: error.id, codec: undefined };
    }
    // A pass will come to the same fault, after the pictures before it.
    if (!video.codec || !(error instanceof DecodeError)) throw error;
  }
  const codec = video.next()?.codec ?? video.codec;
  return codec && { id: CODECS[codec].codec, codec };
}

function tracksOf(
  video: PlayedVideo | undefined,
  { others }: StreamDemuxer,
): readonly TrackInfo[] {
  const listed = !video?.codec && others.some(({ type }) => type === "video");
  if (!video || listed) return others;
  return [{ type: "video", codec: video.id }, ...others];
}
