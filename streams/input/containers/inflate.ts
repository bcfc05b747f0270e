import { joined } from "./joined.ts";

/** Undoes zlib. Gives nothing if the data is damaged, or yields more than `limit` bytes. */
export async function inflate(
  bytes: Uint8Array,
  limit: number,
): Promise<Uint8Array | undefined> {
  // Some runtimes inflate a whole chunk at once, to a thousand times its size.
  const piece = 4096;
  const input = new ReadableStream<BufferSource>({
    pull(controller): void {
      controller.enqueue(new Uint8Array(bytes.subarray(0, piece)));
      bytes = bytes.subarray(piece);
      if (bytes.length === 0) controller.close();
    },
  }, { highWaterMark: 0 });
  const reader = input.pipeThrough(new DecompressionStream("deflate"))
    .getReader();
  const parts: Uint8Array[] = [];
  try {
    for (let size = 0, part; (part = (await reader.read()).value);) {
      if ((size += part.length) > limit) return void await reader.cancel();
      parts.push(part);
    }
  } catch {
    return undefined;
  }
  return joined(parts);
}
