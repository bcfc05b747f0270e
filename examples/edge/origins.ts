/** Fetches videos, from the operator's origins only. @module */
import type { SourceOptions } from "@framepipe/decoder";
import type { Lease } from "./scheduler.ts";
import { Refusal, tooLarge } from "./refusal.ts";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/**
 * A `fetch` for one request. It asks only `origins`, checks each redirect before
 * it follows it, and takes at most `maxBytes` over all its calls.
 */
export function fetchFrom(
  origins: readonly string[],
  maxBytes: number,
  lease: Lease,
): SourceOptions["fetch"] {
  let total = 0;
  const meter = (): TransformStream<Uint8Array, Uint8Array> =>
    new TransformStream({
      transform(chunk, controller): void {
        if ((total += chunk.length) > maxBytes) {
          lease.refuse(tooLarge(maxBytes));
        } else controller.enqueue(chunk);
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
        // A playlist's segments are found from where the redirects have led.
        return Object.defineProperties(
          new Response(response.body?.pipeThrough(meter()), response),
          { url: { value: url.href }, redirected: { value: hops > 0 } },
        );
      }
      await response.body?.cancel();
      const from = url.origin;
      url = new URL(location, url);
      if (url.origin === from) continue;
      // As `fetch` itself does, since the login was for the first origin.
      const headers = new Headers(init.headers);
      headers.delete("authorization");
      init = { ...init, headers };
    }
    throw new Refusal(502, "The URL redirects too often");
  };
}
