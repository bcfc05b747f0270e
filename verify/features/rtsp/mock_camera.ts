/**
 * A camera on loopback, written apart from the client. Tests give it quirks.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { createSocket } from "node:dgram";
import { EventEmitter, once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { bigEndian, concat } from "../../harness/bytes.ts";
import { draftsOf, type Picture, picturesOf, write } from "../rtp/sender.ts";

/** A request as it came. Header names keep their case. */
export interface Request {
  readonly method: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  readonly text: string;
  readonly socket: Socket;
}

/** A reply before it is written. */
export interface Reply {
  status: string;
  headers: Record<string, string | string[] | undefined>;
  body?: string;
}

/** How a camera differs from a correct one without a password. */
export interface Quirks {
  /** The `WWW-Authenticate` values. With them, it wants `login`. */
  challenges?: string[];
  login?: readonly [string, string];
  sdp?: string;
  /** What it sends after PLAY. */
  packets?: Uint8Array[];
  channel?: number;
  tls?: { key: string; cert: string };
  /** May change the reply, or return `false` to send none. */
  onRequest?(request: Request, reply: Reply): unknown;
}

/** The clip that a camera sends by default: 12 pictures of 170x90. */
export const CLIP: Picture[] = picturesOf(Deno.readFileSync(
  new URL("../../../fixtures/baseline-slices-crop.264", import.meta.url),
));

/** Packets of `pictures`, few enough for any system's UDP buffer. */
export function packetsOf(pictures: Picture[], ssrc?: number): Uint8Array[] {
  return draftsOf(pictures, (picture) => picture)
    .map((draft) => write({ ...draft, ssrc }));
}

/** A description with an audio track, and then a video track. */
export function sdpOf(codec = "H264", control = "trackID=1"): string {
  return "v=0\r\ns=Mock\r\na=control:*\r\na=range:npt=0-\r\n" +
    "m=audio 0 RTP/AVP 0\r\na=control:trackID=0\r\n" +
    `m=video 0 RTP/AVP 96\r\na=rtpmap:96 ${codec}/90000\r\na=control:${control}\r\n`;
}

/** A packet as it goes over the connection. */
export function interleave(packet: Uint8Array, channel = 0): Uint8Array {
  return concat([0x24, channel, ...bigEndian(packet.length, 2)], packet);
}

/** An RTSP server for one clip. */
export class MockCamera {
  readonly requests: Request[] = [];
  readonly sockets: Set<Socket> = new Set();
  readonly quirks: Quirks;
  /** What has come to its UDP port. */
  readonly datagrams: Uint8Array[] = [];
  port = 0;
  readonly #server = createServer((socket) => this.#accept(socket));
  #closeTls: (() => Promise<void>) | undefined;
  readonly #udp = createSocket("udp4");
  readonly #changes = new EventEmitter();
  #clientPort: number | undefined;

  /** Starts a camera on a free port. */
  static async start(quirks: Quirks = {}): Promise<MockCamera> {
    const camera = new MockCamera(quirks);
    await once(camera.#server.listen(0, "127.0.0.1"), "listening");
    await once(camera.#udp.bind(0, "127.0.0.1"), "listening");
    camera.port = (camera.#server.address() as AddressInfo).port;
    if (quirks.tls) camera.#addTls(quirks.tls);
    return camera;
  }

  private constructor(quirks: Quirks) {
    this.quirks = quirks;
    this.#udp.on("message", (packet) => {
      this.datagrams.push(packet);
      this.#changes.emit("change");
    });
  }

  /** The method of each request so far. */
  get methods(): string[] {
    return this.requests.map(({ method }) => method);
  }

  /** Its URL. `login` ends in `@`. */
  url(login = "", path = "/live"): string {
    const scheme = this.quirks.tls ? "rtsps" : "rtsp";
    return `${scheme}://${login}127.0.0.1:${this.port}${path}`;
  }

  /** Waits for a condition on its requests, sockets or datagrams. */
  async until(condition: () => unknown): Promise<void> {
    while (!condition()) await once(this.#changes, "change");
  }

  /** Sends packets in the way that the last SETUP asked for. */
  send(packets: Uint8Array[], channel = this.quirks.channel): void {
    if (this.#clientPort) {
      for (const packet of packets) {
        this.#udp.send(packet, this.#clientPort, "127.0.0.1");
      }
      return;
    }
    this.requests.at(-1)!.socket.write(
      Buffer.concat(packets.map((packet) => interleave(packet, channel))),
    );
  }

  /** Closes its connections, behind what it has written to them. */
  hangUp(): void {
    for (const socket of this.sockets) socket.end();
  }

  /** Stops it. */
  async close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await new Promise<void>((resolve) => this.#udp.close(resolve));
    // Deno 2.5 never calls back from this.
    this.#server.close();
    await this.#closeTls?.();
  }

  /** Puts a relay in front, since Deno 2.5's `node:tls` server takes no host. */
  #addTls(keys: { key: string; cert: string }): void {
    const inner = { hostname: "127.0.0.1", port: this.port };
    const listener = Deno.listenTls({ ...inner, port: 0, ...keys });
    this.port = listener.addr.port;
    const relaying = Array.fromAsync(listener, async (outer) => {
      const plain = await Deno.connect(inner);
      const done = Promise.allSettled([
        outer.readable.pipeTo(plain.writable),
        plain.readable.pipeTo(outer.writable),
      ]);
      return { done };
    });
    this.#closeTls = async () => {
      listener.close();
      for (const { done } of await relaying) await done;
    };
  }

  #accept(socket: Socket): void {
    let input = "";
    this.sockets.add(socket);
    socket.setNoDelay(true);
    socket.on("error", () => {}).on("close", () => {
      this.sockets.delete(socket);
      this.#changes.emit("change");
    }).on("data", (chunk) => {
      // A key frame request of the client comes between its messages.
      const texts = (input + chunk.toString("latin1")).replace(/^\$.{43}/s, "")
        .split("\r\n\r\n");
      input = texts.pop()!;
      for (const text of texts) {
        const [start, ...lines] = text.split(/\r\n|\r|\n/);
        const [method, url] = start.split(" ");
        const headers = Object.fromEntries(
          lines.map((line) => line.split(/: (.*)/s)),
        );
        const request = { method, url, headers, text, socket };
        this.requests.push(request);
        if (method !== "RTSP/1.0") this.#serve(request);
        this.#changes.emit("change");
      }
    });
  }

  #serve(request: Request): void {
    const reply = this.#replyTo(request);
    if (this.quirks.onRequest?.(request, reply) === false) return;
    const { status, headers, body = "" } = reply;
    const lines = Object.entries(headers).flatMap(([name, values]) =>
      [values ?? []].flat().map((value) => `${name}: ${value}\r\n`)
    );
    if (body) lines.push(`Content-Length: ${body.length}\r\n`);
    request.socket.write(
      Buffer.from(
        `RTSP/1.0 ${status}\r\n${lines.join("")}\r\n${body}`,
        "latin1",
      ),
    );
    if (request.method === "PLAY" && status.startsWith("200")) {
      this.send(this.quirks.packets ?? packetsOf(CLIP));
    }
  }

  #replyTo(request: Request): Reply {
    const { method, url, headers: { CSeq, Transport, Session } } = request;
    const { challenges, sdp = sdpOf() } = this.quirks;
    const reply = (status: string, headers = {}, body?: string): Reply => ({
      status,
      headers: { CSeq, ...headers },
      body,
    });
    if (!CSeq) return reply("400 Bad Request");
    if (method === "OPTIONS") {
      return reply("200 OK", { Public: "DESCRIBE, SETUP, PLAY, TEARDOWN" });
    }
    if (challenges && !this.#admits(request)) {
      return reply("401 Unauthorized", { "WWW-Authenticate": challenges });
    }
    if (method === "DESCRIBE") {
      const type = { "Content-Type": "application/sdp" };
      return reply("200 OK", { ...type, "Content-Base": `${url}/` }, sdp);
    }
    if (method === "SETUP") {
      this.#clientPort = Number(/client_port=(\d+)/.exec(Transport)?.[1]);
      const { port } = this.#udp.address();
      const ports = this.#clientPort ? `;server_port=${port}-${port}` : "";
      return reply("200 OK", { Session: "5E55", Transport: Transport + ports });
    }
    if (Session !== "5E55") return reply("454 Session Not Found");
    return reply("200 OK", { Session });
  }

  /** Checks a login against the challenge that it claims to answer. */
  #admits({ method, url, headers: { Authorization = "" } }: Request): boolean {
    const [user, password] = this.quirks.login!;
    const offers = (pattern: string): boolean =>
      this.quirks.challenges!.some((text) => text.includes(pattern));
    if (Authorization.startsWith("Basic ")) {
      const sent = Buffer.from(Authorization.slice(6), "base64").toString();
      return offers("Basic") && sent === `${user}:${password}`;
    }
    const field = (name: string): string =>
      new RegExp(`\\b${name}="?([^",]*)`).exec(Authorization)?.[1] ?? "";
    const hash = (text: string): string =>
      createHash(/256/.test(field("algorithm")) ? "sha256" : "md5")
        .update(text).digest("hex");
    const counted = offers("qop")
      ? `${field("nc")}:${field("cnonce")}:auth:`
      : "";
    const expected = hash(
      `${hash(`${user}:${field("realm")}:${password}`)}:${field("nonce")}:` +
        counted + hash(`${method}:${url}`),
    );
    return field("response") === expected && field("uri") === url &&
      offers(`nonce="${field("nonce")}"`);
  }
}
