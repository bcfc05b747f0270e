import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import { Authenticator } from "./auth.ts";
import { builtIn } from "./built_in.ts";
import { failure, socketFailure } from "./errors.ts";
import type { RtspOptions } from "./options.ts";
import type { Target } from "./url.ts";
import {
  formatMessage,
  headerOf,
  type Message,
  WireError,
  WireReader,
} from "./wire.ts";

/** What a `Connection` tells its owner. */
export interface ConnectionSink {
  /** `packet` is valid only during the call. */
  packet(channel: number, packet: Uint8Array): void;
  /** The connection has failed, or the server has closed it. */
  lost(error: unknown): void;
}

/** Requests are small, so this much unsent means that nothing is read. */
const MAX_UNSENT_BYTES = 2 ** 18;

/** One socket to a server, with one request at a time. It has no timers. */
export class Connection {
  readonly target: Target;
  /** Whether the socket has connected, and TLS is set up. */
  connected = false;
  readonly #socket: Socket;
  readonly #sink: ConnectionSink;
  readonly #authenticator: Authenticator | undefined;
  /** The `CSeq` of the last request, and of the last that was answered. */
  #sent = 0;
  #answered = 0;
  /** Settles the request that waits, with `undefined` if it gets no reply. */
  #settle: ((reply?: Message) => void) | undefined;
  #error: unknown;
  /** What waits to be sent until the certificate has been checked. */
  #withheld: Uint8Array[] | undefined;

  constructor(
    target: Target,
    options: RtspOptions<boolean>,
    sink: ConnectionSink,
  ) {
    const { host, port, secure, login, subject } = target;
    this.target = target;
    this.#sink = sink;
    this.#authenticator = login && new Authenticator(login);
    const reader = new WireReader({
      message: (message) => this.#receive(message),
      packet: sink.packet,
    });
    const { connect, isIP } = builtIn("node:net");
    try {
      this.#socket = secure
        ? builtIn("node:tls").connect({
          host,
          port,
          // RFC 6066, 3 allows no address here.
          servername: isIP(host) ? undefined : host,
          ca: options.ca,
          rejectUnauthorized: !options.insecure && !options.fingerprint,
        })
        : connect({ host, port, noDelay: true });
    } catch (error) {
      throw socketFailure(subject, error);
    }
    const { fingerprint } = options;
    if (fingerprint) {
      this.#withheld = [];
      this.#socket.on(
        "secureConnect",
        () => this.#checkCertificate(fingerprint),
      );
    }
    this.#socket
      .on(secure ? "secureConnect" : "connect", () => this.connected = true)
      .on("error", (error) => this.#fail(socketFailure(subject, error)))
      .on("close", () => this.#fail(failure(subject, "closed the connection")))
      .on("data", (chunk: Uint8Array) => {
        if (this.#withheld) return;
        try {
          reader.push(
            new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length),
          );
        } catch (error) {
          const foreign = error instanceof WireError;
          this.#fail(foreign ? failure(subject, error.message) : error);
        }
      });
  }

  /** The addresses of the two ends, once it is connected. */
  get addresses(): { local: string; remote: string } {
    const { localAddress, remoteAddress } = this.#socket;
    if (localAddress && remoteAddress) {
      return { local: localAddress, remote: remoteAddress };
    }
    throw failure(this.target.subject, "closed the connection");
  }

  /**
   * Sends a request, and answers a challenge to it. An earlier request that
   * still has no reply fails.
   */
  async request(
    method: string,
    url: string,
    headers: Record<string, string | undefined> = {},
  ): Promise<Message> {
    const auth = this.#authenticator;
    for (let tries = 1;; tries++) {
      const reply = await this.#exchange(`${method} ${url} RTSP/1.0`, {
        "CSeq": `${++this.#sent}`,
        // Some cameras answer 401 without it.
        "User-Agent": "framepipe",
        "Authorization": auth?.authorize(method, url),
        ...headers,
      });
      const challenges = reply.headers.get("www-authenticate") ?? [];
      if (reply.status !== 401 || !auth?.accept(challenges)) return reply;
      // Cameras lock an account after a few wrong passwords.
      if (tries >= (auth.stale ? 3 : 2)) return reply;
    }
  }

  /** Sends RTCP on an interleaved channel (RFC 2326, 10.12). */
  sendPacket(channel: number, packet: Uint8Array): void {
    if (this.#error) return;
    const { length } = packet;
    const head = [0x24, channel, length >> 8, length];
    this.#socket.write(Uint8Array.of(...head, ...packet));
  }

  /** Whether requests carry the login. */
  get authenticates(): boolean {
    return this.#authenticator?.challenged ?? false;
  }

  /** Throws the reason, if the connection has ended. */
  throwIfLost(): void {
    if (this.#error) throw this.#error;
  }

  /** Closes the socket at once. A request that waits fails with `error`. */
  close(error: unknown = failure("The connection", "is closed")): void {
    this.#error ??= error;
    this.#settle?.();
    this.#socket.destroy();
  }

  #exchange(
    start: string,
    headers: Record<string, string | undefined>,
  ): Promise<Message> {
    return new Promise((resolve, reject) => {
      this.throwIfLost();
      this.#settle?.();
      this.#settle = (reply) => {
        this.#settle = undefined;
        if (reply) resolve(reply);
        else reject(this.#error ?? failure("A request", "got no reply"));
      };
      this.#write(formatMessage(start, headers));
    });
  }

  #checkCertificate(fingerprint: string): void {
    const raw = (this.#socket as TLSSocket).getPeerCertificate?.()?.raw;
    const hash = raw &&
      builtIn("node:crypto").createHash("sha256").update(raw).digest("hex");
    if (hash !== fingerprint.replaceAll(":", "").toLowerCase()) {
      const what = hash
        ? `has a certificate with another fingerprint: ${hash}`
        : "has a certificate that this runtime does not show";
      return this.#fail(failure(this.target.subject, what));
    }
    const withheld = this.#withheld ?? [];
    this.#withheld = undefined;
    for (const bytes of withheld) this.#write(bytes);
  }

  #write(bytes: Uint8Array): void {
    if (this.#error) return;
    if (this.#withheld) return void this.#withheld.push(bytes);
    this.#socket.write(bytes);
    if (this.#socket.writableLength <= MAX_UNSENT_BYTES) return;
    this.#fail(failure(this.target.subject, "does not read its connection"));
  }

  #receive(message: Message): void {
    const sequence = /^\d{1,9}/.exec(headerOf(message, "cseq") ?? "")?.[0];
    if (message.method) return this.#answer(message.method, sequence);
    // Only a late reply to an earlier request is passed over, so a camera that
    // drops or garbles the number is still understood.
    const late = Number(sequence) > this.#answered &&
      Number(sequence) < this.#sent;
    if (late || message.status < 200) return;
    this.#answered = this.#sent;
    this.#settle?.(message);
  }

  /** A server may test whether the client is alive (RFC 2326, 10.8). */
  #answer(method: string, sequence: string | undefined): void {
    const known = method === "OPTIONS" || method === "GET_PARAMETER";
    const status = known ? "200 OK" : "501 Not Implemented";
    this.#write(formatMessage(`RTSP/1.0 ${status}`, { "CSeq": sequence }));
  }

  #fail(error: unknown): void {
    if (this.#error) return;
    this.close(error);
    this.#sink.lost(error);
  }
}
