/** Loads the playlists of HTTP Live Streaming (RFC 8216). @module */
import { getOptions, parse, setOptions, type types } from "hls-parser";
import { ByteBuffer } from "../../../../core/byte_buffer.ts";
import { DecodeError } from "../../../../core/errors.ts";
import {
  CLOCK_RANGE,
  TICKS_PER_SECOND,
} from "../../../../core/framing/picture_clock.ts";
import { pastLimit } from "../../../../core/limits.ts";
import { workOfBytes } from "../../../stage/pacer.ts";
import { bitstreamOf } from "../../codec_names.ts";
import type { TrackContext } from "../../container.ts";
import { HttpResource } from "../../sources/http.ts";

export const NAME = "HLS playlist";
/** The microseconds after which the clock of a transport stream wraps. */
export const WRAP: number = 1e6 * CLOCK_RANGE / TICKS_PER_SECOND;

/** A day of two-second segments, each with a signed URL, takes less. */
const MAX_BYTES = 16 * 2 ** 20;
const MAX_SEGMENTS = 100_000;
const MAX_VARIANTS = 256;
const MAX_LINE_LENGTH = 8192;
/** The parser gets only these tags, so that a fault in another costs nothing. */
const USED_TAGS =
  /^#EXT(INF|-X-(STREAM-INF|TARGETDURATION|MEDIA-SEQUENCE|PLAYLIST-TYPE|ENDLIST|BYTERANGE|DISCONTINUITY|GAP|KEY|MAP))(:|$)/;
/** Sample entries of video, among the CODECS of a variant. */
const VIDEO_CODEC = /^(avc|hvc|hev|dv|da|vp0|av0|vvc|vvi|mp4v|mjpg)/;

/** A file, or a range of it. */
export interface Resource {
  readonly url: URL;
  readonly start: number;
  readonly end: number;
}

/** A media segment. Times are in microseconds. */
export interface Segment extends Resource {
  readonly duration: number;
  /** The header of fragmented MP4. */
  readonly map: Resource | undefined;
  /** Whether its times need not go on from those of the segment before. */
  readonly discontinuity: boolean;
  /** Whether the server says that it does not have it. */
  readonly gap: boolean;
  readonly encrypted: boolean;
}

/** A media playlist, as it was at one time. */
export interface Playlist {
  /** Where it can be loaded again. */
  readonly url: URL | undefined;
  readonly segments: readonly Segment[];
  /** The number of the first segment. */
  readonly sequence: number;
  /** In microseconds, no segment is longer. */
  readonly target: number;
  /** Whether segments will be added, and whether old ones are then taken away. */
  readonly live: boolean;
  readonly slides: boolean;
  /** The CODECS of its variant. */
  readonly codecs: readonly string[];
  /** Gives the URL of the variant's playlist of sound, if it has one and sound is asked for. */
  readonly locateAudio?: () => URL;
}

/** Reads a playlist. Of a master playlist it loads the best variant. */
export async function readPlaylist(
  stream: ReadableStream<Uint8Array>,
  base: URL | undefined,
  context: TrackContext,
  codecs?: readonly string[],
): Promise<Playlist> {
  const playlist = parseText(await readText(stream, context), context.audio);
  if (!playlist.isMasterPlaylist) {
    const media = playlist as types.MediaPlaylist;
    const segments = media.segments.filter(({ uri }) => uri)
      .map((segment) => segmentOf(segment, base));
    const longest = segments.reduce((most, s) => Math.max(most, s.duration), 0);
    return {
      url: base,
      segments,
      sequence: media.mediaSequenceBase || 0,
      target: 1e6 * media.targetDuration || longest,
      live: !media.endlist && media.playlistType !== "VOD",
      slides: !media.playlistType && !!media.mediaSequenceBase,
      codecs: codecs ?? [],
    };
  }
  const { variants } = playlist as types.MasterPlaylist;
  const variant = !codecs && bestOf(variants, context);
  if (!variant) throw invalid("leads to no list of segments");
  const url = resolve(variant.uri, base);
  const { uri } = variant.audio.find(({ isDefault }) => isDefault) ??
    variant.audio[0] ?? {};
  const locateAudio = uri ? () => resolve(uri, base) : undefined;
  return {
    ...await loadPlaylist(url, context, codecsOf(variant)),
    locateAudio,
  };
}

/** Fetches a media playlist. */
export async function loadPlaylist(
  url: URL,
  context: TrackContext,
  codecs: readonly string[],
): Promise<Playlist> {
  const resource = new HttpResource(url, context);
  try {
    const stream = resource.stream(0, Infinity, await resource.request());
    return await readPlaylist(stream, resource.url, context, codecs);
  } finally {
    resource.close();
  }
}

async function readText(
  stream: ReadableStream<Uint8Array>,
  { limits: { maxBufferBytes }, spend }: TrackContext,
): Promise<string> {
  const bytes = new ByteBuffer();
  for await (const chunk of stream) {
    spend(workOfBytes(chunk.length));
    bytes.append(chunk);
    if (bytes.length > maxBufferBytes) {
      throw pastLimit(`The ${NAME}`, "maxBufferBytes", maxBufferBytes);
    }
    if (bytes.length > MAX_BYTES) throw tooLong(`${MAX_BYTES} bytes`);
  }
  return new TextDecoder().decode(bytes.take());
}

function parseText(
  text: string,
  audio = false,
): types.MasterPlaylist | types.MediaPlaylist {
  if (!/^\s*#EXTM3U/.test(text)) throw invalid("does not begin with #EXTM3U");
  const lines = ["#EXTM3U"];
  let left = text.includes("#EXT-X-STREAM-INF") ? MAX_VARIANTS : MAX_SEGMENTS;
  const limit = left;
  let announced = false;
  for (const [line] of text.matchAll(/\S[^\r\n]*/g)) {
    const isUri = line[0] !== "#";
    const isSound = audio &&
      /^#EXT-X-MEDIA:.*TYPE=AUDIO/.test(line.slice(0, MAX_LINE_LENGTH));
    if (isUri ? !announced : !USED_TAGS.test(line.trimEnd()) && !isSound) {
      continue;
    }
    if (line.length > MAX_LINE_LENGTH) throw invalid("has too long a line");
    const announces = /^#EXT(INF|-X-STREAM-INF)/.test(line);
    if (announces && left-- === 0 || lines.length > 5 * limit) {
      throw tooLong(`${limit} entries`);
    }
    announced = announces || announced && !isUri;
    lines.push(line);
  }
  // Most servers break some rule that playback does not depend on.
  const { strictMode, silent } = getOptions();
  setOptions({ strictMode: false, silent: true });
  try {
    return parse(lines.join("\n"));
  } catch {
    throw invalid("has a tag that cannot be read");
  } finally {
    setOptions({ strictMode, silent });
  }
}

function segmentOf(segment: types.Segment, base: URL | undefined): Segment {
  const { duration, map, discontinuity, gap, key } = segment;
  return {
    ...resourceOf(segment, base),
    duration: duration > 0 && duration < 1e9 ? Math.round(1e6 * duration) : 0,
    map: map?.uri ? resourceOf(map, base) : undefined,
    discontinuity: !!discontinuity,
    gap: !!gap,
    encrypted: !!key && key.method !== "NONE",
  };
}

function resourceOf(
  { uri, byterange }: { uri: string; byterange?: types.Byterange },
  base: URL | undefined,
): Resource {
  const start = Math.max(byterange?.offset || 0, 0);
  const end = start + (byterange?.length ?? Infinity);
  if (!Number.isSafeInteger(start) || !(end > start)) {
    throw invalid("has a byte range that cannot be read");
  }
  return { url: resolve(uri, base), start, end };
}

/** Only a playlist that is itself a local file may name one. */
function resolve(uri: string, base: URL | undefined): URL {
  if (!URL.canParse(uri, base)) {
    throw invalid(
      base
        ? "has a URL that cannot be read"
        : "has relative URLs: give its own",
    );
  }
  const url = new URL(uri, base);
  const local = url.protocol === "file:" && base?.protocol === "file:" &&
    url.host === base.host;
  if (local || /^https?:$/.test(url.protocol)) return url;
  throw new DecodeError(
    "unsupported",
    `The ${NAME} names a local file, or another URL that is not HTTP`,
  );
}

/** The variant with the most bits among those that can be decoded within the limits. */
function bestOf(
  variants: readonly types.Variant[],
  { limits }: TrackContext,
): types.Variant | undefined {
  const rank = (variant: types.Variant): number => {
    const ids = codecsOf(variant);
    const video = ids.find((id) => VIDEO_CODEC.test(id));
    const { width = 0, height = 0 } = variant.resolution ?? {};
    if (!video && ids.length > 0 && !width) return 0;
    if (video && !bitstreamOf(video)) return 1;
    const fits = width <= limits.maxWidth && height <= limits.maxHeight &&
      width * height <= limits.maxPixels;
    return fits ? 3 : 2;
  };
  return variants.filter(({ uri }) => typeof uri === "string")
    .sort((a, b) => rank(b) - rank(a) || b.bandwidth - a.bandwidth || 0)[0];
}

function codecsOf({ codecs }: types.Variant): string[] {
  return `${codecs ?? ""}`.split(",").map((id) => id.trim().slice(0, 4))
    .filter(Boolean);
}

function invalid(what: string): DecodeError {
  return new DecodeError("invalid", `The ${NAME} ${what}`);
}

function tooLong(limit: string): DecodeError {
  return new DecodeError("limit", `The ${NAME} has more than ${limit}`);
}
