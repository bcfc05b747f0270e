/** Any source of video, as frames that can be skipped. @module */
import type { AudioPacket } from "../../core/audio.ts";
import type { AccessUnit } from "../../core/rtp/types.ts";
import { DecoderContext } from "../decode/context.ts";
import type { Target } from "../input/target.ts";
import {
  openSource,
  type SourceOptions,
  type VideoSource,
} from "../input/sources/source.ts";
import { decodingStage } from "../decode/decode_stream.ts";
import { anything, type Rule } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import {
  allowingForTurns,
  PLANS_BY_USE,
  type ReducingOptions,
} from "../decode/reduction.ts";
import {
  type CaptureOptions,
  DECODER_RULES,
  type DecoderOptions,
  SOURCE_RULES,
} from "../decode/options.ts";
import { formatOf, openContainer, trackContextOf } from "../input/open.ts";
import { OpenedSource } from "../input/opened_source.ts";
import { StageStream } from "../stage/stage_stream.ts";
import { FrameClip } from "./frame_clip.ts";

/** A video, a camera's `rtsp` URL or access units, or frames that are decoded already. */
export type FrameSource =
  | VideoSource
  | ReadableStream<Frame>
  | ReadableStream<AccessUnit | AudioPacket>;

/** How a {@linkcode FrameSource} is read and decoded. */
export interface ReadOptions
  extends DecoderOptions, CaptureOptions, SourceOptions {
  /**
   * Takes the key frame at or before each time, rather than the exact frame.
   * In a container that is much faster.
   */
  readonly keyFrame?: boolean;
}

export const READ_RULES: Readonly<Record<string, Rule>> = {
  ...DECODER_RULES,
  ...SOURCE_RULES,
  keyFrame: anything,
};

/** Frames in display order. One call must settle before the next. */
export interface Clip {
  /** The timestamp from which `seek` counts. It is known after the first `seek`. */
  readonly start: number | undefined;
  /** In microseconds. A source that states none tells it once a seek has passed its end. */
  duration(): Promise<number | undefined>;
  /** See `Player.seek`. */
  seek(offset: number, key: boolean): Promise<Target>;
  /** `borrow` replaces the option of that name. A clip without an index ignores it. */
  next(borrow?: boolean): Promise<Frame | undefined>;
  close(): void;
}

/**
 * Opens `source`. When `signal` fires, all that was opened is closed, which
 * ends any call that waits for input.
 */
export async function openClip(
  source: FrameSource | OpenedSource,
  options: ReadOptions & ReducingOptions,
  signal: AbortSignal,
): Promise<Clip> {
  const hold = <T extends { close(): void }>(resource: T): T => {
    if (signal.aborted) resource.close();
    signal.throwIfAborted();
    signal.addEventListener("abort", () => resource.close());
    return resource;
  };
  const isAddress = typeof source === "string" || source instanceof URL;
  // A caller's `fetch` may be there to vet addresses, and RTSP would bypass it.
  if (isAddress && !options.fetch && /^rtsps?:/i.test(`${source}`)) {
    const { RtspStream } = await import("../rtsp/rtsp_stream.ts");
    const { timeout, reconnect } = options;
    source = new RtspStream(`${source}`, { timeout, reconnect });
  }
  if (source instanceof ReadableStream) {
    const reader = (source as ReadableStream<unknown>).getReader();
    hold({ close: () => void reader.cancel().catch(() => {}) });
    const first = await reader.read();
    const whole = prepend(first, reader);
    const frames = await framesIn(whole, first.value, options);
    if (frames) return hold(new FrameClip(frames));
    source = whole as ReadableStream<Uint8Array>;
  }
  options = { ...options, signal };
  if (source instanceof OpenedSource) {
    return hold(await clipOf(source, options));
  }
  const bytes = hold(await openSource(source as VideoSource, options));
  const format = await formatOf(bytes, options);
  const container = openContainer.bind(null, bytes, format);
  return hold(await clipOf({ bytes, format, container }, options));
}

/** The frames of a stream of frames or of access units, as its `first` chunk tells. */
async function framesIn(
  stream: ReadableStream<unknown>,
  first: unknown,
  options: ReadOptions,
): Promise<ReadableStream<Frame> | undefined> {
  if (typeof (first as Frame)?.copyTo === "function") {
    return stream as ReadableStream<Frame>;
  }
  if (!((first as AccessUnit)?.data instanceof Uint8Array)) return undefined;
  const { RtpDecodeStream } = await import("../rtp/decode_stream.ts");
  const decoding = Object.fromEntries(
    Object.entries(options).filter(([name]) => name in DECODER_RULES),
  );
  return (stream as ReadableStream<AccessUnit>).pipeThrough(
    new RtpDecodeStream({ noDelay: true, order: "display", ...decoding }),
  );
}

/** A container is played, which can skip. Other bytes are decoded in turn. */
async function clipOf(
  input: Pick<OpenedSource, "bytes" | "format" | "container">,
  options: ReadOptions & ReducingOptions,
): Promise<Clip> {
  const { bytes, format } = input, isContainer = format.kind === "container";
  const context = new DecoderContext(
    isContainer ? allowingForTurns(options) : options,
  );
  const savesMemory = options[PLANS_BY_USE] && options.maxMemory! < Infinity;
  // To save memory, a raw stream is played too: only its key frames are then decoded.
  const skipsRaw = format.kind === "raw" && savesMemory && options.keyFrame &&
    !options.description;
  if (isContainer || skipsRaw) {
    const { playTrack } = await import("../input/player.ts");
    const reading = trackContextOf(options, context);
    return await playTrack(await input.container(reading), context, reading);
  }
  const stage = await decodingStage(format, context, options);
  const frames = bytes.stream().pipeThrough(
    new StageStream(stage, "bytes", { borrow: options.borrow }),
  );
  return new FrameClip(frames, savesMemory ? context.controls : undefined);
}

function prepend<T>(
  first: ReadableStreamReadResult<T> | undefined,
  reader: ReadableStreamDefaultReader<T>,
): ReadableStream<T> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const result = first ?? await reader.read();
      first = undefined;
      if (result.done) controller.close();
      else controller.enqueue(result.value);
    },
    cancel: (reason) => reader.cancel(reason),
  }, { highWaterMark: 0 });
}
