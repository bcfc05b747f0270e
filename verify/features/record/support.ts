/** What the checks of recording ask FFmpeg. @module */
import { ffmpeg } from "../../harness/ffmpeg.ts";

/** Each second, the picture flashes and the sound beeps for a fifth of it. */
export const FLASHES = [
  ...[
    "-f",
    "lavfi",
    "-i",
    "testsrc2=s=160x96:r=25,drawbox=c=white:t=fill:w=32:h=32:enable='lt(mod(t+0.5,1),0.2)'",
  ],
  ...[
    "-f",
    "lavfi",
    "-i",
    "aevalsrc='0.8*sin(2*PI*880*t)*lt(mod(t+0.5,1),0.2)':s=48000",
  ],
];

const textOf = (...args: string[]): string =>
  new TextDecoder().decode(ffmpeg(...args));

/** The MD5 of each frame. */
export function framesOf(path: string): string[] {
  return textOf(
    "-i",
    path,
    "-map",
    "0:v",
    "-vsync",
    "passthrough",
    "-autoscale",
    "0",
    "-f",
    "framemd5",
    "-",
  ).match(/\b[\da-f]{32}$/gm) ?? [];
}

/** For each flash but the last, the milliseconds by which the nearest beep begins later. */
export function skewsOf(path: string): number[] {
  const timesOf = (key: string, ...filter: string[]): number[] =>
    [
      ...textOf("-copyts", "-i", path, ...filter, "-f", "null", "-").matchAll(
        new RegExp(`${key}=([\\d.]+)`, "g"),
      ),
    ].map(([, time]) => Number(time));
  const flashes = timesOf(
    "black_start",
    "-an",
    "-vf",
    "crop=4:4:2:2,format=yuv420p,negate,blackdetect=d=0:pix_th=0.1,metadata=print:file=-",
  );
  const beeps = timesOf(
    "silence_end",
    "-vn",
    "-af",
    "silencedetect=n=0.1:d=0.1,ametadata=print:file=-",
  );
  return flashes.slice(0, -1).filter((time) => time > beeps[0] - 0.5).map((
    flash,
  ) =>
    Math.round(
      1000 * beeps.map((beep) => beep - flash).sort((a, b) =>
        Math.abs(a) - Math.abs(b)
      )[0],
    )
  );
}
