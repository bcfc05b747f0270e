/** Opens a file, standard input or a URL for the library to read. @module */
import type { DenoFile, VideoSource } from "../mod.ts";
import { IoError } from "./failure.ts";
import { type FileInfo, system } from "./system.ts";

/** Enough to tell a text that names other inputs: an SDP or a playlist. */
const PEEK_BYTES = 4096;
const HEAD_BYTES = 2 ** 20;

export interface Source {
  /** The first bytes, where looking at them costs nothing. */
  readonly first?: Uint8Array;
  readonly file?: FileInfo;
  /** How far it has been read, from 0 to 1, if that is known. */
  share?(): number;
  /** All of it. A second call on a pipe gives only what was read of its first megabyte. */
  open(): VideoSource;
}

/** Opens a path, a URL, or standard input for `-`. Later failures are `IoError`s. */
export async function openSource(
  name: string,
  title: string,
  timeout: number = 30_000,
): Promise<Source> {
  if (name === "-") {
    let file: FileInfo | undefined;
    try {
      file = system.statSync("/dev/stdin");
    } catch {
      // Not every system can tell which file, if any, was redirected.
    }
    return await openPipe(
      system.stdin.readable,
      title,
      file?.isFile ? file : undefined,
    );
  }
  if (!/^[a-z][a-z\d+.-]+:\/\//i.test(name)) return await openFile(name, title);
  if (!URL.canParse(name)) throw new Error("Invalid URL");
  const url = new URL(name);
  if (url.protocol === "file:") return await openFile(url, title);
  if (url.protocol !== "http:" && url.protocol !== "https:") {
    throw new Error(
      "Only http, https, rtsp, rtsps and file URLs are supported",
    );
  }
  if (!/sdp/i.test(url.pathname + url.search)) return { open: () => url };
  // It may be an SDP, which the library would only refuse.
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), Math.min(timeout, 2 ** 31 - 1));
  // After a failure the library fetches the URL again, and reports or retries.
  const pipe = await fetch(url, { signal: stop.signal })
    .then(({ ok, body }) => ok && body ? openPipe(body, title) : undefined)
    .catch(() => undefined);
  clearTimeout(timer);
  if (pipe && /^\W*v *=/.test(new TextDecoder().decode(pipe.first))) {
    return pipe;
  }
  // A camera allows few connections, so this one ends before the library opens its own.
  stop.abort();
  return { open: () => url };
}

async function openFile(path: string | URL, title: string): Promise<Source> {
  const handle = system.openSync(path);
  const file = handle.statSync();
  // A read from a pipe may block while there are frames to write.
  if (!file.isFile) return await openPipe(handle.readable, title);
  const buffer = new Uint8Array(PEEK_BYTES);
  const first = buffer.subarray(0, handle.readSync(buffer) ?? 0);
  if (/^\s*#EXTM3U/.test(new TextDecoder().decode(first))) {
    // Its segments are found from its own place.
    const url = (await import("node:url")).pathToFileURL(
      system.realPathSync(path),
    );
    return { file, open: () => url };
  }
  let bytesRead = 0;
  // Each reader has a position of its own, and synchronous reads cost least.
  const open = (): DenoFile => {
    let position = 0;
    return {
      get readable(): ReadableStream<Uint8Array> {
        return system.openSync(path).readable;
      },
      stat: () => Promise.resolve(file),
      seek: (offset) => Promise.resolve(position = offset),
      read(buffer): Promise<number | null> {
        try {
          handle.seekSync(position, 0);
          const length = handle.readSync(buffer);
          position += length ?? 0;
          bytesRead += length ?? 0;
          return Promise.resolve(length);
        } catch (error) {
          return Promise.reject(new IoError(`read ${title}`, error));
        }
      },
    };
  };
  return { first, file, open, share: () => bytesRead / file.size };
}

async function openPipe(
  stream: ReadableStream<Uint8Array>,
  title: string,
  file?: FileInfo,
): Promise<Source> {
  const reader = stream.getReader();
  const { value: first } = await reader.read();
  const head: Uint8Array[] = [];
  let position = 0, opened = false;
  const whole = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const chunk = position === 0
        ? first
        : (await reader.read().catch((error) => {
          throw new IoError(`read ${title}`, error);
        })).value;
      if (!chunk) return controller.close();
      if (position < HEAD_BYTES) head.push(chunk);
      position += chunk.length;
      controller.enqueue(chunk);
    },
  }, { highWaterMark: 0 });
  const open = (): ReadableStream<Uint8Array> => {
    if (opened) return new Blob(head as BlobPart[]).stream();
    opened = true;
    return whole;
  };
  return { first, file, open, share: file && (() => position / file.size) };
}
