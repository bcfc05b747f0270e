/**
 * Decodes many small streams in one run of FFmpeg.
 *
 * @module
 */
import { runFfmpeg } from "../../../harness/ffmpeg.ts";
import { join } from "node:path";
import { withFolder } from "../../../harness/programs.ts";

const INPUT_OPTIONS = [
  ["-threads", "1"],
  // Otherwise FFmpeg guesses the reorder depth, and rounds the left crop.
  ["-strict", "strict", "-flags", "unaligned"],
  ["-probesize", "32", "-f", "h264"],
].flat();
const OUTPUT_OPTIONS = [
  ["-threads", "1", "-vsync", "passthrough", "-autoscale", "0"],
  ["-f", "framemd5"],
].flat();

/**
 * The MD5 of each frame of each stream, in output order. If FFmpeg gives up on
 * a stream, it has no frames.
 */
export async function ffmpegHashes(
  streams: readonly Uint8Array[],
): Promise<string[][]> {
  if (streams.length === 0) return [];
  const hashes = await run(streams);
  if (hashes || streams.length === 1) return hashes ?? [[]];
  const half = streams.length >> 1;
  return [
    ...await ffmpegHashes(streams.slice(0, half)),
    ...await ffmpegHashes(streams.slice(half)),
  ];
}

function run(
  streams: readonly Uint8Array[],
): Promise<string[][] | undefined> {
  return withFolder((folder) => {
    streams.forEach((bytes, i) =>
      Deno.writeFileSync(join(folder, `${i}.264`), bytes)
    );
    const { success } = runFfmpeg([
      // Its SIMD overflows on valid extremes of weights and interpolation.
      ...["-cpuflags", "0", "-filter_threads", "1"],
      ...streams.flatMap((_, i) => [...INPUT_OPTIONS, "-i", `${i}.264`]),
      ...streams.flatMap((
        _,
        i,
      ) => ["-map", `${i}`, ...OUTPUT_OPTIONS, `${i}.md5`]),
    ], { cwd: folder, mayFail: true });
    if (!success) return undefined;
    return streams.map((_, i) =>
      Deno.readTextFileSync(join(folder, `${i}.md5`)).match(
        /\b[0-9a-f]{32}$/gm,
      ) ?? []
    );
  });
}
