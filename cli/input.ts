/** The input of a command, as bytes, as frames or as a description. @module */
import {
  type CaptureOptions,
  type DecoderOptions,
  type DenoFile,
  type Frame,
  type Packet,
  probe,
  readPackets,
  type SourceOptions,
  type StreamInfo,
  type VideoSource,
} from "../mod.ts";
import type { FrameSource, ReadFramesOptions } from "../streams/image/mod.ts";
import type { AccessUnit, AudioPacket } from "../streams/rtp/mod.ts";
import { IoError } from "./failure.ts";
import { LiveSource } from "./live_source.ts";
import {
  isSdp,
  openSession,
  type RtpFlags,
  rtpOptionsOf,
  timeoutOf,
} from "./rtp.ts";
import { openSource, type Source } from "./source.ts";
import { system } from "./system.ts";

/** The input of a command. Its failures are `IoError`s and `NetworkError`s. */
export class Input {
  /** Ends the session of a camera that was opened, which an exit would not. */
  static close = (): Promise<void> => Promise.resolve();
  /** What the flags say about reading it, for the library. */
  readonly options: CaptureOptions & SourceOptions;
  readonly #source: Source;
  readonly #live: LiveSource | undefined;

  /** Opens a path, a URL, or standard input for `-`. */
  static async open(name: string, flags: RtpFlags = {}): Promise<Input> {
    if (/^\s*rtsps?:/i.test(name)) {
      const { openCamera } = await import("./rtsp.ts");
      const { readUnit, tracks, close } = await openCamera(name, flags);
      Input.close = close;
      return new Input(new LiveSource("the RTSP stream", readUnit, { tracks }));
    }
    const title = name === "-" ? "standard input" : name;
    const seconds = timeoutOf(flags);
    const options = {
      rtp: await rtpOptionsOf(flags),
      timeout: seconds && 1000 * seconds,
      reconnect: flags.reconnect,
    };
    try {
      const source = await openSource(name, title, options.timeout);
      if (!source.first || !isSdp(source.first)) {
        return new Input(source, options);
      }
      const text = source.open();
      const sdp = text instanceof ReadableStream
        ? text
        : (text as DenoFile).readable;
      const { readUnit, tracks } = await openSession(sdp, flags);
      const { file } = source;
      return new Input(new LiveSource(title, readUnit, { file, tracks }));
    } catch (error) {
      throw new IoError(`read ${title}`, error);
    }
  }

  private constructor(source: Source, options: Input["options"] = {}) {
    this.#source = source;
    this.options = options;
    this.#live = source instanceof LiveSource ? source : undefined;
  }

  /** How far it has been read, from 0 to 1, if that is known. */
  get share(): number | undefined {
    return this.#source.share?.();
  }

  /** Whether it is an RTP or RTSP session. */
  get isLive(): boolean {
    return this.#live !== undefined;
  }

  /** Decodes the input. */
  async frames(options: ReadFramesOptions): Promise<ReadableStream<Frame>> {
    let source: FrameSource | undefined;
    if (this.#live) {
      const { RtpDecodeStream } = await import("../streams/rtp/mod.ts");
      const picks = (options.fps ?? options.start ?? options.end) !== undefined;
      const borrow = options.borrow && !picks;
      const frames = this.#live.units.pipeThrough(
        new RtpDecodeStream({
          ...options,
          borrow,
          noDelay: options.noDelay ?? true,
          order: options.order ?? "display",
        }),
      );
      if (!picks) return frames;
      source = frames;
    }
    const { readFrames } = await import("../streams/image/mod.ts");
    return readFrames(source ?? this.source(), { ...this.options, ...options });
  }

  /** The coded video and sound. A live session has sound if it was opened with `audio`. */
  packets(
    onEvent: DecoderOptions["onEvent"],
  ): ReadableStream<AccessUnit | Packet | AudioPacket> {
    return this.#live?.units ??
      readPackets(this.source(), { ...this.options, audio: true, onEvent });
  }

  /** The input in the form that is quickest to pick a frame from. */
  async video(
    options: DecoderOptions,
  ): Promise<VideoSource | ReadableStream<Frame>> {
    return this.#live ? await this.frames(options) : this.source();
  }

  /** The coded bytes, in a form that can seek if the input can. */
  source(): VideoSource {
    return this.#source.open();
  }

  /** Describes the input, also while it is being decoded. */
  async probe(): Promise<StreamInfo> {
    return await (this.#live?.probe() ?? probe(this.source(), this.options));
  }

  /** Whether `path` is the file that is being read, by whatever name. */
  isAt(path: string): boolean {
    const { file } = this.#source;
    if (!file?.ino) return false;
    try {
      const { dev, ino } = system.statSync(path);
      return dev === file.dev && ino === file.ino;
    } catch {
      return false;
    }
  }
}
