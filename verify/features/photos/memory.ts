/**
 * Holds key-frame thumbnails of 4K video, and of a 12-megapixel photo, to their
 * `maxMemory` and to a rise of the process's peak. Each has a process of its own.
 *
 * Usage: memory.ts [--match TEXT] [--folder KEPT_CLIPS]
 *
 * @module
 */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { pathOf } from "../../harness/source_files.ts";

const MIB = 2 ** 20;
const MAX_RISE = 100e6;
const H264 =
  "-c:v libx264 -preset ultrafast -profile:v high -x264-params ref=4:bframes=2:cabac=1:keyint=5";
const HEVC =
  "-c:v libx265 -preset ultrafast -pix_fmt yuv420p10le -x265-params keyint=5:min-keyint=5:log-level=error";
/** By file name: how FFmpeg makes it. */
const CLIPS = {
  "h264.mp4": H264,
  "h264.264": "-c copy",
  "hevc.mp4": HEVC,
  "hevc.265": "-c copy",
  "vp8.webm": "-c:v libvpx -deadline realtime -cpu-used 16 -g 5 -b:v 20M",
  "vp9.webm":
    "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 5 -b:v 20M -pix_fmt yuv420p10le",
  "av1.mp4": "-c:v libaom-av1 -usage realtime -cpu-used 8 -g 5 -b:v 20M",
};

const { values: { match = "", folder: kept } } = parseArgs({
  options: { match: { type: "string" }, folder: { type: "string" } },
});
const folder = kept ?? await Deno.makeTempDir();
let failures = 0;

/** A raw stream is a copy of its MP4 file. */
function clipOf(name: keyof typeof CLIPS): string {
  const path = `${folder}/${name}`;
  if (existsSync(path)) return path;
  const input = CLIPS[name] === "-c copy"
    ? ["-i", clipOf(name.replace(/\.\d+$/, ".mp4") as typeof name)]
    : ["-f", "lavfi", "-i", "testsrc2=3840x2160:r=5:d=1.6"];
  execFileSync("ffmpeg", [
    "-v",
    "error",
    ...input,
    ...CLIPS[name].split(" "),
    path,
  ]);
  return path;
}

function check(path: string, maxMemory: number, options: object): void {
  const { status, stdout, stderr } = spawnSync(Deno.execPath(), [
    "run",
    "-A",
    pathOf("verify/features/photos/peak.ts"),
    path,
    JSON.stringify({ ...options, width: 640, format: "jpeg", maxMemory }),
  ], { encoding: "utf8" });
  const { rise, moduleBytes } = status === 0 && JSON.parse(stdout);
  const passes = rise < MAX_RISE && moduleBytes > 0 && moduleBytes <= maxMemory;
  failures += Number(!passes);
  console.log(
    `${passes ? "pass" : "FAIL"}  ${path.split("/").at(-1)} ${
      JSON.stringify(options)
    }:`,
    status === 0
      ? `module ${(moduleBytes / 1e6).toFixed(1)} MB, peak +${
        (rise / 1e6).toFixed(1)
      } MB`
      : stderr.split("\n")[0],
  );
}

for (const name of Object.keys(CLIPS) as (keyof typeof CLIPS)[]) {
  if (!name.includes(match)) continue;
  check(clipOf(name), 56 * MIB, {});
  check(clipOf(name), 56 * MIB, { at: 1.3, keyFrame: true });
}
const photo = `${DEFAULT_CORPUS}/heic/iphone-11-pro.heic`;
if (photo.includes(match)) check(photo, 48e6, {});
if (!kept) await Deno.remove(folder, { recursive: true });
Deno.exit(failures > 0 ? 1 : 0);
