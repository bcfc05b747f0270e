/**
 * What the tests of the streams share.
 *
 * @module
 */
import type { Frame } from "./frame.ts";

/** The bytes of a file in `fixtures/`. */
export function fixture(name: string): Uint8Array {
  return Deno.readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
}

/** A stream of `bytes` in chunks of `size`. */
export function chunked(
  bytes: Uint8Array,
  size: number = bytes.length,
): ReadableStream<Uint8Array> {
  let start = 0;
  return new ReadableStream({
    pull(controller): void {
      if (start >= bytes.length) controller.close();
      else controller.enqueue(bytes.subarray(start, start += size));
    },
  });
}

/** A frame's time, size and a checksum of its pixels. */
export function summary(frame: Frame): string {
  const pixels = new Uint8Array(frame.allocationSize());
  frame.copyTo(pixels);
  let sum = 0;
  for (const sample of pixels) sum = Math.imul(sum, 31) + sample | 0;
  return `${frame.timestamp} ${frame.width}x${frame.height} ${sum}`;
}

/** Reads frames to the end or to an error, and closes them. */
export async function collect(
  stream: ReadableStream<Frame>,
): Promise<{ frames: string[]; error?: unknown }> {
  const frames: string[] = [];
  try {
    for await (const frame of stream) {
      frames.push(summary(frame));
      frame.close();
    }
    return { frames };
  } catch (error) {
    return { frames, error };
  }
}
