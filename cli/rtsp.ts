/** A camera as the input of a command. @module */
import { readFile } from "node:fs/promises";
import { RtspStream } from "../streams/rtsp/mod.ts";
import { oneOf } from "./arguments.ts";
import { IoError, UsageError } from "./failure.ts";
import {
  type ReadPacket,
  type RtpFlags,
  type Session,
  timeoutOf,
} from "./rtp.ts";
import { report } from "./terminal.ts";

/** Seconds to go on reconnecting without video, which allow for a camera to boot. */
const RETRY_SECONDS = 60;
const MAX_QUEUE = 300;

/** A session with a camera. */
export interface Camera extends Session {
  close(): Promise<void>;
}

/** Checks the URL and the flags. The first `readUnit` connects. */
export async function openCamera(
  url: string,
  flags: RtpFlags,
): Promise<Camera> {
  if ((flags.sdp ?? flags.ssrc) !== undefined) {
    throw new UsageError("--sdp and --ssrc do not go with an RTSP URL");
  }
  const timeout = timeoutOf(flags);
  const insecure = flags.certificate === "any";
  const fingerprint = /^([\da-f]{2}:?){32}$/i.exec(flags.certificate ?? "")
    ?.[0];
  const ca = insecure || fingerprint
    ? undefined
    : await readCertificate(flags.certificate);
  let warned = false;
  let stream: RtspStream<boolean>;
  try {
    stream = new RtspStream(url, {
      transport: oneOf("--transport", flags.transport, ["tcp", "udp"]),
      timeout: timeout && 1000 * timeout,
      maxQueue: MAX_QUEUE,
      ca,
      fingerprint,
      audio: flags.audio,
      reconnect: flags.reconnect ? "always" : true,
      insecure,
      onEvent(event): void {
        if (event.type === "warning") report(`warning: ${event.message}`);
        if (event.type !== "reconnecting" || warned) return;
        warned = true;
        report(`warning: ${event.error.message}; reconnecting`);
      },
    });
  } catch (error) {
    throw error instanceof TypeError ? new UsageError(error.message) : error;
  }

  const reader = stream.getReader();
  // A stream that has failed has said so to `readUnit`.
  const cancel = (): Promise<void> => reader.cancel().catch(() => {});
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => closing ??= cancel();
  const limit = flags.reconnect ? Infinity : timeout ?? RETRY_SECONDS;
  let played = false;
  let dropped = false;
  return {
    close,
    tracks: () => stream.tracks(),
    async readUnit(): ReturnType<ReadPacket> {
      // Before the first unit this waits longer, so that the stream's own time-out
      // comes first and names the cause.
      const seconds = played ? limit : limit + RETRY_SECONDS;
      const timer = setTimeout(() => {
        report(`warning: no video for ${seconds} s, so the input ends`);
        close();
      }, Math.min(1000 * seconds, 2 ** 31 - 1));
      const { value } = await reader.read().finally(() => clearTimeout(timer));
      played = true;
      warned = false;
      if (!dropped && (dropped = stream.stats.dropped > 0)) {
        report("warning: the camera is too fast, so pictures are skipped");
      }
      return value;
    },
  };
}

async function readCertificate(path?: string): Promise<string | undefined> {
  try {
    return path === undefined ? undefined : await readFile(path, "utf8");
  } catch (error) {
    throw new IoError(`read ${path}`, error);
  }
}
