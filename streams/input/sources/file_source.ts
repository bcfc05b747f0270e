/** Files of Deno and Node. No API of theirs is loaded before a path is given. @module */
import { optionalBuiltIn } from "../../rtsp/built_in.ts";
import {
  type ByteSource,
  type DenoFile,
  inTurn,
  type NodeFile,
  sizedSource,
} from "./source.ts";
import { StreamSource } from "./stream_source.ts";

const PIPE_CHUNK_BYTES = 64 * 1024;

/** Fills the start of a buffer from a place in a file, and tells how much it filled. */
type ReadAt = (buffer: Uint8Array, position: number) => Promise<number | null>;

function readerOf(readAt: ReadAt): ByteSource["read"] {
  return async (start, end) => {
    const bytes = new Uint8Array(end - start);
    let length = 0;
    for (let count; length < bytes.length; length += count) {
      if (!(count = await readAt(bytes.subarray(length), start + length))) {
        break;
      }
    }
    return bytes.subarray(0, length);
  };
}

export async function openDenoFile(
  file: DenoFile & { seekSync?(offset: number, whence: 0): number },
  limit: number,
): Promise<ByteSource> {
  const { size, isFile } = await file.stat();
  if (!isFile) return new StreamSource(file.readable, limit);
  return sizedSource(
    size,
    inTurn(readerOf(async (buffer, position) => {
      // A seek never blocks, so it need not go to another thread and back.
      if (file.seekSync) file.seekSync(position, 0);
      else await file.seek(position, 0);
      return await file.read(buffer);
    })),
  );
}

export async function openNodeFile(
  file: NodeFile,
  limit: number,
  close?: () => void,
): Promise<ByteSource> {
  const read = async (
    buffer: Uint8Array,
    position: number | null,
  ): Promise<number> =>
    (await file.read(buffer, 0, buffer.length, position)).bytesRead;
  const stats = await file.stat();
  if (stats.isFile()) return sizedSource(stats.size, readerOf(read), close);
  const pipe = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const chunk = new Uint8Array(PIPE_CHUNK_BYTES);
      const length = await read(chunk, null).catch((error) => {
        close?.();
        throw error;
      });
      if (length > 0) return controller.enqueue(chunk.subarray(0, length));
      close?.();
      controller.close();
    },
    cancel: close,
  }, { highWaterMark: 0 });
  return new StreamSource(pipe, limit);
}

/** The `file:` URL of a path, or nothing if this runtime has no files. */
export function urlOfPath(path: string | URL): URL | undefined {
  return typeof path === "string"
    ? optionalBuiltIn("node:url")?.pathToFileURL(path)
    : path;
}

/** Closes the file of a video that is dropped. Bun would end the process for it. */
let unclosed: FinalizationRegistry<() => void> | undefined;

/** Opens a path or a `file:` URL, or gives nothing if this runtime has no files. */
export async function openPath(
  path: string | URL,
  limit: number,
): Promise<ByteSource | undefined> {
  const files = optionalBuiltIn("node:fs/promises");
  if (!files) return undefined;
  const file = await files.open(path);
  let closed: Promise<void> | undefined;
  const close = (): void => void (closed ??= file.close().catch(() => {}));
  const used = { stat: () => file.stat(), read: file.read.bind(file) };
  (unclosed ??= new FinalizationRegistry((close) => close())).register(
    used,
    close,
  );
  const source = await openNodeFile(used, limit, close);
  return Object.assign(source, { url: urlOfPath(path) });
}

/** Answers a request for a `file:` URL as a server would, if this runtime has files. */
export async function respondWithFile(
  url: URL,
  { headers, signal }: RequestInit,
): Promise<Response | undefined> {
  const files = optionalBuiltIn("node:fs/promises");
  if (!files) return undefined;
  const file = await files.open(url).catch((cause) => {
    throw new TypeError("fetch failed", { cause });
  });
  const { size } = await file.stat();
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    signal?.removeEventListener("abort", close);
    return closed ??= file.close().catch(() => {});
  };
  // A pass that a seek has left behind neither reads on nor cancels.
  signal?.addEventListener("abort", close);
  if (signal?.aborted) await close();
  signal?.throwIfAborted();
  const [range, first = 0, last = Infinity] =
    /(\d+)-(\d+)?/.exec(new Headers(headers).get("range") ?? "") ?? [];
  const end = Math.min(size, Number(last) + 1);
  let position = Number(first);
  const body = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const chunk = new Uint8Array(
        Math.max(0, Math.min(PIPE_CHUNK_BYTES, end - position)),
      );
      let length = 0;
      try {
        length = (await file.read(chunk, 0, chunk.length, position)).bytesRead;
      } finally {
        if (length === 0) await close();
      }
      position += length;
      if (length > 0) controller.enqueue(chunk.subarray(0, length));
      else controller.close();
    },
    cancel: close,
  });
  if (!range) return new Response(body);
  return new Response(body, {
    status: position < size ? 206 : 416,
    headers: { "content-range": `bytes ${position}-${end - 1}/${size}` },
  });
}
