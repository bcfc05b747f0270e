/** Opens a file, standard input or a URL as a stream of bytes. @module */
import {
  type DecoderOptions,
  DecodeStream,
  type Frame,
  probe,
  type StreamInfo,
  type VideoSource,
} from "../mod.ts";
import type { AccessUnit, RtpOptions } from "../streams/rtp/mod.ts";
import { IoError } from "./failure.ts";
import { isSdp, openSession, type RtpFlags, rtpOptionsOf } from "./rtp.ts";

const PEEK_BYTES = 8;
const HEAD_BYTES = 1024 * 1024;

/** Gives the next chunk, or nothing at the end. */
type ReadChunk = () => Uint8Array | undefined | Promise<Uint8Array | undefined>;

interface Source {
  readonly read: ReadChunk;
  /** Set for a live session. `read` then gives the data of the same units. */
  readonly readUnit?: () => Promise<AccessUnit | undefined>;
  readonly size?: number;
  readonly file?: Deno.FileInfo;
  /** Gives the same bytes in a form that can seek, in the place of `read`. */
  readonly reopen?: () => VideoSource;
  /** The same, for input that is still best decoded through `read`. */
  readonly sample?: () => VideoSource;
}

function readerOf(stream: ReadableStream<Uint8Array>): ReadChunk {
  const reader = stream.getReader();
  return async () => (await reader.read()).value;
}

function openFile(path: string | URL): Source {
  const handle = Deno.openSync(path);
  const file = handle.statSync();
  // A read from a pipe may block while there are frames to write.
  if (!file.isFile) return { read: readerOf(handle.readable) };
  // Large chunks cost least, but a progress bar moves in steps of one chunk.
  const chunkBytes = (Deno.stderr.isTerminal() ? 16 : 256) * 1024;
  const read = (): Uint8Array | undefined => {
    const chunk = new Uint8Array(chunkBytes);
    const length = handle.readSync(chunk);
    return length === null ? undefined : chunk.subarray(0, length);
  };
  return { read, size: file.size, file, reopen: () => handle };
}

function openStandardInput(): Source {
  const read = readerOf(Deno.stdin.readable);
  try {
    const file = Deno.statSync("/dev/stdin");
    if (file.isFile) return { read, size: file.size, file };
  } catch {
    // Not every system can tell which file, if any, was redirected.
  }
  return { read };
}

async function openUrl(url: URL): Promise<Source> {
  if (url.protocol === "file:") return openFile(url);
  if (url.protocol !== "http:" && url.protocol !== "https:") {
    throw new Error(
      "Only http, https, rtsp, rtsps and file URLs are supported",
    );
  }
  // A plain request would have megabytes on their way before it is given up.
  const head = await fetch(url, {
    headers: { range: `bytes=0-${PEEK_BYTES - 1}` },
  });
  if (head.status !== 206 && head.status !== 416) return bodyOf(head);
  const first = await head.bytes();
  if (mayHaveIndex(first)) return { read: () => first, reopen: () => url };
  if (!isOgg(first)) return bodyOf(await fetch(url));
  const size = Number(head.headers.get("content-range")?.split("/")[1]);
  return {
    read: lazily(url, first),
    size: size || undefined,
    sample: () => url,
  };
}

/** Gives the `first` bytes of a URL, and asks for the file only if more are read. */
function lazily(url: URL, first: Uint8Array): ReadChunk {
  async function* chunks(): AsyncGenerator<Uint8Array, undefined> {
    yield first;
    const { read } = bodyOf(await fetch(url));
    for (let at = 0, chunk; (chunk = await read()); at += chunk.length) {
      if (at + chunk.length > first.length) {
        yield chunk.subarray(Math.max(0, first.length - at));
      }
    }
  }
  const iterator = chunks();
  return async () => (await iterator.next()).value;
}

function bodyOf({ ok, status, statusText, headers, body }: Response): Source {
  if (!ok) throw new Error(`HTTP ${status} ${statusText}`);
  const size = Number(headers.get("content-length")) || undefined;
  return { read: body === null ? () => undefined : readerOf(body), size };
}

/** Whether a first chunk looks like MP4, Matroska or a transport stream. */
function mayHaveIndex(chunk: Uint8Array): boolean {
  return /^(....(ftyp|moov|mdat|wide|free|skip)|.E\xdf\xa3|(....)?G)/s
    .test(String.fromCharCode(...chunk.subarray(0, PEEK_BYTES)));
}

/** Ogg has no index, but its duration is at its end. */
function isOgg(chunk: Uint8Array): boolean {
  return String.fromCharCode(...chunk.subarray(0, 4)) === "OggS";
}

/** Looks at the first chunk. If that is an SDP, its session is the input. */
async function followSdp(source: Source, flags: RtpFlags): Promise<Source> {
  let first = await source.read();
  const read: ReadChunk = () => {
    const chunk = first;
    first = undefined;
    return chunk ?? source.read();
  };
  if (!first) return { ...source, read: () => undefined };
  if (!isSdp(first)) {
    const reopen = mayHaveIndex(first) ? source.reopen : undefined;
    const sample = isOgg(first) ? source.reopen : undefined;
    return { sample, ...source, read, reopen };
  }
  const readUnit = await openSession(read, flags);
  return {
    read: async () => (await readUnit())?.data,
    readUnit,
    file: source.file,
  };
}

/** The input of a command. Its failures are `IoError`s. */
export class Input {
  /** Ends the session of a camera that was opened, which an exit would not. */
  static close = (): Promise<void> => Promise.resolve();
  /** The bytes. They can be read once. */
  readonly stream: ReadableStream<Uint8Array>;
  /** The length in bytes, where it is known. */
  readonly size: number | undefined;
  /** What the flags say about a capture. */
  readonly rtp: RtpOptions;
  /** How many bytes have been read. */
  position = 0;
  readonly #file: Deno.FileInfo | undefined;
  readonly #head: Uint8Array[] = [];
  readonly #name: string;
  readonly #readUnit: Source["readUnit"];
  readonly #reopen: Source["reopen"];
  readonly #sample: Source["sample"];

  /** Opens a path, a URL, or standard input for `-`. */
  static async open(name: string, flags: RtpFlags = {}): Promise<Input> {
    if (/^\s*rtsps?:/i.test(name)) {
      const { openCamera } = await import("./rtsp.ts");
      const { readUnit, close } = await openCamera(name, flags);
      Input.close = close;
      const source = { read: async () => (await readUnit())?.data, readUnit };
      return new Input("the RTSP stream", source, {});
    }
    const isUrl = /^[a-z][a-z\d+.-]+:\/\//i.test(name);
    const title = name === "-" ? "standard input" : name;
    const rtp = await rtpOptionsOf(flags);
    try {
      let source: Source;
      if (name === "-") source = openStandardInput();
      else source = isUrl ? await openUrl(new URL(name)) : openFile(name);
      return new Input(title, await followSdp(source, flags), rtp);
    } catch (error) {
      throw new IoError(`read ${title}`, error);
    }
  }

  private constructor(name: string, source: Source, rtp: RtpOptions) {
    this.#name = name;
    this.#readUnit = source.readUnit;
    this.rtp = rtp;
    this.#reopen = source.reopen;
    this.#sample = source.reopen ?? source.sample;
    // Reads by position do not tell how far the work is.
    this.size = source.reopen ? undefined : source.size;
    this.#file = source.file;
    this.stream = this.#streamOf(source.read, (chunk) => chunk);
  }

  /** Decodes the input. This takes the place of reading `stream`. */
  async frames(options: DecoderOptions): Promise<ReadableStream<Frame>> {
    if (this.#reopen) {
      const { readFrames } = await import("../streams/image/mod.ts");
      return readFrames(this.#reopen(), options);
    }
    if (!this.#readUnit) {
      return this.stream
        .pipeThrough(new DecodeStream({ ...options, rtp: this.rtp }));
    }
    const { RtpDecodeStream } = await import("../streams/rtp/mod.ts");
    return this.#streamOf(this.#readUnit, (unit) => unit.data)
      .pipeThrough(new RtpDecodeStream(options));
  }

  /** The input in the form that is quickest to pick a frame from. */
  async video(
    options: DecoderOptions,
  ): Promise<VideoSource | ReadableStream<Frame>> {
    if (this.#sample) return this.#sample();
    return this.#readUnit ? await this.frames(options) : this.stream;
  }

  /** The coded bytes, in a form that can seek if the input can. */
  source(): VideoSource {
    return this.#reopen?.() ?? this.stream;
  }

  /** Describes the input, or `bytes` of it. */
  probe(bytes?: ReadableStream<Uint8Array>): Promise<StreamInfo> {
    const source = this.#reopen?.() ?? bytes ?? this.#sample?.() ?? this.stream;
    return probe(source, { rtp: this.rtp });
  }

  /** The first megabyte or so of what has been read, to read again. */
  head(): ReadableStream<Uint8Array> {
    return ReadableStream.from(this.#head);
  }

  /** Whether `path` is the file that is being read, by whatever name. */
  isAt(path: string): boolean {
    if (!this.#file?.ino) return false;
    try {
      const { dev, ino } = Deno.statSync(path);
      return dev === this.#file.dev && ino === this.#file.ino;
    } catch {
      return false;
    }
  }

  #streamOf<T>(
    read: () => T | undefined | Promise<T | undefined>,
    bytesOf: (item: T) => Uint8Array,
  ): ReadableStream<T> {
    return new ReadableStream<T>({
      pull: async (controller): Promise<void> => {
        let item: T | undefined;
        try {
          item = await read();
        } catch (error) {
          throw new IoError(`read ${this.#name}`, error);
        }
        if (item === undefined) return controller.close();
        const chunk = bytesOf(item);
        if (this.position < HEAD_BYTES) this.#head.push(chunk);
        this.position += chunk.length;
        controller.enqueue(item);
      },
    }, { highWaterMark: 0 });
  }
}
