/** Opens a file, standard input or a URL as a stream of bytes. @module */
import type { VideoSource } from "../mod.ts";
import type { AccessUnit } from "../streams/rtp/mod.ts";
import { isSdp, openSession, type RtpFlags } from "./rtp.ts";

const PEEK_BYTES = 8;

/** Gives the next chunk, or nothing at the end. */
type ReadChunk = () => Uint8Array | undefined | Promise<Uint8Array | undefined>;

export interface Source {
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

/** Opens a path, a URL, or standard input for `-`. */
export function openSource(name: string): Source | Promise<Source> {
  if (name === "-") return openStandardInput();
  const isUrl = /^[a-z][a-z\d+.-]+:\/\//i.test(name);
  return isUrl ? openUrl(new URL(name)) : openFile(name);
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
export async function followSdp(
  source: Source,
  flags: RtpFlags,
): Promise<Source> {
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
