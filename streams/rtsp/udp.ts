import type { Socket } from "node:dgram";
import { int32 } from "../../core/rtp/packet.ts";
import { receiverReport } from "../../core/rtp/rtcp.ts";
import { builtIn } from "./built_in.ts";
import { failure } from "./errors.ts";

/** A key frame comes as a burst, perhaps while the last frame is decoded. */
const SOCKET_BUFFER_BYTES = 8 * 2 ** 20;
const MAX_TRIES = 32;

/** Two sockets for RTP and RTCP, on an even port and the next (RFC 3550, 11). */
export class UdpPair {
  /** The port of RTP. */
  readonly port: number;
  readonly #sockets: readonly Socket[];
  readonly #server: string;
  readonly #ssrc = crypto.getRandomValues(new Uint8Array(4));
  #serverPorts: readonly number[] = [];
  #source: string | undefined;
  #closed = false;

  /** Binds to the `local` address, and hears only what `remote` sends. */
  static async open(
    { local, remote }: { local: string; remote: string },
    receive: (packet: Uint8Array) => void,
  ): Promise<UdpPair> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const first = await bind(local, 0);
      if (!first) break;
      const { port } = first.address();
      const second = await bind(local, port ^ 1);
      if (second) {
        const sockets = port & 1 ? [second, first] : [first, second];
        return new UdpPair(sockets, remote, receive);
      }
      first.close();
    }
    throw failure("This host", "has no pair of UDP ports to listen on");
  }

  private constructor(
    sockets: Socket[],
    server: string,
    receive: (packet: Uint8Array) => void,
  ) {
    this.port = sockets[0].address().port;
    this.#sockets = sockets;
    this.#server = server;
    for (const socket of sockets) {
      socket.on("message", (packet, { address }) => {
        if (address === server || address === this.#source) receive(packet);
      });
    }
    // Deno leaves the system's buffer as it is, and allocates this much for each
    // packet instead.
    if ("Deno" in globalThis) return;
    try {
      sockets[0].setRecvBufferSize(SOCKET_BUFFER_BYTES);
    } catch {
      // Some systems refuse a size past their limit, and keep their default.
    }
  }

  /** Takes the `server_port` and the `source` of a SETUP reply. */
  aim(serverPorts: readonly number[], source: string | undefined): void {
    this.#serverPorts = serverPorts.filter((port) => port > 0 && port < 65536);
    this.#source = source;
    // An empty RTP packet opens a firewall or NAT for the way back.
    this.#send(0, Uint8Array.of(0x80, 0, 0, 0, 0, 0, 0, 0, ...this.#ssrc));
    this.report();
  }

  /** Sends an empty receiver report, which servers take as a sign of life. */
  report(): void {
    this.sendRtcp(receiverReport(int32(this.#ssrc, 0) >>> 0));
  }

  sendRtcp(packet: Uint8Array): void {
    this.#send(1, packet);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const socket of this.#sockets) socket.close();
  }

  /** Packets go only to the host of the connection, whatever a reply names. */
  #send(index: number, packet: Uint8Array): void {
    const port = this.#serverPorts[index];
    if (!port || this.#closed) return;
    this.#sockets[index].send(packet, port, this.#server, () => {});
  }
}

function bind(address: string, port: number): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = builtIn("node:dgram").createSocket(
      builtIn("node:net").isIP(address) === 6 ? "udp6" : "udp4",
    );
    let bound = false;
    // A later error is about one datagram. If the video stops, that shows.
    socket.on("error", () => {
      if (bound) return;
      socket.close();
      resolve(undefined);
    });
    socket.bind(port, address, () => {
      bound = true;
      resolve(socket);
    });
  });
}
