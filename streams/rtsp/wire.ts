/** The messages and interleaved packets of a connection (RFC 2326, 4 and 10.12). @module */
import { builtIn } from "./built_in.ts";

/** A reply, or a request of the server's own. Text has no control characters. */
export interface Message {
  /** 0 for a request. */
  readonly status: number;
  /** Empty for a reply. */
  readonly method: string;
  /** All values of each header, by its name in lower case. */
  readonly headers: Map<string, string[]>;
  body: Uint8Array;
}

/** What a `WireReader` feeds. */
export interface WireSink {
  message(message: Message): void;
  /** `packet` is valid only during the call. */
  packet(channel: number, packet: Uint8Array): void;
}

/** The bytes are not RTSP. The message completes "The camera ...". */
export class WireError extends Error {}

const MAX_HEAD_BYTES = 2 ** 15;
/** As much as `parseSdp` takes, and more than any packet. */
const MAX_BODY_BYTES = 2 ** 18;
const DOLLAR = 0x24;
const LINE_FEED = 0x0a;

/** Splits a connection's bytes, however they are cut, in linear time. */
export class WireReader {
  readonly #sink: WireSink;
  /** The start of a line or block that a chunk ended in. */
  readonly #held = new Uint8Array(MAX_BODY_BYTES);
  #heldBytes = 0;
  #state: "idle" | "prefix" | "packet" | "line" | "body" = "idle";
  /** The length of the prefix, packet or body that is being read. */
  #wanted = 0;
  #channel = 0;
  #message: Message | undefined;
  #headBytes = 0;
  /** The values of the last header, which a folded line continues. */
  #lastValues: string[] | undefined;

  constructor(sink: WireSink) {
    this.#sink = sink;
  }

  /** @throws {WireError} If the bytes are not RTSP, or past a limit. */
  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) {
      if (this.#state === "idle") {
        // Cameras leave line ends and zeros between messages.
        if (chunk[at] <= 0x20) at++;
        else if (chunk[at] === DOLLAR) this.#expect("prefix", 4);
        else if (chunk[at] >= 0x7f) throw new WireError("does not speak RTSP");
        else this.#state = "line";
        continue;
      }
      const end = this.#state === "line"
        ? chunk.indexOf(LINE_FEED, at) + 1 || Infinity
        : at + this.#wanted - this.#heldBytes;
      let part = chunk.subarray(at, end);
      at += part.length;
      if (this.#state === "line") this.#countHead(part.length);
      if (at < end || this.#heldBytes > 0) {
        this.#held.set(part, this.#heldBytes);
        this.#heldBytes += part.length;
        if (at < end) return;
        part = this.#held.subarray(0, this.#heldBytes);
        this.#heldBytes = 0;
      }
      this.#take(part);
    }
  }

  #expect(state: "prefix" | "packet" | "body", length: number): void {
    this.#state = state;
    this.#wanted = length;
    if (length === 0) this.#take(new Uint8Array());
  }

  #countHead(bytes: number): void {
    if ((this.#headBytes += bytes) <= MAX_HEAD_BYTES) return;
    throw new WireError(
      `sent headers past the limit of ${MAX_HEAD_BYTES} bytes`,
    );
  }

  #take(part: Uint8Array): void {
    switch (this.#state) {
      case "prefix":
        this.#channel = part[1];
        return this.#expect("packet", part[2] << 8 | part[3]);
      case "packet":
        this.#state = "idle";
        return this.#sink.packet(this.#channel, part);
      case "line":
        // A bare CR in a value must not come back in a request as a line end.
        return this.#takeLine(
          builtIn("node:buffer").Buffer.from(part).toString("latin1").replace(
            /[^ -~\x80-\xff]/g,
            " ",
          ),
        );
      case "body": {
        const message = this.#message!;
        message.body = new Uint8Array(part);
        this.#state = "idle";
        this.#message = this.#lastValues = undefined;
        this.#headBytes = 0;
        return this.#sink.message(message);
      }
    }
  }

  #takeLine(line: string): void {
    const text = line.trim();
    if (!this.#message) return void (this.#message = startOf(text));
    const { headers } = this.#message;
    if (text === "") return this.#expect("body", bodyLengthOf(headers));
    if (line[0] === " " && this.#lastValues) {
      this.#lastValues.push(`${this.#lastValues.pop()} ${text}`);
      return;
    }
    const colon = text.indexOf(":");
    if (colon < 0) return;
    const name = text.slice(0, colon).trim().toLowerCase();
    this.#lastValues = headers.get(name) ?? [];
    this.#lastValues.push(text.slice(colon + 1).trim());
    headers.set(name, this.#lastValues);
  }
}

/** The first value of a header, whose `name` is in lower case. */
export function headerOf(message: Message, name: string): string | undefined {
  return message.headers.get(name)?.[0];
}

/**
 * Writes a message without a body. Headers without a value are left out.
 *
 * @throws {TypeError} If any text could end its line.
 */
export function formatMessage(
  start: string,
  headers: Record<string, string | undefined>,
): Uint8Array {
  const lines = Object.entries(headers)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${value}`);
  if (/[^ -~\x80-\xff]/.test(start + lines.join(""))) {
    throw new TypeError("Cannot send a request that has a control character");
  }
  return builtIn("node:buffer").Buffer.from(
    [start, ...lines, "", ""].join("\r\n"),
    "latin1",
  );
}

function startOf(line: string): Message {
  const [, status = 0, method = ""] =
    /^RTSP\/\d\.\d +([1-9]\d\d)\b|^([A-Z_]+) \S+ RTSP\/\d\.\d$/.exec(line) ??
      [];
  if (status || method) {
    const body = new Uint8Array();
    return { status: Number(status), method, headers: new Map(), body };
  }
  throw new WireError(
    line.startsWith("HTTP/")
      ? "speaks HTTP on this port: RTSP is usually on 554"
      : "does not speak RTSP",
  );
}

function bodyLengthOf(headers: Message["headers"]): number {
  const length = parseInt(headers.get("content-length")?.[0] || "0", 10);
  if (!(length >= 0)) throw new WireError("sent an unreadable Content-Length");
  if (length <= MAX_BODY_BYTES) return length;
  throw new WireError(`sent a body past the limit of ${MAX_BODY_BYTES} bytes`);
}
