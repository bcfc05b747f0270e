/** HTTP Live Streaming, whose segments are read by their own containers' readers. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { codecName, ENCRYPTED, unsupportedCodec } from "../../codec_names.ts";
import type {
  Container,
  ContainerOpener,
  Demuxer,
  TrackContext,
  TrackInfo,
} from "../../container.ts";
import { timesOnly } from "../../measure.ts";
import type { ByteSource } from "../../sources/source.ts";
import { StreamSource } from "../../sources/stream_source.ts";
import { HlsDemuxer, type Listing, type OpenRun, Seeks } from "./demuxer.ts";
import { NAME, type Playlist, readPlaylist } from "./playlist.ts";
import { type Downloads, Run } from "./run.ts";
import { firstSegments, SegmentCursor } from "./segments.ts";

/** Sample entries of sound, among the CODECS of a variant. */
const AUDIO_CODEC = /^(mp4a|[ae]c-3|opus|flac|alac)$/i;

/** A last segment of more microseconds is not fetched to learn where it ends. */
const MAX_MEASURED = 30e6;

/** Recognises and opens the bytes of segments. Nothing, if they are in no container. */
export type SegmentOpener = (
  source: ByteSource,
  context: TrackContext,
) => Promise<Container | undefined>;

/** The opener of playlists. */
export function hlsOpener(openSegments: SegmentOpener): ContainerOpener {
  return async (source, outer) => {
    // Whoever uploads a file must not be able to make the server send requests.
    if (!source.url && !outer.fetch) {
      throw new DecodeError(
        "unsupported",
        `Cannot follow an ${NAME} that comes as bytes: give its URL, or the option "fetch"`,
      );
    }
    // That holds too for an upload that was saved, under a name that the server chose.
    if (
      source.url?.protocol === "file:" && !/\.m3u8?$/i.test(source.url.pathname)
    ) {
      throw new DecodeError(
        "unsupported",
        `Cannot follow an ${NAME} in a local file whose name does not end in .m3u8 or .m3u`,
      );
    }
    const bound = endsWith(source);
    const context = bound(outer);
    const playlist = await readPlaylist(source.stream(), source.url, context);
    const segments = firstSegments(playlist);
    const downloads = { live: playlist.live, open: new Set<Run>() };
    const listing: Listing = {
      playlist,
      segments,
      openRun: (cursor, context) =>
        openRun(cursor, downloads, openSegments, context),
    };
    const cursor = new SegmentCursor(playlist, segments, 0, context);
    if ((await cursor.peek())?.encrypted) {
      const video = { id: ENCRYPTED, codec: undefined };
      const tracks = [{ type: "video", codec: codecName(ENCRYPTED) } as const];
      return { name: NAME, tracks, video, seekable: false, demux: neverRead };
    }
    let head: OpenRun | undefined;
    while (!head?.container && await cursor.peek()) {
      head = await listing.openRun(cursor, context);
    }
    if (!head?.container) {
      throw new DecodeError("truncated", `The ${NAME} has no segment to read`);
    }
    const { tracks, video } = head.container;
    const last = segments.at(-1);
    const seeks = new Seeks(listing);
    const separate = playlist.locateAudio &&
      separateAudio(playlist, tracks)[0] &&
      await import("./rendition.ts");
    return {
      name: NAME,
      tracks: [...tracks, ...separateAudio(playlist, tracks)],
      video,
      seekable: !playlist.live,
      async duration(outer): Promise<number | undefined> {
        if (playlist.live) return undefined;
        // The playlist's times are rounded, and may be those of the sound.
        const end = last!.duration <= MAX_MEASURED &&
          await seeks.end(timesOnly({ name: NAME }, bound(outer)));
        return end || last!.time + last!.duration;
      },
      demux(context): Demuxer {
        const open = head;
        head = undefined;
        const demuxer = open
          ? new HlsDemuxer(listing, cursor, bound(context), open)
          : seeks.from(0, bound(context));
        if (separate && context.onAudio) {
          demuxer.rendition = new separate.Rendition(
            playlist.locateAudio!,
            bound(context),
          );
        }
        return demuxer;
      },
      demuxAt: (time, after, context) =>
        seeks.find(time, after, bound(context)),
    };
  };
}

function neverRead(): Demuxer {
  throw unsupportedCodec(ENCRYPTED);
}

/** Makes contexts whose requests and timers end when `source` is closed. */
function endsWith(
  source: ByteSource,
): <C extends TrackContext>(context: C) => C {
  const closing = new AbortController();
  const close = source.close.bind(source);
  source.close = (): void => {
    closing.abort();
    close();
  };
  return (context) => ({
    ...context,
    signal: AbortSignal.any([closing.signal, context.signal ?? []].flat()),
  });
}

/** Sound that lies in a playlist of its own. */
function separateAudio(
  { codecs, locateAudio }: Playlist,
  tracks: readonly TrackInfo[],
): TrackInfo[] {
  if (tracks.some(({ type }) => type === "audio")) return [];
  const names = codecs.filter((id) => AUDIO_CODEC.test(id)).map((id) =>
    codecName(id)
  );
  if (locateAudio) names[0] ??= "unknown";
  return names.map((codec) => ({ type: "audio", codec }));
}

async function openRun(
  cursor: SegmentCursor,
  downloads: Downloads,
  openSegments: SegmentOpener,
  context: TrackContext,
): Promise<OpenRun> {
  const first = cursor.listed!;
  if (first.encrypted) throw unsupportedCodec(ENCRYPTED);
  const run = new Run(cursor, downloads, context);
  const source = new StreamSource(run.stream(), context.limits.maxBufferBytes);
  if (first.gap) {
    cursor.advance();
    return { first, run, source, container: undefined };
  }
  try {
    const container = await openSegments(source, context);
    if (container) return { first, run, source, container };
    throw new DecodeError(
      "unrecognized",
      `The segments of the ${NAME} are neither MPEG-TS nor MP4`,
    );
  } catch (error) {
    source.close();
    if (!run.lostSegment) throw error;
    return { first, run, source, container: undefined };
  }
}
