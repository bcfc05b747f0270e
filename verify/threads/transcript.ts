/**
 * All that a user sees of a decode, in order, to hold threads against one thread.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { type DecoderOptions, DecodeStream, type Frame } from "../../mod.ts";
import { chunked } from "../../streams/test_support.ts";

/** A frame's members, and the MD5 of its pixels. */
export function describeFrame(frame: Frame): string {
  const pixels = new Uint8Array(frame.allocationSize());
  frame.copyTo(pixels);
  const md5 = createHash("md5").update(pixels).digest("hex");
  return `frame ${md5} ${JSON.stringify([frame, frame.metadata()])}`;
}

/** A line for each event and frame, and for the error that ends them. */
export async function transcribe(
  bytes: Uint8Array,
  options: DecoderOptions,
  chunkSize?: number,
): Promise<string[]> {
  const lines: string[] = [];
  const decoder = new DecodeStream({
    ...options,
    onEvent: (event) => lines.push(`event ${JSON.stringify(event)}`),
  });
  try {
    for await (const frame of chunked(bytes, chunkSize).pipeThrough(decoder)) {
      lines.push(describeFrame(frame));
      frame.close();
    }
  } catch (error) {
    lines.push(`${error}`);
  }
  return lines;
}
