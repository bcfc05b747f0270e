/** Opens a file, standard input or a URL as a stream of bytes. @module */
import { IoError } from "./failure.ts";

/** Large chunks cost least, but a progress bar moves in steps of one chunk. */
const CHUNK_BYTES = (Deno.stderr.isTerminal() ? 16 : 256) * 1024;
const HEAD_BYTES = 1024 * 1024;

/** Gives the next chunk, or nothing at the end. */
type ReadChunk = () => Uint8Array | undefined | Promise<Uint8Array | undefined>;

interface Source {
  readonly read: ReadChunk;
  readonly size?: number;
  readonly file?: Deno.FileInfo;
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
  const read = (): Uint8Array | undefined => {
    const chunk = new Uint8Array(CHUNK_BYTES);
    const length = handle.readSync(chunk);
    return length === null ? undefined : chunk.subarray(0, length);
  };
  return { read, size: file.size, file };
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
    throw new Error("Only http, https and file URLs are supported");
  }
  const { ok, status, statusText, headers, body } = await fetch(url);
  if (!ok) throw new Error(`HTTP ${status} ${statusText}`);
  const size = Number(headers.get("content-length")) || undefined;
  return { read: body === null ? () => undefined : readerOf(body), size };
}

/** The input of a command. Its failures are `IoError`s. */
export class Input {
  /** The bytes. They can be read once. */
  readonly stream: ReadableStream<Uint8Array>;
  /** The length in bytes, where it is known. */
  readonly size: number | undefined;
  /** How many bytes have been read. */
  position = 0;
  readonly #file: Deno.FileInfo | undefined;
  readonly #head: Uint8Array[] = [];

  /** Opens a path, a URL, or standard input for `-`. */
  static async open(name: string): Promise<Input> {
    const isUrl = /^[a-z][a-z\d+.-]+:\/\//i.test(name);
    // A message may end up in a log, so it shows no password.
    const shown = isUrl ? name.replace(/(?<=:\/\/)[^/]*@/, "") : name;
    try {
      if (name === "-") return new Input("standard input", openStandardInput());
      return new Input(
        shown,
        isUrl ? await openUrl(new URL(name)) : openFile(name),
      );
    } catch (error) {
      throw new IoError(`read ${shown}`, error);
    }
  }

  private constructor(name: string, source: Source) {
    this.size = source.size;
    this.#file = source.file;
    this.stream = new ReadableStream<Uint8Array>({
      pull: async (controller): Promise<void> => {
        let chunk: Uint8Array | undefined;
        try {
          chunk = await source.read();
        } catch (error) {
          throw new IoError(`read ${name}`, error);
        }
        if (chunk === undefined) return controller.close();
        if (this.position < HEAD_BYTES) this.#head.push(chunk);
        this.position += chunk.length;
        controller.enqueue(chunk);
      },
    }, { highWaterMark: 0 });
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
}
