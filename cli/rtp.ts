/** The flags for RTP input, and SDP files. The RTP code loads on demand. @module */
import type { TrackInfo } from "../mod.ts";
import type {
  AccessUnit,
  AudioPacket,
  RtpOptions,
  SdpTrack,
} from "../streams/rtp/mod.ts";
import type { Flags } from "./arguments.ts";
import { IoError, UsageError } from "./failure.ts";
import { system } from "./system.ts";

/** The flags that every command takes for RTP. */
export const RTP_FLAGS = {
  sdp: { type: "string" },
  ssrc: { type: "string" },
  timeout: { type: "string" },
  transport: { type: "string" },
  certificate: { type: "string" },
  reconnect: { type: "boolean" },
} as const;

/** Their values. */
export type RtpFlags = Flags<typeof RTP_FLAGS> & {
  /** Set by a command that wants sound too. */
  readonly audio?: boolean;
};

/** Gives the next packet of a live session, or nothing at its end. */
export type ReadPacket = () => Promise<AccessUnit | AudioPacket | undefined>;

/** A live session. */
export interface Session {
  /** Gives the next unit, or nothing once the video has stayed away. */
  readonly readUnit: ReadPacket;
  tracks(): Promise<readonly TrackInfo[]>;
}

/** More than `parseSdp` takes, so that it can name its limit. */
const MAX_SDP_BYTES = 2 ** 20;

/** Checks the flags, and reads the file of `--sdp`. */
export async function rtpOptionsOf(flags: RtpFlags): Promise<RtpOptions> {
  const ssrc = ssrcOf(flags);
  timeoutOf(flags);
  if (flags.sdp === undefined) return { ssrc };
  try {
    const { readable } = system.openSync(flags.sdp);
    return { ssrc, tracks: await readTracks(readable) };
  } catch (error) {
    throw new IoError(`read ${flags.sdp}`, error);
  }
}

/** Whether a first chunk is text that has an `m=` line, or begins with `v=0`. */
export function isSdp(chunk: Uint8Array): boolean {
  const bytes = chunk.subarray(0, 4096);
  if (bytes.some((byte) => byte > 0 && byte < 9)) return false;
  // Without its zeros, UTF-16 reads as well.
  const text = String.fromCharCode(...bytes.filter((byte) => byte > 0));
  return /^\W*v *= *0\s|(^\W*|[\r\n][ \t]*)m *= *(video|audio)\s/i.test(text);
}

/** Reads an SDP to its end, and listens for the video that it describes. */
export async function openSession(
  sdp: ReadableStream<Uint8Array>,
  flags: RtpFlags,
): Promise<Session> {
  const tracks = await readTracks(sdp);
  const { listen } = await import("./udp.ts");
  return listen(tracks, ssrcOf(flags), timeoutOf(flags), flags.audio);
}

async function readTracks(
  sdp: ReadableStream<Uint8Array>,
): Promise<readonly SdpTrack[]> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const reader = sdp.getReader();
  for (let size = 0; size < MAX_SDP_BYTES;) {
    const { value: chunk } = await reader.read();
    if (!chunk) break;
    size += chunk.length;
    chunks.push(chunk.slice());
  }
  const { parseSdp } = await import("../streams/rtp/mod.ts");
  return parseSdp(new Uint8Array(await new Blob(chunks).arrayBuffer()), {
    audio: true,
  }).tracks;
}

function ssrcOf({ ssrc }: RtpFlags): number | undefined {
  if (ssrc === undefined) return undefined;
  if (/^(\d+|0x[\da-f]+)$/i.test(ssrc) && Number(ssrc) < 2 ** 32) {
    return Number(ssrc);
  }
  throw new UsageError(
    `--ssrc must be a 32-bit number, in decimal or as 0x1234abcd: received ${ssrc}`,
  );
}

/** The seconds of `--timeout`. */
export function timeoutOf({ timeout }: RtpFlags): number | undefined {
  if (timeout === undefined) return undefined;
  if (Number(timeout) > 0) return Number(timeout);
  throw new UsageError(
    `--timeout must be a number of seconds above 0: received ${timeout}`,
  );
}
