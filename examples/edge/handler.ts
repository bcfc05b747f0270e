/**
 * An edge function that turns a video into a thumbnail, or describes it.
 * `docs/edge.md` is its manual.
 *
 * @module
 */
import {
  DecodeError,
  type DecoderOptions,
  type Limits,
  probe,
} from "../../mod.ts";
import { thumbnail, type ThumbnailOptions } from "../../streams/image/mod.ts";
import { Gate } from "./gate.ts";
import { fetchFrom, readBody, Refusal } from "./input.ts";

/** What the operator decides. */
export interface Settings {
  /** The origins, such as `https://cdn.example.com`, that `?url=` may name. */
  readonly origins?: readonly string[];
  /** The most bytes that are uploaded or fetched for one request. */
  readonly maxBytes?: number;
  /** How many requests are worked on at once. The others wait. */
  readonly concurrency?: number;
  /** The decoder's limits, beside those of `LIMITS`. */
  readonly limits?: Limits;
  /** Compiled modules, for hosts that cannot compile WebAssembly from bytes. */
  readonly modules?: DecoderOptions["modules"];
}

const MIB = 2 ** 20;
/**
 * Usual video up to 1440p, and about 500 pictures of 1080p on the way to a frame.
 * 4K needs only a higher `maxMemory`.
 */
const LIMITS: Limits = {
  maxPixels: 4096 * 2304,
  maxMemory: 96 * MIB,
  maxWork: 5e6,
};
const MAX_SIDE = 1920;
/** For the wait for a turn, and again for the work. */
const TIMEOUT_MS = 30_000;

const USAGE = `POST a video, or GET with ?url=

/thumbnail?at=SECONDS&width=N&height=N&format=jpeg|png&keyFrame
/probe
`;

/** Makes the handler. It keeps nothing of one request for the next. */
export function createHandler(
  settings: Settings = {},
): (request: Request) => Promise<Response> {
  const { maxBytes = 32 * MIB, concurrency = 2, modules } = settings;
  const origins = (settings.origins ?? []).map((text) => new URL(text).origin);
  const limits = { ...LIMITS, maxBufferBytes: maxBytes, ...settings.limits };
  const gate = new Gate(concurrency);

  async function respond(request: Request): Promise<Response> {
    const { pathname, searchParams: query } = new URL(request.url);
    if (pathname === "/") return new Response(USAGE);
    if (pathname !== "/thumbnail" && pathname !== "/probe") {
      throw new Refusal(404, "Use /thumbnail or /probe");
    }
    if (request.method !== "POST" && request.method !== "GET") {
      throw new Refusal(405, "Use POST or GET");
    }
    const image = imageOptionsOf(query);
    const url = request.method === "GET" ? urlOf(query) : undefined;
    // A request that waits has its body unread, so it takes no memory.
    return await gate.run(TIMEOUT_MS, async (signal) => {
      const video = url ?? await readBody(request, maxBytes, signal);
      const options = {
        ...limits,
        signal,
        fetch: fetchFrom(origins, maxBytes),
      };
      if (pathname === "/probe") {
        return Response.json(await probe(video, options));
      }
      return new Response(
        await thumbnail(video, { ...options, ...image, modules }),
        { headers: { "content-type": `image/${image.format}` } },
      );
    });
  }

  return (request) => respond(request).catch(explain);
}

function urlOf(query: URLSearchParams): URL {
  const text = query.get("url") ?? "";
  if (URL.canParse(text)) return new URL(text);
  throw new Refusal(400, "POST a video, or give its URL as ?url=");
}

function imageOptionsOf(query: URLSearchParams): ThumbnailOptions {
  const at = query.get("at") ?? "0";
  if (!/^(\d+\.?\d*|\.\d+)$/.test(at)) {
    throw new Refusal(400, "at must be a number of seconds from 0 up");
  }
  const side = (name: string): number => {
    const text = query.get(name) ?? `${MAX_SIDE}`;
    if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_SIDE) {
      return Number(text);
    }
    throw new Refusal(400, `${name} must be a whole number in 1..${MAX_SIDE}`);
  };
  const format = query.get("format") ?? "jpeg";
  if (format !== "jpeg" && format !== "png") {
    throw new Refusal(400, "format must be jpeg or png");
  }
  const sized = query.has("width") || query.has("height");
  return {
    at: Number(at),
    width: sized ? side("width") : 640,
    height: sized ? side("height") : 640,
    format,
    keyFrame: query.has("keyFrame") && query.get("keyFrame") !== "false",
  };
}

/** Answers with the cause. Anything unforeseen is left to the host's log. */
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
