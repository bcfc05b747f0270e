/** The places that a video's bytes come from, behind one interface. @module */
import { type Limits, limitsOf } from "../../../core/limits.ts";
import { toBytes } from "../../decode/options.ts";
import { StreamSource } from "./stream_source.ts";

/** What is used of a `Deno.FsFile`. */
export interface DenoFile {
  /** The bytes, if this is a pipe. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Tells the length. */
  stat(): Promise<{ size: number; isFile: boolean }>;
  /** Moves to `offset`. */
  seek(offset: number, whence: 0): Promise<number>;
  /** Fills the start of `buffer`. */
  read(buffer: Uint8Array): Promise<number | null>;
}

/** What is used of a `FileHandle` of Node. */
export interface NodeFile {
  /** Tells the length. */
  stat(): Promise<{ size: number; isFile(): boolean }>;
  /** Fills a part of `buffer`. */
  read(
    buffer: Uint8Array,
    offset: number,
    length: number,
    position: number | null,
  ): Promise<{ bytesRead: number }>;
}

/**
 * Where a video is. A string is a URL, or else a path; in a browser, a URL
 * relative to the page. Of all but a stream, only the bytes that are needed are
 * read. A file that is given open is left open, and a stream is cancelled.
 */
export type VideoSource =
  | Uint8Array
  | ArrayBuffer
  | Blob
  | DenoFile
  | NodeFile
  | URL
  | string
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>;

/** How a {@linkcode VideoSource} is read. */
export interface SourceOptions {
  /** Makes the requests for a URL, say to add headers or to check redirects. */
  readonly fetch?: (url: URL, init: RequestInit) => Promise<Response>;
  /** Stops the work, which then fails with the signal's reason. */
  readonly signal?: AbortSignal;
  /** For how many milliseconds a server may send nothing; 30,000 by default. */
  readonly timeout?: number;
  /**
   * Whether a live stream over HTTP is asked for again, without end, whenever it
   * breaks, stalls or ends, and a server that is down at the start waited for.
   * By default that is done only after a break, a few times.
   */
  readonly reconnect?: boolean;
}

/** The bytes of a video. */
export interface ByteSource {
  /** Where it came from, after redirects. */
  readonly url?: URL;
  /** Only of a live stream. It adds the milliseconds of each outage, once that is over. */
  readonly outages?: number[];
  /** The length. A stream has none before its end, and cannot skip ahead. */
  readonly size: number | undefined;
  /** The bytes from `start` up to `end`; fewer only at the end of the input. */
  read(start: number, end: number): Promise<Uint8Array>;
  /** All bytes in order. A stream allows no `read` after this. */
  stream(): ReadableStream<Uint8Array>;
  close(): void;
}

const CHUNK_BYTES = 256 * 1024;

/** A source of a known size, whose `read` is asked for no byte past that. */
export function sizedSource(
  size: number,
  readWithin: (start: number, end: number) => Promise<Uint8Array>,
  close: () => void = () => {},
): ByteSource {
  // Once it is closed it has no more bytes, which ends any search that is under way.
  let closed = false;
  const read = (start: number, end: number): Promise<Uint8Array> =>
    start < Math.min(end, size) && !closed
      ? readWithin(start, Math.min(end, size))
      : Promise.resolve(new Uint8Array(0));
  const stream = (): ReadableStream<Uint8Array> => {
    let position = 0;
    return new ReadableStream({
      async pull(controller): Promise<void> {
        const chunk = await read(position, position += CHUNK_BYTES);
        if (chunk.length > 0) controller.enqueue(chunk);
        else controller.close();
      },
    }, { highWaterMark: 0 });
  };
  return {
    size,
    read,
    stream,
    close(): void {
      closed = true;
      close();
    },
  };
}

/**
 * Opens any {@linkcode VideoSource}.
 *
 * @throws {TypeError} If it is none.
 */
export async function openSource(
  source: VideoSource,
  options: SourceOptions & Limits,
): Promise<ByteSource> {
  const limit = limitsOf(options).maxBufferBytes;
  if (ArrayBuffer.isView(source) || source instanceof ArrayBuffer) {
    const bytes = toBytes(source);
    return sizedSource(
      bytes.length,
      (start, end) => Promise.resolve(bytes.subarray(start, end)),
    );
  }
  if (source instanceof ReadableStream) return new StreamSource(source, limit);
  if (typeof source === "string" || source instanceof URL) {
    return await openAddress(source, options, limit);
  }
  if (source instanceof Blob) {
    return sizedSource(
      source.size,
      async (start, end) =>
        new Uint8Array(await source.slice(start, end).arrayBuffer()),
    );
  }
  if (typeof (source as DenoFile)?.seek === "function") {
    return (await import("./file_source.ts")).openDenoFile(
      source as DenoFile,
      limit,
    );
  }
  if (typeof (source as NodeFile)?.stat === "function") {
    return (await import("./file_source.ts")).openNodeFile(
      source as NodeFile,
      limit,
    );
  }
  // This comes late, as Node loads all of `fetch` when `Response` is first named.
  if (source instanceof Response) {
    const { bodyOf } = await import("./http.ts");
    return Object.assign(
      new StreamSource(bodyOf(source), limit),
      source.url && { url: new URL(source.url) },
    );
  }
  if (Symbol.asyncIterator in Object(source)) {
    return new StreamSource(
      streamOf(source as AsyncIterable<Uint8Array>),
      limit,
    );
  }
  throw new TypeError(
    `Cannot read the source as it must be bytes, a Blob, an open file, a path, a URL, a Response or a stream: received ${typeof source}`,
  );
}

async function openAddress(
  address: string | URL,
  options: SourceOptions,
  limit: number,
): Promise<ByteSource> {
  const page = (globalThis as { location?: { href: string } }).location?.href;
  // A Windows path begins with a single letter and a colon, and a file may be
  // named for a time of day. Only a caller's `fetch` can know other schemes.
  const scheme = options.fetch || typeof address !== "string"
    ? /^[a-z][a-z\d+.-]+:/i
    : /^([a-z][a-z\d+.-]+:\/|(https?|file|data|blob):)/i;
  if (!scheme.test(`${address}`)) {
    if (/^(https?|blob):/.test(page ?? "")) address = new URL(address, page);
    else {
      const { openPath, urlOfPath } = await import("./file_source.ts");
      // A caller's `fetch` is there to judge each address, so a path must not get past it.
      const file = !options.fetch && await openPath(address, limit);
      if (file) return file;
      address = urlOfPath(address) ?? address;
    }
  }
  return await (await import("./url_source.ts")).openUrl(
    address,
    options,
    limit,
  );
}

/** `ReadableStream.from` is not everywhere, and would not end a read that waits. */
function streamOf(
  chunks: AsyncIterable<Uint8Array> & { destroy?(): void },
): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await iterator.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel(): void {
      chunks.destroy?.();
      iterator.return?.().catch(() => {});
    },
  }, { highWaterMark: 0 });
}

/** Makes each call of `read` wait for the one before it. */
export function inTurn(read: ByteSource["read"]): ByteSource["read"] {
  let last: Promise<unknown> = Promise.resolve();
  return (start, end) => {
    const result = last.then(() => read(start, end));
    last = result.then(() => {}, () => {});
    return result;
  };
}
