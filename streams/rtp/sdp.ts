import { parse } from "sdp-transform";
import { DecodeError } from "../../core/errors.ts";
import { type AudioTrack, STATIC_AUDIO } from "../../core/rtp/audio.ts";
import { PAYLOAD_FORMATS, STATIC_VIDEO } from "../../core/rtp/formats.ts";
import type { RtpTrack, Size } from "../../core/rtp/types.ts";

/** A video format of a session description, with what its `m=` section says. */
export interface SdpTrack extends RtpTrack {
  /** Ticks of the RTP timestamp in a second. */
  readonly clockRate: number;
  /** The `a=fmtp` parameters, with their names in lower case. */
  readonly parameters: Readonly<Record<string, string>>;
  /** The transport in upper case, such as `"RTP/AVP"`. */
  readonly protocol: string;
  /** The port that RTP is sent to. RTSP servers write 0. */
  readonly port: number;
  /** The address that RTP is sent to, from `c=`. */
  readonly address?: string;
  /** `a=control`, as it is written. */
  readonly control?: string;
}

/** What playback needs of a session description. */
export interface SessionDescription {
  /** The session's own `a=control`, as it is written. */
  readonly control?: string;
  /** Each video format, decodable or not, in the order of the description. */
  readonly tracks: readonly SdpTrack[];
}

/** The parts of sdp-transform's result that are used. It makes digits numbers. */
interface Section {
  readonly control?: string | number;
  readonly connection?: { readonly ip?: string | number };
  readonly rtp?: {
    payload: number;
    codec: string | number;
    rate?: number;
    encoding?: number;
  }[];
  readonly fmtp?: { payload: number; config: string | number }[];
  readonly ext?: { value: number; uri: string | number }[];
  /** The attributes that it does not know. */
  readonly invalid?: { value: string }[];
  readonly type?: string;
  readonly port?: number;
  readonly protocol?: string;
  readonly payloads?: string | number;
}

/** Browsers write about 10 kB. */
const MAX_LENGTH = 2 ** 18;
const MAX_TRACKS = 256;
/** An `a=fmtp` under another track is copied for each that lacks one, so it is bounded. */
const MAX_BORROWED_LENGTH = 2048;
/** Encoding names that senders use in place of the registered ones. */
const ALIASES = new Map([["hevc", "h265"], ["av1x", "av1"], ["ps", "mp2p"]]);
/** Formats that repair a video, and are none themselves. */
const REPAIR = /^(rtx|red|ulpfec|flexfec.*)$/;

/**
 * Reads the video tracks of a session description (RFC 8866). It skips lines
 * that it cannot read, as cameras write many. With `audio`, the tracks of sound follow.
 *
 * @example Find a camera's payload type
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseSdp } from "@framepipe/decoder/rtp";
 *
 * const { tracks } = parseSdp("m=video 0 RTP/AVP 96\na=rtpmap:96 H264/90000");
 * assert.equal(tracks[0].codec, "h264");
 * assert.equal(tracks[0].payloadType, 96);
 * ```
 *
 * @throws {DecodeError} If `sdp` has no `m=` line, or is longer than 256 KiB.
 */
export function parseSdp(
  sdp: string | Uint8Array,
  { audio }: { readonly audio?: boolean } = {},
): SessionDescription {
  const video = videoOf(sectionsOf(sdp));
  return audio
    ? { ...video, tracks: [...video.tracks, ...audioTracksOf(sdp)] }
    : video;
}

/** Each format of sound in a description. */
export function audioTracksOf(
  sdp: string | Uint8Array,
): (SdpTrack & AudioTrack)[] {
  const session = sectionsOf(sdp);
  return session.media.filter(({ type }) => type === "audio").slice(0, 8)
    .flatMap((media) => {
      const formats = formatsOf(media);
      return payloadTypesOf(media).map((type) => {
        const format = formats.get(type) ?? {};
        const map = format.map ??
          { payload: type, codec: STATIC_AUDIO[type] ?? "unknown", rate: 8000 };
        const track = trackOf(
          type,
          { ...format, map },
          commonOf(media, session, {}),
        );
        return {
          ...track,
          type: "audio" as const,
          channels: Number(map.encoding) || 1,
        };
      });
    });
}

function sectionsOf(sdp: string | Uint8Array): Section & { media: Section[] } {
  if (sdp?.length > MAX_LENGTH) {
    const reason = `The SDP is longer than the limit of ${MAX_LENGTH} bytes`;
    throw new DecodeError("limit", reason);
  }
  const lines = (typeof sdp === "string" ? sdp : toText(sdp)).split(/[\r\n]+/);
  const session: Section & { media: Section[] } = parse(
    lines.flatMap(tidy).join("\n"),
  );
  if (session.media.length === 0) {
    throw new DecodeError("unrecognized", "The SDP has no m= line");
  }
  return session;
}

function videoOf(session: Section & { media: Section[] }): SessionDescription {
  // Some cameras put the video's lines under another track.
  const sections = [session, ...session.media];
  // Audio may have the same number, so a foreign line must look like video.
  const foreign = formatsOf({
    rtp: sections.flatMap(({ rtp }) => rtp ?? [])
      .filter(({ rate }) => rate === 90_000),
    fmtp: sections.flatMap(({ fmtp }) => fmtp ?? [])
      .filter(({ config }) => /sprop-|packetization-mode/i.test(`${config}`)),
  });
  const shared = extensionsOf(session);
  const tracks: SdpTrack[] = [];
  for (const media of session.media.filter(({ type }) => type === "video")) {
    const own = formatsOf(media);
    const types = payloadTypesOf(media).slice(0, MAX_TRACKS - tracks.length);
    if (types.length === 0) continue;
    const common = commonOf(media, session, {
      ...shared,
      ...extensionsOf(media),
    });
    for (const type of types) {
      const map = own.get(type)?.map ?? foreign.get(type)?.map;
      const config = own.get(type)?.config ??
        foreign.get(type)?.config?.slice(0, MAX_BORROWED_LENGTH);
      tracks.push(trackOf(type, { map, config }, common));
    }
  }
  return {
    control: session.control?.toString(),
    tracks: tracks.filter(({ codec }) => !REPAIR.test(codec)),
  };
}

/** What the lines of a section say about one payload type. */
interface Format {
  map?: NonNullable<Section["rtp"]>[number];
  config?: string;
}

/** What all tracks of an `m=` section have. */
type Common = Omit<
  SdpTrack,
  "codec" | "payloadType" | "clockRate" | "parameters"
>;

function formatsOf({ rtp = [], fmtp = [] }: Section): Map<number, Format> {
  const formats = new Map<number, Format>();
  const of = (type: number): Format =>
    formats.get(type) ?? formats.set(type, {}).get(type)!;
  for (const line of rtp) of(line.payload).map ??= line;
  for (const { payload, config } of fmtp) {
    of(payload).config = `${of(payload).config ?? ""}${config};`;
  }
  return formats;
}

/** RFC 8285 allows no more ids than this takes. */
function extensionsOf({ ext = [] }: Section): Record<string, number> {
  return Object.fromEntries(
    ext.slice(0, 255).map(({ uri, value }) => [uri, value]),
  );
}

function commonOf(
  media: Section,
  session: Section,
  extensions: Record<string, number>,
): Common {
  const size = sizeOf(media);
  return {
    protocol: `${media.protocol}`,
    port: Number(media.port),
    // A multicast address has its time to live behind it.
    address: (media.connection?.ip ?? session.connection?.ip)?.toString()
      .split("/", 1)[0],
    control: media.control?.toString(),
    width: size?.width,
    height: size?.height,
    ...Object.keys(extensions).length > 0 && { extensions },
  };
}

function trackOf(
  payloadType: number,
  { map, config = "" }: Format,
  common: Common,
): SdpTrack {
  const parameters = parametersOf(config);
  const name = map?.codec.toString().slice(0, 64).toLowerCase()
    .replace(/^h\.(?=26)/, "h");
  const codec = ALIASES.get(name!) ?? name ?? STATIC_VIDEO[payloadType] ??
    [...PAYLOAD_FORMATS].find(([, row]) => row.parameter! in parameters)?.[0] ??
    "unknown";
  const track = { codec, payloadType, parameters };
  const format = PAYLOAD_FORMATS.get(codec);
  const size = format?.sizeOf ? format.sizeOf(track) : common;
  const clockRate = Number(map?.rate) || 90_000;
  return {
    ...track,
    ...common,
    clockRate,
    width: size?.width,
    height: size?.height,
  };
}

/** By `a=x-dimensions:W,H`, or by `a=framesize:TYPE W-H` of 3GPP TS 26.234. */
function sizeOf({ invalid }: Section): Size | undefined {
  const size = /(\d+) ?[-,x] ?(\d+)$/.exec(invalid?.[0].value.slice(-32) ?? "");
  return size ? { width: Number(size[1]), height: Number(size[2]) } : undefined;
}

function payloadTypesOf({ payloads }: Section): number[] {
  const types = `${payloads}`.split(" ").filter((word) => /^\d+$/.test(word));
  return [...new Set(types.map(Number))].filter((type) => type < 128);
}

/** sdp-transform's own would turn a profile-level-id of 420029 into a number. */
function parametersOf(config: string): Record<string, string> {
  return Object.fromEntries(
    // Some part them by blanks alone.
    config.split(/;| (?=[a-z][\w-]* ?=[^=])/i).filter((pair) =>
      pair.includes("=")
    ).map((pair) => {
      const [name, ...value] = pair.split("=");
      return [name.trim().toLowerCase(), value.join("=").trim()];
    }),
  );
}

/** Respells a line for sdp-transform, which is strict. Unused lines go. */
function tidy(line: string): string[] {
  // `\s` covers the byte order mark and the no-break space too.
  const [, type, value] = /^ ?([acm]) ?= ?(.*)/i.exec(
    line.replace(/[\s\0]+/g, " ").trimEnd(),
  ) ?? [];
  switch (type?.toLowerCase()) {
    case "c":
      return [`c=${value.slice(0, 256).replace(/^in ip/i, "IN IP")}`];
    case "m": {
      const [media, port = "", ...rest] = value.split(" ");
      const words = [media.toLowerCase(), parseInt(port) || 0];
      return [`m=${words.join(" ")} ${rest.join(" ").toUpperCase()}`];
    }
    case "a": {
      const [, name, rest] =
        /^(rtpmap|fmtp|extmap|control|x-dimensions|framesize) ?: ?(.*)/i.exec(
          value,
        ) ??
          [];
      // sdp-transform takes quadratic time on some lines that are long and wrong.
      if (/^(rtp|ext)map/i.test(value) && value.length > 256) return [];
      // Some put a semicolon after the payload type.
      return name
        ? [`a=${name.toLowerCase()}:${rest.replace(/^(\d+);/, "$1 ")}`]
        : [];
    }
  }
  return [];
}

/** Windows' editors and shell also save as UTF-16. */
function toText(bytes: Uint8Array): string {
  if (!(bytes instanceof Uint8Array)) {
    throw new TypeError(
      `Cannot read the SDP as it must be a string or a Uint8Array: received ${typeof bytes}`,
    );
  }
  const mark = bytes[0] << 8 | bytes[1];
  if (mark === 0xfffe) return new TextDecoder("utf-16le").decode(bytes);
  return new TextDecoder(mark === 0xfeff ? "utf-16be" : "utf-8").decode(bytes);
}
