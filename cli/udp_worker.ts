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

const reply = (message: Reply): void => parentPort!.postMessage(message);
const fail = (error: Error): void => reply({ error: error.message });

/** Says where it listens, and then answers each message with a unit. */
async function serve(
  { track, tracks, ssrc, timeout }: Listening,
): Promise<void> {
  const receiver = new RtpReceiver({ tracks, ssrc, maxQueue: MAX_QUEUE });
  const socket = await bind(track);
  const place = `${socket.address().address} port ${track.port}`;
  let asked = false;
  let ended = false;
  let gaveUnit = false;

  const answer = (): void => {
    if (!asked) return;
    const unit = receiver.next();
    if (!unit && !ended) return;
    asked = false;
    gaveUnit ||= unit !== undefined;
    if (gaveUnit) return reply({ unit });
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
    if (packets < (packets = receiver.stats.packets)) heard = performance.now();
    const seconds = timeout ?? (packets > 0 ? LATER_TIMEOUT : FIRST_TIMEOUT);
    if (performance.now() - heard < 1000 * seconds) return;
    clearInterval(watch);
    socket.close();
    receiver.flush();
    ended = true;
    guarded();
  }, 100);

  socket.on("error", fail);
  socket.on("message", (packet) => {
    receiver.push(packet);
    guarded();
  });
  parentPort!.on("message", () => {
    asked = true;
    guarded();
  });
  reply({ place });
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
