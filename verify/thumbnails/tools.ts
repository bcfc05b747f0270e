/** What the checks of thumbnails and of the edge function share. @module */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ROOT } from "../source_files.ts";

/** The path of a file in the checkout. */
export function pathOf(file: string): string {
  return fileURLToPath(new URL(file, ROOT));
}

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

/** Prints the outcome of a check, and lets a failure set the exit status. */
export function report(passed: boolean, text: string): void {
  console.log(`${passed ? "ok  " : "FAIL"} ${text}`);
  if (!passed) Deno.exitCode = 1;
}

/** A number of bytes, for a report. */
export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The most resident memory that a process has had, in bytes. Linux only. */
export function peakMemory(pid: number): number {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)![1]);
}
