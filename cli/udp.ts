/** Receives the RTP session that an SDP file describes. @module */
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import {
  type AccessUnit,
  type AudioPacket,
  RtpReceiver,
  type SdpTrack,
} from "../streams/rtp/mod.ts";
import type { ReadPacket } from "./rtp.ts";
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
  readonly warning?: string;
  readonly error?: string;
}

/**
 * Listens on the port of a track that can be decoded. The
 * function that it gives reads a unit, or nothing once the sender has fallen
 * silent.
 */
export async function listen(
  tracks: readonly SdpTrack[],
  ssrc: number | undefined,
  timeout: number | undefined,
  audio: boolean = false,
): Promise<ReadPacket> {
  // This refuses other codecs by name.
  new RtpReceiver({ tracks });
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
    return reply;
  };
  report(`listening on ${(await receive()).place}`);
  return async () => {
    worker.postMessage("next");
    return (await receive()).unit;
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
