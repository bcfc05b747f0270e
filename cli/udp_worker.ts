/**
 * Owns the socket of `udp.ts`, and reads it apart from decoding: the system's
 * buffer holds only some 90 packets. Do not call `setRecvBufferSize`. In Deno
 * 2.9 it leaves that buffer as it is, and a large size makes packets get lost.
 *
 * @module
 */
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIP } from "node:net";
import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { RtpReceiver, type SdpTrack } from "../streams/rtp/mod.ts";
import type { Listening, Reply } from "./udp.ts";

/** This file. To be compiled for a package it must be imported, not just named. */
export const WORKER_URL: URL = new URL(import.meta.url);

/** Seconds to wait for the first packet, and then for each further one. */
const FIRST_TIMEOUT = 30;
const LATER_TIMEOUT = 5;
const MAX_QUEUE = 300;
const COPIED_AUDIO = /^(mpeg4-generic|pcm[au]|opus)$/;

const reply = (message: Reply): void => parentPort!.postMessage(message);
const fail = (error: Error): void => reply({ error: error.message });

/** Says where it listens, and then answers each message with a unit. */
async function serve(
  { track, tracks, ssrc, timeout, audio }: Listening,
): Promise<void> {
  // One receiver takes all ports, and tells the sound by its payload type.
  const offered = tracks.filter(({ type }) => type === "audio");
  const sound = offered.find(({ codec, payloadType, port }) =>
    COPIED_AUDIO.test(codec) && payloadType !== track.payloadType && port > 0 &&
    port < 65535
  );
  const warnings: string[] = [];
  const receiver = new RtpReceiver({
    tracks: tracks.filter((other) => !other.type || other === sound),
    ssrc,
    maxQueue: MAX_QUEUE,
    audio,
    onEvent: (event) =>
      event.type === "warning" && warnings.push(event.message),
  });
  const socket = await bind(track);
  // RTCP sender reports come on each track's port + 1, and keep sound and video in step.
  const others = sound
    ? [sound, ...[track, sound].map((one) => ({ ...one, port: one.port + 1 }))]
    : [];
  const sockets = [socket];
  for (const other of others) {
    await bind(other).then((bound) => sockets.push(bound), () => {});
  }
  const isHeard = sound &&
    (sound.port === track.port ||
      sockets.some((one) => one.address().port === sound.port));
  const warning = offered[0] && !isHeard
    ? "The sound is left out: it must be AAC, G.711 or Opus, with a payload type of its own and a port that is free"
    : undefined;
  const place = `${socket.address().address} port ${track.port}`;
  let asked = false;
  let ended = false;
  let gaveUnit = false;

  const answer = (): void => {
    if (!asked) return;
    const unit = receiver.nextAudio() ?? receiver.next();
    if (!unit && !ended) return;
    asked = false;
    gaveUnit ||= unit !== undefined;
    const sound = receiver.audioTrack;
    if (gaveUnit) return reply({ unit, sound, warning: warnings.pop() });
    const source = ssrc === undefined ? "" : ` and SSRC ${ssrc}`;
    const video = `video of payload type ${track.payloadType}${source}`;
    reply({
      error: `No ${video} came to ${place} in ${timeout ?? FIRST_TIMEOUT} s`,
    });
  };
  const guarded = (): void => {
    try {
      answer();
    } catch (error) {
      fail(error as Error);
    }
  };

  // Only the video counts: other packets must not keep the command alive.
  let packets = 0;
  let heard = performance.now();
  const watch = setInterval(() => {
    if (packets < receiver.stats.packets) heard = performance.now();
    packets = receiver.stats.packets;
    const seconds = timeout ?? (packets > 0 ? LATER_TIMEOUT : FIRST_TIMEOUT);
    if (performance.now() - heard < 1000 * seconds) return;
    clearInterval(watch);
    for (const one of sockets) one.close();
    receiver.flush();
    ended = true;
    guarded();
  }, 100);

  for (const one of sockets) {
    one.on("error", fail).on("message", (packet) => {
      receiver.push(packet);
      guarded();
    });
  }
  parentPort!.on("message", () => {
    asked = true;
    guarded();
  });
  reply({ place, warning });
}

/** Binds to the track's address, or to all if that is not one of this host's. */
async function bind({ address = "", port }: SdpTrack): Promise<Socket> {
  const type = isIP(address) === 6 ? "udp6" : "udp4";
  const multicast = isIP(address) !== 0 &&
    /^(22[4-9]\.|23\d\.|ff..:)/i.test(address);
  const open = async (host?: string): Promise<Socket> => {
    const socket = createSocket({ type, reuseAddr: multicast });
    socket.bind(port, host);
    await once(socket, "listening");
    if (multicast) socket.addMembership(address);
    return socket;
  };
  if (address === "localhost") return open("127.0.0.1");
  if (multicast || !isIP(address)) return open();
  try {
    return await open(address);
  } catch (error) {
    if ((error as { code?: string }).code !== "EADDRNOTAVAIL") throw error;
    return open();
  }
}

if (!isMainThread) serve(workerData).catch(fail);
