import { parse } from "sdp-transform";
import { DecodeError } from "../../core/errors.ts";
import { STATIC_VIDEO } from "../../core/rtp/formats.ts";
import { KnownSets } from "../../core/rtp/h26x/known_sets.ts";
import type { RtpTrack } from "../../core/rtp/types.ts";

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
  readonly rtp?: { payload: number; codec: string | number; rate?: number }[];
  readonly fmtp?: { payload: number; config: string | number }[];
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
/** Formats that repair a video, and are none themselves. */
const REPAIR = /^(rtx|red|ulpfec|flexfec.*)$/;

/**
 * Reads the video tracks of a session description (RFC 8866). It skips lines
 * that it cannot read, as cameras write many.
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
export function parseSdp(sdp: string | Uint8Array): SessionDescription {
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
  // Some cameras put the video's lines under another track.
  const everywhere = {
    rtp: [session, ...session.media].flatMap((section) => section.rtp ?? []),
    fmtp: [session, ...session.media].flatMap((section) => section.fmtp ?? []),
  };
  const tracks = session.media.filter(({ type }) => type === "video")
    .flatMap((media) => payloadTypesOf(media).map((type) => ({ media, type })))
    .slice(0, MAX_TRACKS)
    .map(({ media, type }) => trackOf(type, media, session, everywhere))
    .filter(({ codec }) => !REPAIR.test(codec));
  return { control: session.control?.toString(), tracks };
}

function trackOf(
  payloadType: number,
  media: Section,
  session: Section,
  everywhere: Section,
): SdpTrack {
  const matches = (line: { payload: number }): boolean =>
    line.payload === payloadType;
  const map = media.rtp?.find(matches) ??
    everywhere.rtp?.find((line) => matches(line) && line.rate === 90_000);
  // Audio may have the same number, so a foreign line must look like video.
  const fmtp = media.fmtp?.some(matches)
    ? media.fmtp.filter(matches)
    : everywhere.fmtp!.filter((line) =>
      matches(line) && /sprop-|packetization-mode/i.test(`${line.config}`)
    );
  const parameters = parametersOf(fmtp.map(({ config }) => config).join(";"));
  const codec =
    map?.codec.toString().toLowerCase().replace(/^h\.(?=26)/, "h") ??
      STATIC_VIDEO[payloadType] ??
      ("sprop-parameter-sets" in parameters ? "h264" : "unknown");
  const track = { codec, payloadType, parameters };
  const size = codec === "h264"
    ? new KnownSets(track).sps?.visible
    : sizeOf(media);
  return {
    ...track,
    clockRate: Number(map?.rate) || 90_000,
    protocol: `${media.protocol}`,
    port: Number(media.port),
    // A multicast address has its time to live behind it.
    address: (media.connection?.ip ?? session.connection?.ip)?.toString()
      .split("/")[0],
    control: media.control?.toString(),
    width: size?.width,
    height: size?.height,
  };
}

/** By `a=x-dimensions:W,H`, or by `a=framesize:TYPE W-H` of 3GPP TS 26.234. */
function sizeOf(
  { invalid }: Section,
): { width: number; height: number } | undefined {
  const size = /(\d+) ?[-,x] ?(\d+)$/.exec(invalid?.[0].value ?? "");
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
      return [`c=${value.replace(/^in ip/i, "IN IP")}`];
    case "m": {
      const [media, port = "", ...rest] = value.split(" ");
      const words = [media.toLowerCase(), parseInt(port) || 0];
      return [`m=${words.join(" ")} ${rest.join(" ").toUpperCase()}`];
    }
    case "a": {
      const [, name, rest] =
        /^(rtpmap|fmtp|control|x-dimensions|framesize) ?: ?(.*)/i.exec(value) ??
          [];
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
