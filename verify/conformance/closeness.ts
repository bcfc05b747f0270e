/** Judges the codecs whose standards leave the inverse DCT free. @module */
import { ffmpeg } from "../harness/ffmpeg.ts";
import { psnr } from "../harness/statistics.ts";
import type { Entry } from "./manifest.ts";
import type { Verdict } from "./verdict.ts";

/** Every frame must come this close to FFmpeg's, in dB. */
const MIN_PSNR = 45;

/** The demuxers that FFmpeg does not choose by itself. */
const DEMUXERS: Readonly<Record<string, string>> = {
  "263": "h263",
  "h263": "h263",
  "mjpeg": "mjpeg",
  "multipart": "mpjpeg",
};

/** Whether an entry is H.263 or Motion JPEG, and not in a capture. */
export function hasFreeIdct({ group, file }: Entry): boolean {
  return group === "h263" || group === "mjpeg" || /\.(h263|mjpeg)$/.test(file);
}

/** The raw planes of all of FFmpeg's frames. */
export function ffmpegPlanes(path: string): Uint8Array {
  const demuxer = DEMUXERS[path.split(".").at(-1)!];
  return ffmpeg(
    ...["-threads", "1"],
    ...demuxer ? ["-f", demuxer] : [],
    ...["-i", `file:${path}`, "-an", "-vsync", "passthrough"],
    ...["-f", "rawvideo", "-"],
  );
}

/** Holds each frame against its part of `reference`. */
export function judgeCloseness(
  frames: readonly Uint8Array[],
  reference: Uint8Array,
): Verdict {
  let offset = 0;
  const figures = frames.map((frame) =>
    psnr(frame, reference.subarray(offset, offset += frame.length))
  );
  const worst = Math.min(...figures);
  const close = offset === reference.length && worst >= MIN_PSNR;
  return {
    outcome: close ? "close" : "fail",
    detail: offset === reference.length
      ? `${frames.length} frames, none under ${
        worst.toFixed(1)
      } dB against FFmpeg's`
      : `${offset} bytes of frames, and FFmpeg has ${reference.length}`,
    harmful: !close,
  };
}
