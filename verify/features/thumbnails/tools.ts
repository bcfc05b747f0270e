/** What the checks of thumbnails and of the edge function share. @module */
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { pathOf } from "../../harness/source_files.ts";

/** Encodes the demo's scene with sound, as one group of pictures. */
export function encodeClip(
  path: string,
  size: string,
  bitRate: string,
  seconds: number = 2,
): void {
  ffmpeg(
    ...["-i", pathOf("fixtures/demo.264"), "-f", "lavfi", "-i", "sine=r=48000"],
    ...`-t ${seconds} -vf loop=-1:180,setpts=N/30/TB,scale=${size} -r 30 -c:v libx264`
      .split(" "),
    ...`-g 300 -sc_threshold 0 -preset veryfast -refs 3 -threads 1 -b:v ${bitRate}`
      .split(" "),
    ...["-c:a", "aac", "-b:a", "64k", path],
  );
}
