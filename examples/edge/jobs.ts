/** The routes. Each checks its parameters at once, and gives the job to run. @module */
import { DecodeError, probe, type VideoSource } from "@framepipe/decoder";
import {
  openVideo,
  type ReadOptions,
  thumbnail,
  toJpeg,
  toPng,
  type Video,
} from "@framepipe/decoder/image";
import type { Query } from "./query.ts";
import { Refusal } from "./refusal.ts";

export type Job = (
  source: VideoSource,
  options: ReadOptions,
) => Promise<Response>;

// These bound the size of an answer.
const MAX_SIDE = 1920;
const MAX_SMALL_SIDE = 640;
const MAX_TILE_WIDTH = 320;
const MAX_TILES = 400;
const MAX_FRAMES = 64;

/** A job on the opened video. */
function opening(job: (video: Video) => Promise<Response> | Response): Job {
  return async (source, options) => {
    const video = await openVideo(source, options);
    try {
      return await job(video);
    } finally {
      video.close();
    }
  };
}

/**
 * Runs `job` again on key frames alone, if it was past one of `limits`. A key frame
 * needs one picture's memory, which is how 4K fits in a Worker.
 */
function orKeyFrames(
  query: Query,
  limits: RegExp,
  job: (keyFrame: boolean) => Job,
): Job {
  const asked = query.flag("keyFrame");
  return (source, options) =>
    job(asked)(source, options).catch(async (error) => {
      const past = error instanceof DecodeError && limits.test(error.reason);
      if (asked || !past) throw error;
      const response = await job(true)(source, options);
      response.headers.set("x-key-frames", "true");
      return response;
    });
}

function image(bytes: Uint8Array<ArrayBuffer>, format: string): Response {
  return new Response(bytes, {
    headers: { "content-type": `image/${format}` },
  });
}

/** Several files in one answer, which `Response.formData` reads. */
function formOf(files: readonly File[]): Response {
  const form = new FormData();
  for (const file of files) form.append(file.name, file);
  return new Response(form);
}

function numbered(
  name: string,
  images: readonly BlobPart[],
  format: string,
): File[] {
  const extension = format === "png" ? "png" : "jpg";
  return images.map((bytes, i) =>
    new File([bytes], `${name}-${i}.${extension}`, { type: `image/${format}` })
  );
}

function thumbnailJob(query: Query): Job {
  const format = query.choice("format", ["jpeg", "png"]) ?? "jpeg";
  const shape = query.box(MAX_SIDE, 640);
  const at = query.time("at");
  return orKeyFrames(
    query,
    /maxMemory/,
    (keyFrame) => async (source, options) =>
      image(
        await thumbnail(source, { ...options, ...shape, at, format, keyFrame }),
        format,
      ),
  );
}

function storyboardJob(query: Query): Job {
  const every = query.number("every", 0.01);
  const width = query.whole("width", MAX_TILE_WIDTH);
  return orKeyFrames(
    query,
    /maxMemory|maxWork/,
    (keyFrame) =>
      opening(async (video) => {
        if (every && (video.info.duration ?? 0) / every > MAX_TILES) {
          throw new Refusal(400, `every must give at most ${MAX_TILES} tiles`);
        }
        const { vtt, images } = await video.storyboard({
          every,
          width,
          keyFrame,
        });
        return formOf([
          new File([vtt], "storyboard.vtt", { type: "text/vtt" }),
          ...numbered("storyboard", images, "jpeg"),
        ]);
      }),
  );
}

function previewJob(query: Query): Job {
  const { width, height } = query.box(MAX_SMALL_SIDE, 320);
  const options = {
    width,
    height,
    start: query.number("start", 0),
    duration: query.number("duration", 0.1, 5),
    fps: query.number("fps", 1, 15),
  };
  return orKeyFrames(
    query,
    /maxMemory/,
    (keyFrame) =>
      opening(async (video) =>
        image(await video.preview({ ...options, keyFrame }), "gif")
      ),
  );
}

function framesJob(query: Query): Job {
  const format = query.choice("format", ["jpeg", "png"]) ?? "jpeg";
  const { width, height, fit = "contain" } = query.box(
    MAX_SMALL_SIDE,
    224,
    true,
  );
  const fps = query.number("fps", 0.001, 1000) ?? 1;
  const start = query.number("start", 0) ?? 0;
  const asked = query.number("end", start);
  if (asked !== undefined && (asked - start) * fps > MAX_FRAMES) {
    throw new Refusal(
      400,
      `fps and end must give at most ${MAX_FRAMES} frames`,
    );
  }
  const end = asked ?? start + MAX_FRAMES / fps;
  const shape = { width, height, fit };
  const encode = format === "png" ? toPng : toJpeg;
  async function* exact(video: Video): AsyncGenerator<BlobPart> {
    for await (const frame of video.frames({ start, end, fps })) {
      yield await encode(frame, { ...shape, upright: true })
        .finally(() => frame.close());
    }
  }
  // Unlike `frames`, a thumbnail takes memory only for the pictures that it decodes.
  async function* keys(video: Video): AsyncGenerator<BlobPart> {
    // A photo has a frame at 0, though it has no length.
    const last = Math.min(
      end,
      (video.info.duration ?? end) || Number.MIN_VALUE,
    );
    for (let i = 0, at; (at = start + i / fps) < last; i++) {
      yield await video.thumbnail({ ...shape, at, format, keyFrame: true });
    }
  }
  return orKeyFrames(
    query,
    /maxMemory/,
    (keyFrame) =>
      opening(async (video) => {
        const images = await Array.fromAsync((keyFrame ? keys : exact)(video));
        if (images.length > 0) return formOf(numbered("frame", images, format));
        throw new Refusal(400, "The video has no frame from start up to end");
      }),
  );
}

export const ROUTES: ReadonlyMap<string, (query: Query) => Job> = new Map([
  ["/info", (): Job => opening(({ info }) => Response.json(info))],
  [
    "/probe",
    (): Job => async (source, options) =>
      Response.json(await probe(source, options)),
  ],
  ["/thumbnail", thumbnailJob],
  ["/storyboard", storyboardJob],
  ["/preview", previewJob],
  ["/frames", framesJob],
]);

export const USAGE = `POST a video, alone or in a form, or GET with ?url=

/info
/probe
/thumbnail?at=SECONDS|50%25|auto&width=N&height=N&fit=contain|cover|fill&format=jpeg|png&keyFrame
/storyboard?every=SECONDS&width=N&keyFrame
/preview?start=SECONDS&duration=SECONDS&fps=N&width=N&height=N&keyFrame
/frames?start=SECONDS&end=SECONDS&fps=N&width=N&height=N&fit=contain|cover|fill&format=jpeg|png&keyFrame
`;
