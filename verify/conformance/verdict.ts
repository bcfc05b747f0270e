import { DecodeError } from "../../core/errors.ts";
import type { SdpTrack } from "../../streams/rtp/mod.ts";
import type { StreamDigest } from "./digest.ts";
import type { Entry } from "./manifest.ts";

/**
 * - `"pass"`: the MD5 is right: of all frames, or of the clean part.
 * - `"close"`: the standard allows several outputs, and this is near FFmpeg's.
 * - `"no-md5"`: there is none to compare; what can be checked is right.
 * - `"unsupported"`: refused by name, after no wrong frame.
 * - `"fail"`: anything else.
 */
export const OUTCOMES = [
  "pass",
  "close",
  "no-md5",
  "unsupported",
  "fail",
] as const;

/** How a stream fared. */
export interface Verdict {
  readonly outcome: (typeof OUTCOMES)[number];
  readonly detail: string;
  /** Wrong output or a crash, which no stream may cause, listed or not. */
  readonly harmful: boolean;
}

function wrong(detail: string): Verdict {
  return { outcome: "fail", detail, harmful: true };
}

function judgeError(error: unknown, frames: number): Verdict {
  const after = frames > 0 ? `after ${frames} frames: ` : "";
  if (!(error instanceof DecodeError)) {
    const trace = error instanceof Error ? error.stack : undefined;
    return wrong(`crash: ${after}${trace ?? error}`);
  }
  const refused = error.code === "unsupported" || error.code === "unrecognized";
  const outcome = refused ? "unsupported" : "fail";
  return { outcome, detail: after + error.message, harmful: false };
}

/** Holds what was decoded against all that the manifest knows. */
export function judge(
  entry: Entry,
  { md5, prefixMd5, suffixMd5, frames, error }: StreamDigest,
  frameMd5s?: readonly string[],
): Verdict {
  const [first] = frames;
  if (first !== undefined && entry.width !== undefined) {
    const size = `${first.width}x${first.height}`;
    const expected = `${entry.width}x${entry.height}`;
    if (size !== expected) return wrong(`size ${size}, not ${expected}`);
  }
  const wrongFrames = (frameMd5s ?? []).slice(0, frames.length)
    .flatMap((start, i) => frames[i].md5.startsWith(start) ? [] : [i]);
  if (wrongFrames.length > 0) {
    const count = `${wrongFrames.length} of ${frames.length} wrong`;
    const end = error === undefined ? "" : `, then ${error}`;
    return wrong(`first wrong frame ${wrongFrames[0]} (${count})${end}`);
  }
  const damaged = entry.group === "damaged";
  if (error !== undefined) {
    // A damaged stream must not end in an error. It has no MD5, so it is not in
    // passing.txt, and only this notices if it does.
    const verdict = judgeError(error, frames.length);
    return damaged ? wrong(verdict.detail) : verdict;
  }
  if (first === undefined) return wrong("no frame and no error");

  // How many frames a damaged stream gives is up to the concealment.
  const counted = !damaged && entry.frames !== undefined;
  if (counted && frames.length !== entry.frames) {
    return wrong(`${frames.length} frames, not ${entry.frames}`);
  }
  if (entry.md5 !== undefined && md5 !== entry.md5) {
    return wrong(`MD5 ${md5}, not ${entry.md5}`);
  }
  const { clean_prefix: prefix, clean_suffix: suffix } = entry;
  if (prefix && prefixMd5 !== prefix.md5) {
    return wrong(`the first ${prefix.frames} frames are wrong`);
  }
  if (prefix && frames.length <= prefix.frames) {
    return wrong("no frame after the loss");
  }
  if (suffix && suffixMd5 !== suffix.md5) {
    return wrong(`the last ${suffix.frames} frames are wrong`);
  }
  const outcome = entry.md5 ?? prefix ?? suffix ? "pass" : "no-md5";
  return { outcome, detail: `${frames.length} frames`, harmful: false };
}

/** Holds the first track of a session description against the manifest. */
export function judgeSdp(entry: Entry, track: SdpTrack | undefined): Verdict {
  const sizeOf = (of: Entry | SdpTrack | undefined): string =>
    entry.width === undefined ? "" : `, ${of?.width}x${of?.height}`;
  const detail = `${track?.codec}, type ${track?.payloadType}${sizeOf(track)}`;
  const expected = `${entry.codec}, type ${entry.payload_type}${sizeOf(entry)}`;
  if (detail !== expected) return wrong(`${detail}; not ${expected}`);
  return { outcome: "pass", detail, harmful: false };
}
