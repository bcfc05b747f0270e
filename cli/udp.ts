/** Receives the RTP session that an SDP file describes. @module */
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { TrackInfo } from "../mod.ts";
import {
  type AccessUnit,
  type AudioPacket,
  RtpReceiver,
  type SdpTrack,
} from "../streams/rtp/mod.ts";
import type { ReadPacket, Session } from "./rtp.ts";
import { report } from "./terminal.ts";
import { WORKER_URL } from "./udp_worker.ts";

/** Of several tracks, these are taken first. */
const PREFERRED = ["h264", "h265"];

/** What the worker is to listen for. */
export interface Listening {
  /** The track whose address and port are listened on. */
  readonly track: SdpTrack;
  readonly tracks: readonly SdpTrack[];
  readonly ssrc: number | undefined;
  /** In seconds. */
  readonly timeout: number | undefined;
  readonly audio: boolean;
}

/** A message of the worker. One that has nothing marks the end. */
export interface Reply {
  readonly place?: string;
  readonly unit?: AccessUnit | AudioPacket;
  /** The sound that has come so far. */
  readonly sound?: TrackInfo;
  readonly warning?: string;
  readonly error?: string;
}

/** Listens on the port of a track that can be decoded, and with `audio` for its sound. */
export async function listen(
  offered: readonly SdpTrack[],
  ssrc: number | undefined,
  timeout: number | undefined,
  audio: boolean = false,
): Promise<Session> {
  // This refuses other codecs by name.
  let sound = new RtpReceiver({ tracks: offered }).audioTrack;
  const tracks = offered.filter(({ type }) => audio || !type);
  const track = PREFERRED.flatMap((name) =>
    tracks.filter(({ codec }) => codec === name)
  )
    .concat(tracks).find(isDecodable)!;
  if (track.protocol.includes("SAVP")) {
    throw new Error(`Its video is encrypted (${track.protocol})`);
  }
  if (!(track.port > 0 && track.port < 65536)) {
    throw new Error(
      "It names no UDP port: give the camera's URL, or a capture with --sdp",
    );
  }
  const workerData: Listening = { track, tracks, ssrc, timeout, audio };
  // A worker refuses the `https:` URL that a module has on JSR, but imports it.
  const program = `import(${JSON.stringify(WORKER_URL.href)})`;
  const worker = new Worker(program, { eval: true, workerData });
  const receive = async (): Promise<Reply> => {
    const [reply] = await once(worker, "message");
    if (reply.error !== undefined) throw new Error(reply.error);
    if (reply.warning) report(`warning: ${reply.warning}`);
    sound ??= reply.sound;
    return reply;
  };
  report(`listening on ${(await receive()).place}`);
  return {
    tracks: () => Promise.resolve(sound ? [sound] : []),
    async readUnit(): ReturnType<ReadPacket> {
      worker.postMessage("next");
      return (await receive()).unit;
    },
  };
}

function isDecodable(track: SdpTrack): boolean {
  try {
    new RtpReceiver({ tracks: [track] });
    return true;
  } catch {
    return false;
  }
}
