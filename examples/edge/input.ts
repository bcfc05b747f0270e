/** Gets a request's video, within the operator's limits. @module */
import type { SourceOptions } from "../../mod.ts";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** A request that is answered with `status` and the message. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

function tooLarge(maxBytes: number): Refusal {
  return new Refusal(413, `The video is past the limit of ${maxBytes} bytes`);
}

/** The uploaded video. */
export async function readBody(
  { headers, body }: Request,
  maxBytes: number,
  signal: AbortSignal,
): Promise<Uint8Array> {
  if (/^multipart\//i.test(headers.get("content-type") ?? "")) {
    throw new Refusal(400, "POST the video itself as the body, not a form");
  }
  const declared = Number(headers.get("content-length")) || 0;
  if (declared > maxBytes) throw tooLarge(maxBytes);
  let bytes = new Uint8Array(declared);
  let length = 0;
  const write = (chunk: Uint8Array): void => {
    if (length + chunk.length > maxBytes) throw tooLarge(maxBytes);
    if (length + chunk.length > bytes.length) {
      const old = bytes;
      bytes = new Uint8Array(Math.min(2 * (length + chunk.length), maxBytes));
      bytes.set(old);
    }
    bytes.set(chunk, length);
    length += chunk.length;
  };
  try {
    await body?.pipeTo(new WritableStream({ write }), { signal });
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal(400, "The upload broke off");
  }
  return bytes.subarray(0, length);
}

/**
 * A `fetch` for one request. It asks only `origins`, checks each redirect before
 * it follows it, and takes at most `maxBytes` over all its calls.
 */
export function fetchFrom(
  origins: readonly string[],
  maxBytes: number,
): SourceOptions["fetch"] {
  let total = 0;
  const meter = (): TransformStream<Uint8Array, Uint8Array> =>
    new TransformStream({
      transform(chunk, controller): void {
        if ((total += chunk.length) > maxBytes) throw tooLarge(maxBytes);
        controller.enqueue(chunk);
      },
    });
  return async (url, init) => {
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      // A blob: URL has the origin of the URL inside it.
      if (!/^https?:$/.test(url.protocol) || !origins.includes(url.origin)) {
        throw new Refusal(
          403,
          `The origin of the ${hops ? "redirect" : "URL"} is not allowed`,
        );
      }
      const response = await fetch(url, { ...init, redirect: "manual" })
        .catch(() => {
          throw new Refusal(502, `Cannot reach ${url.origin}`);
        });
      const location = response.headers.get("location");
      if (!REDIRECTS.includes(response.status) || location === null) {
        return new Response(response.body?.pipeThrough(meter()), response);
      }
      await response.body?.cancel();
      url = new URL(location, url);
    }
    throw new Refusal(502, "The URL redirects too often");
  };
}
