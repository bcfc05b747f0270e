/** A live stream over HTTP, which goes on over a new connection when one is lost. @module */
import type { EventSink } from "../../../core/events.ts";
import { type Answer, HttpResource, mayPass, NetworkError } from "./http.ts";
import type { SourceOptions } from "./source.ts";

/** The formats whose readers find their place again in a stream that starts anew. */
const LIVE_TYPES = /^(multipart\/x-mixed-replace|video\/(x-flv|mp2t))/i;
/** Milliseconds before the first new try, and at most between two. */
const FIRST_DELAY = 250;
const MAX_DELAY = 8000;
/** Unless it is asked to go on without end, it gives up after so many tries in a row. */
const MAX_TRIES = 7;
/** A connection that has lasted so many milliseconds was a good one. */
const STEADY = 10_000;

/** The callers that take `onEvent` pass it on with the rest. */
type LiveOptions = SourceOptions & { readonly onEvent?: EventSink };

function warn({ onEvent }: LiveOptions, { message }: Error): void {
  onEvent?.({ type: "warning", message: `${message}; reconnecting` });
}

/** Whether an answer is a live stream. A file would only begin again. */
export function isLive(
  { response: { headers }, size }: Answer,
  { reconnect }: SourceOptions,
): boolean {
  return size === undefined && (reconnect ??
    (LIVE_TYPES.test(headers.get("content-type") ?? "") &&
      !headers.has("etag") && !headers.has("last-modified")));
}

/** The first answer. With `reconnect`, it waits for a server that is down. */
export async function firstAnswer(
  url: URL,
  options: SourceOptions,
  bytes: number,
): Promise<[HttpResource, Answer]> {
  let resource = new HttpResource(url, options);
  for (let tries = 0;; tries++) {
    try {
      return [resource, await resource.request(0, bytes)];
    } catch (error) {
      // A refusal at once most likely means a wrong URL, but a server that has
      // just come up may still lack its path.
      const isDown = error instanceof NetworkError &&
        (tries > 0 ? mayPass(error) : !(error.status! < 500));
      if (!options.reconnect || !isDown || url.protocol === "file:") {
        throw error;
      }
      if (tries === 0) warn(options, error);
    }
    resource = new HttpResource(url, options);
    await resource.pause(delayOf(tries));
  }
}

function delayOf(tries: number): number {
  return Math.min(FIRST_DELAY * 2 ** tries, MAX_DELAY);
}

/** The body of `answer`, and then those of further requests. It adds to `outages`. */
export function liveStream(
  url: URL,
  resource: HttpResource,
  answer: Answer,
  options: SourceOptions,
  outages: number[],
): ReadableStream<Uint8Array> {
  const { reconnect, signal } = options;
  let reader = resource.stream(0, Infinity, answer).getReader();
  let [tries, since] = [0, Date.now()];
  let cancelled = false;
  /** A playlist has no length from some servers, and its own reader loads it again. */
  let isPlaylist: boolean | undefined;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const asked = performance.now();
      for (let isDown = false; !cancelled; isDown = true) {
        let failure: Error;
        try {
          const { value } = await reader.read();
          if (value && Date.now() - since > STEADY) tries = 0;
          if (value) {
            isPlaylist ??= /^\s*#/.test(
              new TextDecoder().decode(value.subarray(0, 8)),
            );
            if (isDown) outages.push(performance.now() - asked);
            return controller.enqueue(value);
          }
          if (!reconnect || isPlaylist) return controller.close();
          failure = resource.failure("The stream has ended");
        } catch (error) {
          const goesOn = reconnect || tries < MAX_TRIES && !resource.closed;
          if (!mayPass(error) || !goesOn || isPlaylist) throw error;
          failure = error as Error;
        }
        resource.close();
        resource = new HttpResource(url, options);
        if (cancelled) return;
        if (!isDown) warn(options, failure);
        await resource.pause(delayOf(tries++));
        signal?.throwIfAborted();
        reader = resource.stream().getReader();
        since = Date.now();
      }
    },
    async cancel(): Promise<void> {
      cancelled = true;
      await reader.cancel().catch(() => {});
      resource.close();
    },
  }, { highWaterMark: 0 });
}
