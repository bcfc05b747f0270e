/**
 * An edge function that describes a video, and makes its poster, storyboard,
 * preview and frames. `docs/reference/edge-function.md` is its manual.
 *
 * @module
 */
import {
  DecodeError,
  type DecodeEvent,
  type DecoderOptions,
  type Limits,
} from "@framepipe/decoder";
import { Scheduler } from "./scheduler.ts";
import { ROUTES, USAGE } from "./jobs.ts";
import { fetchFrom } from "./origins.ts";
import { Query } from "./query.ts";
import { Refusal } from "./refusal.ts";
import { Upload } from "./upload.ts";

/** What the operator decides. */
export interface Settings {
  /** The origins, such as `https://cdn.example.com`, that `?url=` may name. */
  readonly origins?: readonly string[];
  /** The most bytes that are uploaded or fetched for one request. */
  readonly maxBytes?: number;
  /** How many requests are decoded at once. The others wait. */
  readonly concurrency?: number;
  /** The decoder's limits, beside those of `LIMITS`. */
  readonly limits?: Limits;
  /** Compiled modules, for platforms that cannot compile WebAssembly from bytes. */
  readonly modules?: DecoderOptions["modules"];
}

const MIB = 2 ** 20;
/** A phone's 4K, and for each job about 2400 pictures of 1080p or 600 of 4K. */
const LIMITS: Limits = {
  maxPixels: 8192 * 6144,
  maxMemory: 208 * MIB,
  maxWork: 2e7,
};

/** Makes the handler. It keeps nothing of one request for the next. */
export function createHandler(
  settings: Settings = {},
): (request: Request) => Promise<Response> {
  const { maxBytes = 64 * MIB, concurrency = 2, modules } = settings;
  const origins = (settings.origins ?? []).map((text) => new URL(text).origin);
  const limits = { ...LIMITS, maxBufferBytes: maxBytes, ...settings.limits };
  const scheduler = new Scheduler({
    slots: concurrency,
    spareBytes: concurrency * maxBytes / 4,
    leaseMs: 1000,
    timeoutMs: { upload: 120_000, queue: 30_000, work: 30_000 },
  });

  async function respond(request: Request): Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/") return new Response(USAGE);
    const route = ROUTES.get(pathname);
    if (!route) throw new Refusal(404, `Use ${[...ROUTES.keys()].join(", ")}`);
    if (request.method !== "POST" && request.method !== "GET") {
      throw new Refusal(405, "Use POST or GET");
    }
    const query = new Query(searchParams);
    const job = route(query);
    const url = request.method === "GET" ? query.url() : undefined;
    return await scheduler.run(request.signal, async (lease) => {
      // An upload goes at its client's pace, so it holds no slot.
      const input = url ?? await Upload.read(request, maxBytes, lease);
      await lease.takeSlot();
      let warning: string | undefined;
      const video = input instanceof Upload ? input.video() : input;
      const response = await job(video, {
        ...limits,
        modules,
        signal: lease.signal,
        fetch: fetchFrom(origins, maxBytes, lease),
        onEvent: (event) => warning ??= warningOf(event),
      });
      if (warning) response.headers.set("x-warning", warning);
      return response;
    });
  }

  return (request) => respond(request).catch(explain);
}

/** Why a picture may be wrong or missing, fit for a header: it may quote the file. */
function warningOf(event: DecodeEvent): string | undefined {
  if (event.type !== "damage" && event.type !== "warning") return undefined;
  const { message } = event.type === "damage" ? event.error : event;
  return message.slice(0, 256).replace(/[^ -~]/g, "?");
}

/** Answers with the cause. Anything unforeseen is left to the platform's log. */
function explain(error: unknown): Response {
  const status = statusOf(error);
  if (status === undefined) throw error;
  const { message } = error as Error;
  const code = error instanceof DecodeError ? error.code : undefined;
  const headers = status === 405 ? { allow: "GET, POST" } : undefined;
  return Response.json({ error: message, code }, { status, headers });
}

function statusOf(error: unknown): number | undefined {
  if (error instanceof Refusal) return error.status;
  if (error instanceof DecodeError) {
    return error.reason.includes("maxBufferBytes") ? 413 : 422;
  }
  return (error as Error)?.name === "NetworkError" ? 502 : undefined;
}
