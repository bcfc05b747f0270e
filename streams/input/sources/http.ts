/** Requests for one URL, which time out, are tried again, and resume. @module */
import type { Authenticator } from "../../rtsp/auth.ts";
import type { SourceOptions } from "./source.ts";

const DEFAULT_TIMEOUT_MS = 30_000;
/** The pauses before each further try, while no byte comes between them. */
const RETRY_MS = [100, 400, 1500];
/** A longer `Retry-After` is not waited for. */
const MAX_RETRY_AFTER_MS = 5000;
/** The statuses that say "not now" (RFC 9110, 15; RFC 6585, 4). */
const TRANSIENT = [408, 429, 500, 502, 503, 504];

/** A URL could not be read. The message has no password and no query. */
export class NetworkError extends DOMException {
  /** The HTTP status of the answer that was the failure, if it was one. */
  readonly status: number | undefined;

  /** Makes the error. Its `name` is `"NetworkError"`. */
  constructor(message: string, status?: number) {
    super(message, "NetworkError");
    this.status = status;
  }
}

/** Whether a live source that has failed so may come back. More wrong logins would get it locked. */
export function mayPass(error: unknown): boolean {
  return error instanceof NetworkError && error.status !== 401 &&
    error.status !== 403;
}

/** A failure that another try may not have. */
class Interruption {
  constructor(readonly error: NetworkError, readonly pauseMs?: number) {}
}

/** A URL, or any text that is meant as one, without its login and query. */
export function withoutSecrets(address: string): string {
  return address.replace(/^([^/@]*\/\/)?[^?#]*@/s, "$1").replace(/[?#;].*/s, "")
    .slice(0, 200);
}

/** Node's `fetch` reads no files, which the segments of a local playlist are. */
async function fetchFile(url: URL, init: RequestInit): Promise<Response> {
  const { respondWithFile } = await import("./file_source.ts");
  return await respondWithFile(url, init) ?? await fetch(url, init);
}

/** Whether `fetch` threw this on account of the network, and not a caller's check. */
function isFromNetwork(error: unknown): boolean {
  // The standard says TypeError. Workers, Bun and Node's sockets throw plain errors
  // with these marks.
  return error instanceof TypeError || error instanceof Error &&
      ("retryable" in error || "remote" in error ||
        /^(ECONN|EPIPE)/.test(`${(error as { code?: unknown }).code}`) ||
        /^internal error|connection (lost|reset|closed)/i.test(error.message));
}

/**
 * The body of an answer that the caller has fetched.
 *
 * @throws {NetworkError} If it is a refusal.
 */
export function bodyOf(
  { ok, status, url, body }: Response,
): ReadableStream<Uint8Array> {
  if (ok) return body ?? new Blob().stream();
  body?.cancel().catch(() => {});
  throw new NetworkError(
    `Cannot read ${withoutSecrets(url) || "the response"}: HTTP ${status}`,
    status,
  );
}

/** What an answer says about the bytes in its body (RFC 9110, 14.4). */
export interface Answer {
  readonly response: Response;
  /** Where the body begins in the file, unless a 206 does not say. */
  readonly start: number | undefined;
  /** The length of the file, if it is told and the body is not compressed. */
  readonly size: number | undefined;
}

function answerOf(response: Response): Answer {
  const { status, headers } = response;
  const plain = /^(identity)?$/i.test(headers.get("content-encoding") ?? "");
  if (status === 200) {
    const size = plain && Number(headers.get("content-length"));
    return { response, start: 0, size: size || undefined };
  }
  const match = status === 206 && plain &&
    /^bytes[ =](\d+)-\d+\/([1-9]\d*)$/i.exec(
      headers.get("content-range") ?? "",
    );
  if (!match) return { response, start: undefined, size: undefined };
  return { response, start: Number(match[1]), size: Number(match[2]) };
}

/** One file on a server. Every failure of it is a `NetworkError`. */
export class HttpResource {
  /** After any redirects, once there has been an answer. */
  url: URL;
  readonly #requested: URL;
  readonly #headers: Record<string, string> = { "accept-encoding": "identity" };
  readonly #fetch: NonNullable<SourceOptions["fetch"]>;
  /** Whether an error of a body is a break. The caller's `fetch` may have a check in it. */
  readonly #breaksBody: (error: unknown) => boolean;
  readonly #timeout: number;
  readonly #closing = new AbortController();
  readonly #signal: AbortSignal;
  /** What the answers so far have said of the file. Later ones must agree. */
  #size: number | undefined;
  #etag: string | undefined;
  #modified: string | undefined;
  #answered = false;
  /** Set once the server has asked for Digest. */
  #digest: Authenticator | undefined;
  readonly #login: { username: string; password: string } | undefined;

  constructor(url: URL, options: SourceOptions) {
    this.url = url;
    this.#requested = new URL(url);
    if (url.username || url.password) {
      this.#login = {
        username: unescape(url.username),
        password: unescape(url.password),
      };
      // Without TLS, Basic would show a password that Digest may keep secret.
      if (url.protocol === "https:") this.#useBasic();
      // Only Deno's `fetch` takes a login in the URL.
      this.#requested.username = this.#requested.password = "";
    }
    // Workers refuse a `fetch` that is called as another object's method.
    this.#fetch = (url, init) =>
      (options.fetch ?? (url.protocol === "file:" ? fetchFile : fetch))(
        url,
        init,
      );
    this.#breaksBody = options.fetch ? isFromNetwork : () => true;
    this.#timeout = Math.min(
      options.timeout ?? DEFAULT_TIMEOUT_MS,
      2 ** 31 - 1,
    );
    const own = this.#closing.signal;
    this.#signal = options.signal
      ? AbortSignal.any([own, options.signal])
      : own;
  }

  /** Asks for the bytes from `start` up to `end`, or for all. The answer may have others. */
  async request(start?: number, end?: number): Promise<Answer> {
    for (let failures = 0;; failures++) {
      try {
        return await this.#request(start, end);
      } catch (error) {
        await this.#pauseAfter(error, failures);
      }
    }
  }

  /**
   * The bytes from `start` up to `end`, or fewer at the end of the file. After a
   * break they are asked for again from there, if the file has a known length.
   * `answer` may begin them.
   */
  stream(
    start: number = 0,
    end: number = Infinity,
    answer?: Answer,
  ): ReadableStream<Uint8Array> {
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
    /** The place of the next byte to give, and of the next byte of the body. */
    let at = start, bodyAt = 0;
    let bodyGaveAny = false;
    const drop = (): void => {
      reader?.cancel().catch(() => {});
      reader = undefined;
    };
    const open = async (): Promise<void> => {
      const whole = at === 0 && end === Infinity;
      answer ??= await this.#request(whole ? undefined : at, end);
      reader = (answer.response.body ?? new Blob().stream()).getReader();
      [bodyAt, answer, bodyGaveAny] = [
        answer.start ?? Infinity,
        undefined,
        false,
      ];
      if (bodyAt <= at) return;
      throw this.failure(
        "The server did not send the range that was asked for",
      );
    };
    const next = async (): Promise<Uint8Array | undefined> => {
      for (;;) {
        const stop = Math.min(end, this.#size ?? Infinity);
        // Reading on to the end of a body keeps the connection for reuse.
        if (at >= stop && (!reader || bodyAt > stop)) return undefined;
        if (!reader) await open();
        const { value } = await this.#await(reader!.read(), this.#breaksBody);
        if (value) {
          const part = value.subarray(Math.max(0, at - bodyAt), end - bodyAt);
          bodyAt += value.length;
          at += part.length;
          if (part.length === 0) continue;
          bodyGaveAny = true;
          return part;
        }
        reader = undefined;
        if (this.#size === undefined || at >= stop) return undefined;
        // A server may send less than was asked for, but not nothing.
        if (bodyGaveAny) continue;
        throw new Interruption(this.failure("The answer ended too early"));
      }
    };
    return new ReadableStream({
      pull: async (controller): Promise<void> => {
        for (let failures = 0;; failures++) {
          try {
            const chunk = await next();
            if (chunk) return controller.enqueue(chunk);
            drop();
            return controller.close();
          } catch (error) {
            drop();
            // A live stream has no place to go back to.
            const resumable = this.#size !== undefined || at === 0;
            await this.#pauseAfter(error, resumable ? failures : Infinity);
          }
        }
      },
      cancel: () => {
        end = 0;
        drop();
      },
    }, { highWaterMark: 0 });
  }

  /** The error for this URL. */
  failure(reason: string, status?: number): NetworkError {
    // A password or a signed query must not end up in a log.
    const told = reason.replace(/ \(os error .*| for url \(.*?\)/gs, "")
      .replace(/\w+:\/\/\S+/g, withoutSecrets);
    const shown = withoutSecrets(this.#requested.href);
    return new NetworkError(`Cannot read ${shown}: ${told}`, status);
  }

  /** Whether it has been closed, or has timed out. */
  get closed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Waits, and throws if it is closed meanwhile. */
  async pause(milliseconds: number): Promise<void> {
    await this.#within(milliseconds);
  }

  /** Ends every request. */
  close(): void {
    this.#closing.abort();
  }

  async #request(
    start?: number,
    end: number = Infinity,
    isRetry = false,
  ): Promise<Answer> {
    const headers = { ...this.#headers };
    const { pathname, search } = this.#requested;
    if (this.#digest) {
      headers.authorization = this.#digest.authorize("GET", pathname + search)!;
    }
    if (start !== undefined) {
      headers.range = `bytes=${start}-${end === Infinity ? "" : end - 1}`;
    }
    const response = await this.#await(
      this.#fetch(this.#requested, { headers, signal: this.#signal }),
      isFromNetwork,
    );
    const { ok, status, statusText } = response;
    const answer = answerOf(response);
    // An empty file has no first byte to ask for.
    const usable = ok || status === 416 && start === 0;
    if (usable && this.#isSameFile(answer)) {
      if (response.redirected) this.url = new URL(response.url);
      this.#answered = true;
      return answer;
    }
    response.body?.cancel().catch(() => {});
    if (!isRetry && await this.#acceptsChallenge(response)) {
      return await this.#request(start, end, true);
    }
    if (usable || status === 416 && this.#size !== undefined) {
      throw this.failure("The file changed while it was read");
    }
    const error = this.failure(`HTTP ${status} ${statusText}`.trim(), status);
    const pauseMs = 1000 * Number(response.headers.get("retry-after")) || 0;
    const again = TRANSIENT.includes(status) && pauseMs <= MAX_RETRY_AFTER_MS;
    throw again ? new Interruption(error, pauseMs) : error;
  }

  #useBasic(): void {
    const { username, password } = this.#login!;
    this.#headers.authorization = `Basic ${btoa(`${username}:${password}`)}`;
  }

  /** Whether a refusal asks for the login in a way that has not been tried. */
  async #acceptsChallenge(
    { status, headers, redirected }: Response,
  ): Promise<boolean> {
    if (!this.#login || status !== 401 && status !== 403) return false;
    const challenge = headers.get("www-authenticate") ?? "";
    if (!/\bdigest\s/i.test(challenge)) {
      // Some servers want Basic and do not say so.
      if (this.#digest || this.#headers.authorization) return false;
      this.#useBasic();
      return true;
    }
    // Digest (RFC 7616) answers only the server that the login is for.
    if (redirected) return false;
    const digest = this.#digest ??
      new (await import("../../rtsp/auth.ts")).Authenticator(this.#login);
    if (!digest.accept([challenge])) return false;
    this.#digest = digest;
    return true;
  }

  #isSameFile({ response: { headers }, size }: Answer): boolean {
    // The weak comparison (RFC 9110, 8.8.3.2): a proxy may add or drop the mark.
    const etag = headers.get("etag")?.replace(/^W\//, "");
    const modified = headers.get("last-modified") ?? undefined;
    const differs = <T>(a?: T, b?: T): boolean =>
      a !== undefined && b !== undefined && a !== b;
    const changed = differs(size, this.#size) ||
      (etag && this.#etag
        ? etag !== this.#etag
        : differs(modified, this.#modified));
    this.#size ??= size;
    this.#etag ??= etag;
    this.#modified ??= modified;
    return !changed;
  }

  /** Waits for another try, or throws if there is to be none. */
  async #pauseAfter(error: unknown, failures: number): Promise<void> {
    if (!(error instanceof Interruption)) throw error;
    // A host that has never answered is most likely a wrong one.
    const reachable = this.#answered || error.error.status !== undefined;
    if (failures >= (reachable ? RETRY_MS.length : 1)) throw error.error;
    await this.#within(Math.max(RETRY_MS[failures], error.pauseMs ?? 0));
  }

  /** Waits for the network, but no longer than the time-out. */
  async #await<T>(
    work: Promise<T>,
    isInterruption: (error: unknown) => boolean,
  ): Promise<T> {
    const result = await this.#within(this.#timeout, work).catch((error) => {
      this.#signal.throwIfAborted();
      if (!isInterruption(error)) throw error;
      const root = error?.cause instanceof Error ? error.cause : error;
      throw new Interruption(this.failure(`${root?.message ?? root}`));
    });
    if (result !== undefined) return result;
    const error = this.failure(
      `Timed out: nothing came for ${this.#timeout / 1000} s`,
    );
    this.#closing.abort(error);
    throw error;
  }

  /** Gives the result of `work`, or nothing after so long. The signal ends it too. */
  #within<T>(milliseconds: number, work?: Promise<T>): Promise<T | undefined> {
    const signal = this.#signal;
    let timer: ReturnType<typeof setTimeout>, abort: () => void;
    return new Promise<T | undefined>((resolve, reject) => {
      work?.then(resolve, reject);
      timer = setTimeout(() => resolve(undefined), milliseconds);
      signal.addEventListener("abort", abort = () => reject(signal.reason));
      if (signal.aborted) abort();
    }).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    });
  }
}
