/** What the checks of thumbnails and of the edge function share. @module */
import { execFileSync } from "node:child_process";
import { pathOf } from "../../harness/source_files.ts";

/** Runs FFmpeg, and gives its standard output. */
export function ffmpeg(...args: string[]): Uint8Array {
  const options = { maxBuffer: 2 ** 26 };
  return new Uint8Array(
    execFileSync("ffmpeg", ["-v", "error", "-y", ...args], options),
  );
}

/** Encodes two seconds of the demo's scene with sound: one group of pictures. */
export function encodeClip(path: string, size: string, bitRate: string): void {
  ffmpeg(
    ...["-i", pathOf("fixtures/demo.264"), "-f", "lavfi", "-i", "sine=r=48000"],
    ...`-t 2 -vf setpts=N/30/TB,scale=${size} -r 30 -c:v libx264`.split(" "),
    ...`-preset veryfast -refs 3 -threads 1 -b:v ${bitRate}`.split(" "),
    ...["-c:a", "aac", "-b:a", "64k", path],
  );
}
