/** The clips that are timed: the corpus's, and those made from them. @module */
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, extname, join, resolve } from "node:path";
import { type Codec, CODECS } from "../../core/codecs.ts";
import { readManifest } from "../conformance/manifest.ts";
import { ffmpeg } from "../harness/ffmpeg.ts";
import { run } from "../harness/programs.ts";

/** A clip to time. */
export interface Clip {
  readonly name: string;
  readonly frames: number;
  readonly codec: Codec;
  /** FFmpeg's name for the form of the file. */
  readonly demuxer: string;
  /** Makes the file if need be, and gives its absolute path. */
  file(): string;
}

/** How x264 makes a clip from the footage. */
export interface Recipe {
  readonly name: string;
  readonly frames: number;
  /** FFmpeg's filter graph, from the source clip to what x264 encodes. */
  readonly filter: string;
  readonly x264: string;
}

const SOURCE = "street-1080p-high";

/** The clip of the cold start measurement. */
export const CAMERA = "street-1080p-camera";

const RECIPES: readonly Recipe[] = [
  {
    // One frozen picture with sensor noise, and a small part that moves.
    name: "still-1080p",
    frames: 150,
    filter:
      "split[a][b];[a]trim=end_frame=1,loop=149:1,setpts=N/FRAME_RATE/TB[still];" +
      "[b]crop=256:256:832:600,setpts=N/FRAME_RATE/TB[part];" +
      "[still][part]overlay=832:600,noise=alls=3:allf=t",
    x264: "--profile main --bframes 0 --ref 1 --keyint 60 --crf 26",
  },
  {
    // The source is compressed already: noise gives the bits something to do.
    name: "40mbps-1080p",
    frames: 150,
    filter: "noise=alls=6:allf=t",
    x264: "--bitrate 40000 --vbv-maxrate 40000 --vbv-bufsize 20000",
  },
  {
    name: "street-1080i",
    frames: 75,
    filter: "interlace=lowpass=off",
    x264: "--tff --crf 23",
  },
  {
    name: "street-360p",
    frames: 150,
    filter: "scale=640:360",
    x264: "--crf 23",
  },
  {
    name: "street-4k",
    frames: 60,
    filter: "scale=3840:2160",
    x264: "--crf 25",
  },
];

/** Gives the file that `make` writes, made once for each recipe and source. */
function cached(
  source: string,
  recipe: object,
  make: (path: string) => void,
): string {
  const key = createHash("md5").update(Deno.readFileSync(source))
    .update(JSON.stringify(recipe)).digest("hex");
  const folder = join(tmpdir(), `framepipe-bench-${Deno.uid() ?? "clips"}`);
  const path = join(folder, `${key}.264`);
  if (existsSync(path)) return path;
  Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
  // An interrupted run must not leave half a clip under the final name.
  const work = Deno.makeTempDirSync({ dir: folder });
  try {
    make(join(work, "clip.264"));
    Deno.renameSync(join(work, "clip.264"), path);
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
  return path;
}

function encode(source: string, recipe: Recipe): string {
  return cached(source, recipe, (path) => {
    console.error(`Making ${recipe.name} with x264`);
    const raw = `${path}.y4m`;
    ffmpeg(
      "-i",
      `file:${source}`,
      "-vf",
      recipe.filter,
      "-frames:v",
      `${recipe.frames}`,
      raw,
    );
    const options = `--quiet --preset fast --fps 30 --threads 4 ${recipe.x264}`;
    run(["x264", ...options.split(" "), "-o", path, raw]);
  });
}

/** By a file's extension: FFmpeg's demuxer, and the codec unless the manifest lists it. */
const FORMS: Readonly<Record<string, readonly [string, string?]>> = {
  ".264": ["h264", "h264"],
  ".265": ["hevc", "hevc"],
  ".ivf": ["ivf"],
  ".mjpeg": ["mjpeg", "jpeg"],
  ".h263": ["h263", "h263"],
  ".ogv": ["ogg", "theora"],
};

/** The corpus's clips. */
export function corpusClips(corpus: string): Clip[] {
  return readManifest(corpus)
    .filter(({ group }) => group.endsWith("bench"))
    .map(({ file, frames, features = [] }) => {
      const [demuxer, codec = features.find((name) => name in CODECS)] =
        FORMS[extname(file)];
      return {
        name: basename(file, ".264"),
        codec: codec as Codec,
        demuxer,
        frames: frames!,
        file: () => resolve(corpus, file),
      };
    })
    .filter(({ codec }) => codec in CODECS);
}

/** What a table calls a clip: `street-720p-vp8.ivf` is "VP8, 720p". */
export function titleOf({ codec, name }: Clip): string {
  const rest = name.replace(/street-|\.\w+/g, "").replace(`-${codec}`, "");
  return `${CODECS[codec].title}, ${rest.replaceAll("-", " ")}`;
}

/** Finds a clip that a measurement depends on. */
export function clipNamed(clips: readonly Clip[], name: string): Clip {
  const clip = clips.find((clip) => clip.name === name);
  if (clip === undefined) throw new TypeError(`The corpus has no clip ${name}`);
  return clip;
}

/** Other kinds of video, which x264 makes from the corpus's footage. */
export function madeClips(
  corpus: readonly Clip[],
  recipes: readonly Recipe[] = RECIPES,
): Clip[] {
  return recipes.map((recipe) => ({
    name: recipe.name,
    codec: "h264",
    demuxer: "h264",
    frames: recipe.frames,
    file: () => encode(clipNamed(corpus, SOURCE).file(), recipe),
  }));
}

/** A clip cut after its first picture, so that every decoder stops there. */
export function firstPicture(clip: Clip): Clip {
  const cut = ["-frames:v", "1", "-f", clip.demuxer];
  return forOneFrame(clip, "the first picture", cut);
}

/** The whole clip in an MP4, of which one picture is wanted. */
export function forThumbnail(clip: Clip): Clip {
  return forOneFrame(clip, "from an MP4 to a PNG", ["-f", "mp4"]);
}

function forOneFrame(clip: Clip, title: string, muxing: string[]): Clip {
  const copy = ["-c", "copy", ...muxing];
  return {
    ...clip,
    name: `${clip.name}, ${title}`,
    frames: 1,
    file: () =>
      cached(
        clip.file(),
        copy,
        (path) => ffmpeg("-i", `file:${clip.file()}`, ...copy, path),
      ),
  };
}

/** So many copies of a clip as one stream. Each starts with a key frame. */
export function repeated(clip: Clip, times: number): Clip {
  if (times === 1) return clip;
  return {
    ...clip,
    name: `${clip.name}, ${times} times`,
    frames: clip.frames * times,
    file: () =>
      cached(clip.file(), { times }, (path) => {
        const bytes = Deno.readFileSync(clip.file());
        // An IVF file has one header, whose length it states.
        const header = clip.demuxer === "ivf" ? bytes[6] : 0;
        for (let i = 0; i < times; i++) {
          Deno.writeFileSync(path, bytes.subarray(i && header), {
            append: true,
          });
        }
      }),
  };
}
