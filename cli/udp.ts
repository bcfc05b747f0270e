/** Receives the RTP session that an SDP file describes. @module */
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIP } from "node:net";
import {
  type AccessUnit,
  RtpReceiver,
  type SdpTrack,
} from "../streams/rtp/mod.ts";
import { report } from "./terminal.ts";

/** Seconds to wait for the first packet, and then for each further one. */
const FIRST_TIMEOUT = 30;
const LATER_TIMEOUT = 5;
/** A key frame comes as a burst, perhaps while the last frame is decoded. */
const SOCKET_BUFFER_BYTES = 8 * 2 ** 20;
const MAX_QUEUE = 300;

/**
 * Listens on the port of the first track that can be decoded. The function that
 * it gives reads a unit, or nothing once the sender has fallen silent.
 */
export async function listen(
  all: readonly SdpTrack[],
  ssrc: number | undefined,
  timeout: number | undefined,
): Promise<() => Promise<AccessUnit | undefined>> {
  const receiver = new RtpReceiver({ tracks: all, ssrc, maxQueue: MAX_QUEUE });
  const track = all.find(({ codec }) => codec === "h264")!;
  if (track.protocol.includes("SAVP")) {
    throw new Error(`Its video is encrypted (${track.protocol})`);
  }
  if (!(track.port > 0 && track.port < 65536)) {
    throw new Error(
      "It names no UDP port: give the camera's URL, or a capture with --sdp",
    );
  }
  const socket = await bind(track);
  const { address, port } = socket.address();
  const place = `${address} port ${port}`;
  report(`listening on ${place}`);

  let wake = (): void => {};
  let failure: Error | undefined;
  socket.on("error", (error) => {
    failure = error;
    wake();
  });
  socket.on("message", (packet) => {
    receiver.push(packet);
    wake();
  });

  let ended = false;
  let gaveUnit = false;
  return async () => {
    let deadline = 0;
    for (let packets = -1;;) {
      const unit = receiver.next();
      gaveUnit ||= unit !== undefined;
      if (unit || ended && gaveUnit) return unit;
      if (failure) throw failure;
      const seconds = timeout ?? (gaveUnit ? LATER_TIMEOUT : FIRST_TIMEOUT);
      if (ended) {
        const type = `payload type ${track.payloadType}`;
        const source = ssrc === undefined ? "" : ` and SSRC ${ssrc}`;
        throw new Error(
          `No video of ${type}${source} came to ${place} in ${seconds} s`,
        );
      }
      // Only the video counts: other packets must not keep the command alive.
      if (packets < (packets = receiver.stats.packets)) {
        deadline = performance.now() + 1000 * seconds;
      }
      let timer: ReturnType<typeof setTimeout> | undefined;
      ended = await new Promise<boolean>((resolve) => {
        wake = () => resolve(performance.now() > deadline + 1000);
        const delay = Math.min(deadline - performance.now(), 2 ** 31 - 1);
        timer = setTimeout(() => resolve(true), Math.max(delay, 10));
      });
      clearTimeout(timer);
      if (!ended) continue;
      socket.close();
      receiver.flush();
    }
  };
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
    try {
      socket.setRecvBufferSize(SOCKET_BUFFER_BYTES);
    } catch {
      // Some systems refuse a size past their limit, and keep their default.
    }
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
