/**
 * What the tests of containers and images share.
 *
 * @module
 */
import listing from "../../../fixtures/containers/containers.json" with {
  type: "json",
};
import { md5Of, samplesOf } from "../../../verify/harness/bytes.ts";
import type { Frame } from "../../frame/frame.ts";
import { fixture } from "../../test_support.ts";

/** FFmpeg's frames of each file, in the form of {@linkcode digests}. */
export const EXPECTED: Record<string, string[]> = Object.fromEntries(
  Object.entries(listing).map(([name, frames]) => [name, frames.split(",")]),
);

/** The bytes of a file in `fixtures/containers/`. */
export function container(name: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(fixture(`containers/${name}`));
}

/** Each frame's time and the start of its MD5, up to the end or an error. */
export async function digests(
  stream: ReadableStream<Frame>,
): Promise<{ frames: string[]; error?: unknown }> {
  const frames: string[] = [];
  try {
    for await (const frame of stream) {
      const md5 = md5Of(samplesOf(frame));
      frames.push(`${frame.timestamp} ${md5.slice(0, 8)}`);
      frame.close();
    }
    return { frames };
  } catch (error) {
    return { frames, error };
  }
}

/** Big-endian 32-bit words. */
export function words(...values: number[]): number[] {
  return values.flatMap((value) => [24, 16, 8, 0].map((n) => value >> n & 255));
}

/** An MP4 file with other content in the first box at `path`. */
export function editBox(
  file: Uint8Array,
  path: string,
  change: (content: number[]) => number[],
): Uint8Array<ArrayBuffer> {
  const [name, ...rest] = path.split("/");
  const view = new DataView(file.buffer, file.byteOffset);
  let at = 0;
  while (String.fromCharCode(...file.subarray(at + 4, at + 8)) !== name) {
    at += view.getUint32(at);
  }
  const end = at + view.getUint32(at);
  const old = file.subarray(at + 8, end);
  const content = rest.length > 0
    ? editBox(old, rest.join("/"), change)
    : change([...old]);
  return Uint8Array.from([
    ...file.subarray(0, at),
    ...words(content.length + 8),
    ...file.subarray(at + 4, at + 8),
    ...content,
    ...file.subarray(end),
  ]);
}

/** Answers a request for `file` as a server with range requests does. */
export function serveRange(
  request: Request,
  file: Uint8Array<ArrayBuffer>,
): Response {
  const range = /^bytes=(\d+)-(\d+)$/.exec(request.headers.get("range") ?? "");
  if (!range) return new Response(file);
  const start = Number(range[1]);
  const part = file.subarray(start, Number(range[2]) + 1);
  if (part.length === 0) return new Response(null, { status: 416 });
  const last = start + part.length - 1;
  return new Response(part, {
    status: 206,
    headers: { "content-range": `bytes ${start}-${last}/${file.length}` },
  });
}
