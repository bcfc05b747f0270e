/** Reads a URL by range requests (RFC 9110, 14), or else as a stream. @module */
import { type Answer, HttpResource, withoutSecrets } from "./http.ts";
import { firstAnswer, isLive, liveStream } from "./live_stream.ts";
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

/** Opens a URL. One that cannot be read fails with a `NetworkError`, now or later. */
export async function openUrl(
  address: URL | string,
  options: SourceOptions,
  limit: number,
): Promise<ByteSource> {
  if (!/^[a-z][a-z\d+.-]+:/i.test(`${address}`) || !URL.canParse(address)) {
    // Where a password has a `#` or a `?`, there is no telling it from the query.
    const shown = withoutSecrets(
      `${address}`.replace(/^(\w+:\/\/)?.*@.*/s, "$1..."),
    );
    throw new TypeError(
      `Cannot read the source as it must be a URL, or a path on a host with files: received ${shown}`,
    );
  }
  const url = new URL(address);
  if (url.protocol === "file:" && !options.fetch) {
    // `fetch` cannot seek in a file, and on Node cannot read one.
    const { openPath } = await import("./file_source.ts");
    const file = await openPath(url, limit).catch((error) => {
      throw new HttpResource(url, options).failure(error.code ?? error.message);
    });
    if (file) return file;
  }
  const [resource, first] = await firstAnswer(url, options, BLOCK_BYTES);
  let answer = first;
  const { status, body } = answer.response;
  if (status === 206 && answer.size !== undefined) {
    const cache = new RangeCache(resource, answer.size);
    await cache.load(0, 1, answer);
    const read = inTurn((start, end) => cache.read(start, end));
    const source = sizedSource(answer.size, read, () => resource.close());
    return { ...source, url: resource.url, stream: () => cache.stream() };
  }
  // The server does not know the size, or CORS hides the header, or the file
  // is empty.
  if (status !== 200) {
    await body?.cancel();
    answer = await resource.request();
  }
  const outages = isLive(answer, options) ? [] : undefined;
  const stream = outages
    ? liveStream(url, resource, answer, options, outages)
    : resource.stream(0, Infinity, answer);
  return Object.assign(new StreamSource(stream, limit), {
    url: resource.url,
    outages,
  });
}

/** The bytes of one answer, as whole blocks. */
class BlockReader {
  /** The index of the block that `next` gives. */
  index: number;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(stream: ReadableStream<Uint8Array>, index: number) {
    this.#reader = stream.getReader();
    this.index = index;
  }

  /** Only the file's last block is short, and those after it are empty. */
  async next(): Promise<Uint8Array> {
    const block = new Uint8Array(BLOCK_BYTES);
    let length = 0;
    while (length < BLOCK_BYTES) {
      const rest = this.#rest.length
        ? this.#rest
        : (await this.#reader.read()).value;
      if (!rest) break;
      const part = rest.subarray(0, BLOCK_BYTES - length);
      block.set(part, length);
      length += part.length;
      this.#rest = rest.subarray(part.length);
    }
    this.index++;
    return block.subarray(0, length);
  }

  /** Reads the end of a body whose blocks are all taken, to free its connection. */
  async finish(): Promise<void> {
    await this.#reader.read();
  }

  cancel(): void {
    this.#reader.cancel().catch(() => {});
  }
}

/** Keeps the blocks that were used last, and reads ahead of a steady reader. */
class RangeCache {
  readonly #resource: HttpResource;
  readonly #size: number;
  /** By index, in the order of their last use. */
  readonly #blocks = new Map<number, Uint8Array>();
  /** The rest of the file, from a server that ignored a range. Later loads go on in it. */
  #whole: BlockReader | undefined;
  /** Where the last request ended, and how many in a row went on so. */
  #nextBlock = 0;
  #streak = 0;

  constructor(resource: HttpResource, size: number) {
    this.#resource = resource;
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

  /** The blocks that are held from the start on, and the rest in one request. */
  stream(): ReadableStream<Uint8Array> {
    let index = 0;
    let rest: ReadableStreamDefaultReader<Uint8Array> | undefined;
    return new ReadableStream({
      pull: async (controller): Promise<void> => {
        const held = rest ? undefined : this.#blocks.get(index);
        if (held) return void (index++, controller.enqueue(held));
        rest ??= this.#resource.stream(index * BLOCK_BYTES, this.#size)
          .getReader();
        const { value } = await rest.read();
        if (value) controller.enqueue(value);
        else controller.close();
      },
      cancel: () => rest?.cancel().catch(() => {}),
    }, { highWaterMark: 0 });
  }

  /** Fetches the blocks from `first` up to `stop`. `answer` may begin them. */
  async load(first: number, stop: number, answer?: Answer): Promise<void> {
    const start = first * BLOCK_BYTES;
    let end = Math.min(stop * BLOCK_BYTES, this.#size);
    let reader = this.#whole;
    // It is put back only if it has not failed.
    this.#whole = undefined;
    let isWhole = true;
    if (!reader || reader.index > first) {
      reader?.cancel();
      answer ??= await this.#resource.request(start, end);
      isWhole = answer.response.status === 200;
      const stream = this.#resource.stream(
        start,
        isWhole ? this.#size : end,
        answer,
      );
      reader = new BlockReader(stream, first);
    }
    for (end = Math.ceil(end / BLOCK_BYTES); reader.index < end;) {
      const { index } = reader, block = await reader.next();
      if (index >= first) this.#blocks.set(index, block);
    }
    if (isWhole) this.#whole = reader;
    else await reader.finish();
    this.#nextBlock = stop;
  }
}
