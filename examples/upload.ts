// All that an upload service makes of a video. It runs on Deno, Node, Bun and Workers.
import type { VideoSource } from "@framepipe/decoder";
import { openVideo, toJpeg } from "@framepipe/decoder/image";

const POSTER = { at: "auto", width: 640, format: "jpeg" } as const;
const MODEL = { width: 224, height: 224, fit: "cover", upright: true } as const;

/** `upload` is a path, a URL, a `File`, a request's body or bytes. */
export async function ingest(upload: VideoSource): Promise<object> {
  const video = await openVideo(upload);
  try {
    const poster = await video.thumbnail(POSTER);
    const storyboard = await video.storyboard({ width: 160 });
    const preview = await video.preview({ width: 320 });
    const frames = [];
    for await (const frame of video.frames({ fps: 1, end: 10 })) {
      frames.push(await toJpeg(frame, MODEL).finally(() => frame.close()));
    }
    return { info: video.info, poster, storyboard, preview, frames };
  } finally {
    video.close();
  }
}
