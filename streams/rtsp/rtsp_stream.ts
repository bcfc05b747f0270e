import type { AudioPacket } from "../../core/audio.ts";
import type { TrackInfo } from "../../core/process/stream_info.ts";
import type { AccessUnit, RtpStats } from "../../core/rtp/types.ts";
import { Client } from "./client.ts";
import { checkRtspOptions, type RtspOptions } from "./options.ts";
import { bytesOf, parseTarget, type Target } from "./url.ts";

/**
 * The video of an RTSP camera, as access units for an `RtpDecodeStream`. It
 * connects at the first read, and again whenever the video is lost. Cancelling
 * it ends the session.
 *
 * It fails with a `DOMException` named `NotAllowedError` (the login),
 * `NotFoundError` (the path), `TimeoutError` or `NetworkError`; or with a
 * `DecodeError` if the camera has no video that can be decoded.
 *
 * @example Read one picture
 * ```ts ignore
 * import { RtspStream } from "@framepipe/decoder/rtsp";
 *
 * const login = { username: "admin", password: "secret" };
 * for await (const unit of new RtspStream("rtsp://192.0.2.1/live", login)) {
 *   if (unit.key) break;
 * }
 * ```
 */
export class RtspStream<Audio extends boolean = false> extends ReadableStream<
  Audio extends true ? AccessUnit | AudioPacket : AccessUnit
> {
  readonly #client: Client;

  /**
   * Makes the stream.
   *
   * @throws {TypeError} If `url` is no `rtsp` or `rtsps` URL, or an option is wrong.
   */
  constructor(url: string | URL, options: RtspOptions<Audio> = {}) {
    const target = targetOf(url, options);
    const client = new Client(target, { ...options });
    super(sourceOf(client, options.signal), { highWaterMark: 0 });
    this.#client = client;
  }

  /**
   * Connects if need be, and tells the camera's video and sound before any is read.
   * The sound comes only with `audio`, and a warning tells if it cannot.
   */
  tracks(): Promise<readonly TrackInfo[]> {
    return this.#client.tracks();
  }

  /** A snapshot of the counts of packets and dropped units, over all sessions. */
  get stats(): RtpStats {
    return this.#client.receiver.stats;
  }

  /**
   * The camera's time of day at the `timestamp` of a unit or a frame, in
   * milliseconds since 1970. It is unknown until a sender report has come.
   */
  wallClock(timestamp: number): number | undefined {
    return this.#client.receiver.wallClock(timestamp);
  }
}

function targetOf(url: string | URL, options: RtspOptions<boolean>): Target {
  const target = parseTarget(bytesOf(`${url}`.trim()));
  if (!target) {
    throw new TypeError(
      "Cannot use the URL as it must be rtsp://USER:PASSWORD@HOST:PORT/PATH, or rtsps://, without control characters",
    );
  }
  checkRtspOptions(options, target.secure);
  if ((options.username ?? options.password ?? target.login) === undefined) {
    return target;
  }
  const [username, password] = (["username", "password"] as const).map((key) =>
    options[key] === undefined
      ? target.login?.[key] ?? ""
      : bytesOf(options[key])
  );
  if (/[^ -~\x80-\xff]/.test(username)) {
    throw new TypeError("Cannot use a user name that has a control character");
  }
  return { ...target, login: { username, password } };
}

function sourceOf<Unit>(
  client: Client,
  signal: AbortSignal | undefined,
): UnderlyingDefaultSource<Unit> {
  let onAbort: () => void;
  let open = true;
  const close = (): Promise<void> => {
    open = false;
    signal?.removeEventListener("abort", onAbort);
    return client.stop();
  };
  return {
    start(controller): void {
      // The error waits for the teardown, so that a program may exit on it.
      onAbort = () => void close().then(() => controller.error(signal!.reason));
      if (signal?.aborted) onAbort();
      else signal?.addEventListener("abort", onAbort);
    },
    async pull(controller): Promise<void> {
      try {
        const unit = await client.read();
        if (!open) return;
        if (unit) return controller.enqueue(unit as Unit);
        controller.close();
      } catch (error) {
        await close();
        throw error;
      }
      await close();
    },
    cancel: close,
  };
}
