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
import {
  isSdp,
  openSession,
  type ReadPacket,
  type RtpFlags,
  rtpOptionsOf,
  timeoutOf,
} from "./rtp.ts";
import { openSource, type Source } from "./source.ts";
import { type FileInfo, system } from "./system.ts";

/** Gives the next unit of a live session, or nothing at its end. */
type ReadUnit = () => Promise<AccessUnit | undefined>;

/** The input of a command. Its failures are `IoError`s and `NetworkError`s. */
export class Input {
  /** Ends the session of a camera that was opened, which an exit would not. */
  static close = (): Promise<void> => Promise.resolve();
  /** What the flags say about reading it, for the library. */
  readonly options: CaptureOptions & SourceOptions;
  readonly #source: Source;
  readonly #units: ReadableStream<AccessUnit> | undefined;
  /** Of a live session, gives the first key unit, or else the latest unit. */
  #keyUnit: ReadUnit | undefined;

  /** Opens a path, a URL, or standard input for `-`. */
  static async open(name: string, flags: RtpFlags = {}): Promise<Input> {
    if (/^\s*rtsps?:/i.test(name)) {
      const { openCamera } = await import("./rtsp.ts");
      const { readUnit, close } = await openCamera(name, flags);
      Input.close = close;
      return Input.#live("the RTSP stream", readUnit);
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
      const reader =
        (text instanceof ReadableStream ? text : (text as DenoFile).readable)
          .getReader();
      const readUnit = await openSession(
        async () => (await reader.read()).value,
        flags,
      );
      return Input.#live(title, readUnit, source.file);
    } catch (error) {
      throw new IoError(`read ${title}`, error);
    }
  }

  static #live(title: string, read: ReadPacket, file?: FileInfo): Input {
    let first: AccessUnit | undefined;
    // Sound comes only to `packets`, whose command has asked for it.
    const units = new ReadableStream<AccessUnit>({
      async pull(controller): Promise<void> {
        const unit = await read().catch((error) => {
          throw new IoError(`read ${title}`, error);
        }) as AccessUnit | undefined;
        if (!unit) return controller.close();
        if (!first?.key) first = unit;
        controller.enqueue(unit);
      },
    }, { highWaterMark: 0 });
    const open = (): VideoSource => {
      if (units.locked) return first?.data ?? new Uint8Array();
      const reader = units.getReader();
      return new ReadableStream({
        async pull(controller): Promise<void> {
          const { value } = await reader.read();
          if (value) controller.enqueue(value.data);
          else controller.close();
        },
      }, { highWaterMark: 0 });
    };
    const input = new Input({ file, open }, {}, units);
    input.#keyUnit = async () => {
      const reader = units.locked ? undefined : units.getReader();
      // Some senders never send a key frame, but repeat their headers.
      const tells = (): Promise<boolean> =>
        probe(first!.data, { codec: first!.codec }).then(
          () => true,
          () => false,
        );
      while (
        reader && !(await reader.read()).done && !first!.key && !await tells()
      );
      return first;
    };
    return input;
  }

  private constructor(
    source: Source,
    options: Input["options"],
    units?: ReadableStream<AccessUnit>,
  ) {
    this.#source = source;
    this.options = options;
    this.#units = units;
  }

  /** How far it has been read, from 0 to 1, if that is known. */
  get share(): number | undefined {
    return this.#source.share?.();
  }

  /** Whether it is an RTP or RTSP session. */
  get isLive(): boolean {
    return this.#units !== undefined;
  }

  /** Decodes the input. */
  async frames(options: ReadFramesOptions): Promise<ReadableStream<Frame>> {
    let source: FrameSource | undefined;
    if (this.#units) {
      const { RtpDecodeStream } = await import("../streams/rtp/mod.ts");
      const picks = (options.fps ?? options.start ?? options.end) !== undefined;
      const borrow = options.borrow && !picks;
      const frames = this.#units.pipeThrough(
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
    return this.#units ??
      readPackets(this.source(), { ...this.options, audio: true, onEvent });
  }

  /** The input in the form that is quickest to pick a frame from. */
  async video(
    options: DecoderOptions,
  ): Promise<VideoSource | ReadableStream<Frame>> {
    return this.#units ? await this.frames(options) : this.source();
  }

  /** The coded bytes, in a form that can seek if the input can. */
  source(): VideoSource {
    return this.#source.open();
  }

  /** Describes the input, also while it is being decoded. */
  async probe(): Promise<StreamInfo> {
    if (!this.#keyUnit) return await probe(this.source(), this.options);
    // The units of some codecs make no stream that could be recognised.
    const unit = await this.#keyUnit();
    return await probe(unit?.data ?? new Uint8Array(), { codec: unit?.codec });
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
