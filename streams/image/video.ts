import { DecodeError } from "../../core/errors.ts";
import { checkOptions } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import { OpenedSource } from "../input/opened_source.ts";
import type { VideoSource } from "../input/sources/source.ts";
import type { VideoInfo } from "../input/video_info.ts";
import { READ_RULES, type ReadOptions } from "./clip.ts";
import type { PreviewOptions } from "./preview.ts";
import { framesOf, type ReadFramesOptions } from "./read_frames.ts";
import type { Storyboard, StoryboardOptions } from "./storyboard.ts";
import { makeThumbnail, type ThumbnailOptions } from "./thumbnail.ts";

/**
 * An open video. Its jobs may run in any order, or at once. Each takes the
 * options of {@linkcode openVideo} as its defaults.
 */
export interface Video {
  /** What the file holds. */
  readonly info: VideoInfo;
  /** One frame as a PNG or JPEG file. See {@linkcode thumbnail}. */
  thumbnail(options?: ThumbnailOptions): Promise<Uint8Array<ArrayBuffer>>;
  /** Sprite sheets and their WebVTT file, for a player's seek bar. */
  storyboard(options?: StoryboardOptions): Promise<Storyboard>;
  /** A short loop, as an animated GIF. */
  preview(options?: PreviewOptions): Promise<Uint8Array<ArrayBuffer>>;
  /** Decoded frames. See {@linkcode readFrames}. */
  frames(options?: ReadFramesOptions): ReadableStream<Frame>;
  /** Lets go of the source. Jobs that are under way fail. */
  close(): void;
  /** The same as `close`, for `using`. */
  [Symbol.dispose](): void;
}

/**
 * Opens a video for any number of jobs, which share its index and what has been
 * fetched. A source that cannot seek, such as an upload's stream, is read to its
 * end and held, up to `maxBufferBytes`.
 *
 * @example Describe a file, and make its poster
 * ```ts
 * import assert from "node:assert/strict";
 * import { openVideo } from "@framepipe/decoder/image";
 *
 * const video = await openVideo("fixtures/containers/open-gop.mp4");
 * assert.equal(video.info.codec, "h264");
 * const poster = await video.thumbnail({ at: "auto", format: "jpeg" });
 * assert.deepEqual([...poster.subarray(0, 2)], [0xff, 0xd8]);
 * video.close();
 * ```
 *
 * @throws {DecodeError} If the source is no known kind of video. A container
 * whose codec cannot be decoded opens: see `info.unsupported`.
 * @throws {DOMException} `NetworkError`, if a URL cannot be read.
 */
export async function openVideo(
  source: VideoSource,
  options: ReadOptions = {},
): Promise<Video> {
  checkOptions(options, READ_RULES);
  const opened = await OpenedSource.open(source, options);
  let info: VideoInfo;
  try {
    const { describeOpened } = await import("../input/probe.ts");
    info = await describeOpened(opened, { ...options, signal: opened.signal });
  } catch (error) {
    opened.signal.throwIfAborted();
    opened.close();
    throw error;
  }
  const merged = <T extends ReadOptions>(own: T | undefined): T => ({
    ...options,
    ...own!,
    signal: AbortSignal.any([opened.signal, own?.signal ?? []].flat()),
  });
  // A job on a video that cannot be decoded goes on, to fail with that reason.
  const durationFor = (action: string): number => {
    if (info.duration !== null || info.unsupported) return info.duration ?? 0;
    throw new DecodeError(
      "unsupported",
      `Cannot ${action} of a video whose length is not known`,
    );
  };
  const close = (): void => opened.close();
  return {
    info,
    thumbnail: (own) =>
      makeThumbnail(
        opened,
        merged(own),
        () => durationFor("take a percentage"),
      ),
    async storyboard(own): Promise<Storyboard> {
      const duration = durationFor("make a storyboard");
      const { makeStoryboard } = await import("./storyboard.ts");
      return await makeStoryboard(opened, duration, merged(own));
    },
    async preview(own): Promise<Uint8Array<ArrayBuffer>> {
      const { makePreview } = await import("./preview.ts");
      return await makePreview(opened, info.duration ?? Infinity, merged(own));
    },
    frames(own = {}): ReadableStream<Frame> {
      // As a default, `keyFrame` is for the jobs that pick frames by their time.
      const picks = own.at ?? own.every ?? own.fps;
      return framesOf(
        opened,
        merged(picks ? own : { keyFrame: false, ...own }),
      );
    },
    close,
    [Symbol.dispose]: close,
  };
}
