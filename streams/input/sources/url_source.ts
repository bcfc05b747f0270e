/** Reads a URL by range requests (RFC 9110, 14), or else as a stream. @module */
import {
  type ByteSource,
  inTurn,
  sizedSource,
  type SourceOptions,
} from "./source.ts";
import { gather, StreamSource } from "./stream_source.ts";

const BLOCK_BYTES = 64 * 1024;
/** 8 MiB. It holds an index while that is read twice. */
const MAX_CACHED_BLOCKS = 128;
const MAX_BLOCKS_AHEAD = 64;

/**
 * Opens a URL. One that cannot be read fails with a `DOMException` named
 * `NetworkError`, now or later.
 */
export async function openUrl(
  address: URL | string,
  options: SourceOptions,
  limit: number,
): Promise<ByteSource> {
  if (!/^[a-z][a-z\d+.-]+:/i.test(`${address}`)) {
    throw new TypeError(
      `Cannot read the source as a string must be a URL (for a path, pass the open file): received ${address}`,
    );
  }
  const remote = new Remote(new URL(address), options);
  let response = await remote.request(0, BLOCK_BYTES);
  const range = contentRangeOf(response);
  if (range) {
    const cache = new RangeCache(remote, range.size);
    await cache.load(0, 1, response);
    return sizedSource(
      range.size,
      inTurn((start, end) => cache.read(start, end)),
      () => remote.close(),
    );
  }
  // The server does not know the size, or CORS hides the header, or the file
  // is empty.
  if (response.status !== 200) {
    await response.body?.cancel();
    response = await remote.request();
  }
  return new StreamSource(remote.bodyOf(response), limit);
}

function contentRangeOf(
  { status, headers }: Response,
): { start: number; size: number } | undefined {
  const match = /^bytes (\d+)-\d+\/([1-9]\d*)$/i
    .exec(headers.get("content-range") ?? "");
  if (status !== 206 || !match) return undefined;
  return { start: Number(match[1]), size: Number(match[2]) };
}

/** Makes requests, and words their failures. */
class Remote {
  readonly #url: URL;
  readonly #fetch: NonNullable<SourceOptions["fetch"]>;
  readonly #closing = new AbortController();
  readonly #signal: AbortSignal;

  constructor(url: URL, options: SourceOptions) {
    this.#url = url;
    // Workers refuse a `fetch` that is called as another object's method.
    this.#fetch = (url, init) => (options.fetch ?? fetch)(url, init);
    const own = this.#closing.signal;
    this.#signal = options.signal
      ? AbortSignal.any([own, options.signal])
      : own;
  }

  async request(start?: number, end = 0): Promise<Response> {
    const ranged = start !== undefined;
    const response = await this.#guard(this.#fetch(this.#url, {
      headers: ranged ? { range: `bytes=${start}-${end - 1}` } : {},
      signal: this.#signal,
    }));
    if (response.ok || ranged && response.status === 416) return response;
    await response.body?.cancel();
    throw this.failure(`HTTP ${response.status} ${response.statusText}`.trim());
  }

  bodyOf({ body }: Response): ReadableStream<Uint8Array> {
    const reader = body?.getReader();
    return new ReadableStream({
      pull: async (controller): Promise<void> => {
        const chunk = reader && (await this.#guard(reader.read())).value;
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
      cancel: () => reader?.cancel().catch(() => {}),
    }, { highWaterMark: 0 });
  }

  failure(reason: string): DOMException {
    // A password or a signed query must not end up in a log.
    const { protocol, host, pathname } = this.#url;
    const shown = `${protocol}//${host}${pathname}`.slice(0, 200);
    const told = reason.replace(/ \(os error .*| for url \(.*?\)/gs, "");
    return new DOMException(`Cannot read ${shown}: ${told}`, "NetworkError");
  }

  close(): void {
    this.#closing.abort();
  }

  /** `fetch` tells of the network by a `TypeError`, with the reason inside. */
  async #guard<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      const root = error.cause instanceof Error ? error.cause : error;
      throw this.failure(root.message);
    }
  }
}

/** Keeps the blocks that were used last, and reads ahead of a steady reader. */
class RangeCache {
  readonly #remote: Remote;
  readonly #size: number;
  /** By index, in the order of their last use. */
  readonly #blocks = new Map<number, Uint8Array>();
  /** The block that is being filled. It is of no use until it is whole. */
  #filling = new Uint8Array(0);
  #etag: string | null | undefined;
  /** Where the last request ended, and how many in a row went on so. */
  #nextBlock = 0;
  #streak = 0;

  constructor(remote: Remote, size: number) {
    this.#remote = remote;
    this.#size = size;
  }

  async read(start: number, end: number): Promise<Uint8Array> {
    const blocks = this.#blocks;
    const limit = Math.ceil(end / BLOCK_BYTES);
    for (let i = Math.floor(start / BLOCK_BYTES); i < limit; i++) {
      if (!blocks.has(i)) {
        // A seek wastes nothing, and a whole file takes few round trips.
        this.#streak = i === this.#nextBlock ? this.#streak + 1 : 0;
        const ahead = Math.min(2 ** (this.#streak - 3), MAX_BLOCKS_AHEAD) | 0;
        let stop = i + 1;
        while (stop < limit + ahead && !blocks.has(stop)) stop++;
        await this.load(i, stop);
      }
      const block = blocks.get(i)!;
      blocks.delete(i);
      blocks.set(i, block);
    }
    const bytes = gather(start, end, BLOCK_BYTES, (i) => blocks.get(i)!);
    for (const index of blocks.keys()) {
      if (blocks.size <= MAX_CACHED_BLOCKS) break;
      blocks.delete(index);
    }
    return bytes;
  }

  /** Fetches the blocks from `first` up to `stop`. `response` may begin them. */
  async load(first: number, stop: number, response?: Response): Promise<void> {
    const end = Math.min(stop * BLOCK_BYTES, this.#size);
    let at = first * BLOCK_BYTES;
    // A server may send less than was asked for.
    for (; at < end; response = undefined) {
      const from = at;
      response ??= await this.#remote.request(at, end);
      await this.#check(response, at);
      const reader = this.#remote.bodyOf(response).getReader();
      // Reading on to the end of the body keeps the connection for reuse.
      for (let chunk; (chunk = (await reader.read()).value);) {
        const wanted = chunk.subarray(0, end - at);
        this.#store(wanted, at);
        at += wanted.length;
        if (wanted.length < chunk.length) await reader.cancel();
      }
      if (at === from) throw this.#remote.failure("A range came back empty");
    }
    this.#nextBlock = stop;
  }

  async #check(response: Response, start: number): Promise<void> {
    const range = contentRangeOf(response);
    const etag = response.headers.get("etag");
    this.#etag ??= etag;
    const fault = range?.start !== start
      ? "The server did not send the range that was asked for"
      : range.size !== this.#size || etag !== null && etag !== this.#etag
      ? "The file changed while it was read"
      : undefined;
    if (!fault) return;
    await response.body?.cancel();
    throw this.#remote.failure(fault);
  }

  #store(bytes: Uint8Array, at: number): void {
    while (bytes.length > 0) {
      const index = Math.floor(at / BLOCK_BYTES);
      const offset = at % BLOCK_BYTES;
      if (offset === 0) this.#filling = new Uint8Array(BLOCK_BYTES);
      const part = bytes.subarray(0, BLOCK_BYTES - offset);
      this.#filling.set(part, offset);
      bytes = bytes.subarray(part.length);
      at += part.length;
      if (at % BLOCK_BYTES === 0 || at === this.#size) {
        this.#blocks.set(index, this.#filling);
      }
    }
  }
}
