/** Decodes what a channel delivered with FFmpeg's own concealment. @module */
import { runFfmpeg } from "../../../harness/ffmpeg.ts";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { bytesOf, type Unit } from "./channel.ts";
import type { Pictures } from "./pictures.ts";

/**
 * FFmpeg leaves frames out and repeats none, so each is matched to its unit by
 * the place of its packet in the file. `folder` is for temporary files.
 */
export function ffmpegPictures(
  units: readonly Unit[],
  folder: string,
): Pictures {
  const input = join(folder, "damaged.264"), raw = join(folder, "damaged.yuv");
  const parts = units.map(bytesOf);
  Deno.writeFileSync(input, Buffer.concat(parts));
  // deno-fmt-ignore
  const { log } = runFfmpeg([
    "-v", "info", "-nostats", "-threads", "1", "-f", "h264",
    "-probesize", "32", "-i", `file:${input}`, "-max_error_rate", "1",
    "-vf", "showinfo=checksum=0", "-vsync", "passthrough",
    "-f", "rawvideo", `file:${raw}`,
  ]);
  const places = [...log.matchAll(/ n: *\d+ .* pos: *(\d+)/g)];
  const pixels = Deno.readFileSync(raw);
  const size = pixels.length / places.length;
  if (!Number.isInteger(size)) {
    throw new Error("Cannot align FFmpeg's frames: showinfo gives no pos");
  }
  let end = 0;
  const ends = parts.map((part) => end += part.length);
  return new Map(places.map(([, place], i) => [
    // The packet may begin with what is left of pictures that are lost.
    ends.findIndex((end, i) =>
      Number(place) < end && units[i].slices.length > 0
    ),
    pixels.subarray(i * size, (i + 1) * size),
  ]));
}
