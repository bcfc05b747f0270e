/**
 * All that a user sees of a decode, in order, to hold threads against one thread.
 *
 * @module
 */
import { type DecoderOptions, DecodeStream, type Frame } from "../../mod.ts";
import { chunked } from "../../streams/test_support.ts";
import { md5Of, samplesOf } from "./bytes.ts";

/** A frame's members, and the MD5 of its pixels. */
export function describeFrame(frame: Frame): string {
  const md5 = md5Of(samplesOf(frame));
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
