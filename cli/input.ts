/** The input of a command, as bytes, as frames or as a description. @module */
import {
  type DecoderOptions,
  DecodeStream,
  type Frame,
  probe,
  type StreamInfo,
  type VideoSource,
} from "../mod.ts";
import type { RtpOptions } from "../streams/rtp/mod.ts";
import { IoError } from "./failure.ts";
import { type RtpFlags, rtpOptionsOf } from "./rtp.ts";
import { followSdp, openSource, type Source } from "./source.ts";

const HEAD_BYTES = 1024 * 1024;

/** The input of a command. Its failures are `IoError`s. */
export class Input {
  /** Ends the session of a camera that was opened, which an exit would not. */
  static close = (): Promise<void> => Promise.resolve();
  /** The bytes. They can be read once. */
  readonly stream: ReadableStream<Uint8Array>;
  /** The length in bytes, where it is known. */
  readonly size: number | undefined;
  /** What the flags say about a capture. */
  readonly rtp: RtpOptions;
  /** How many bytes have been read. */
  position = 0;
  readonly #file: Deno.FileInfo | undefined;
  readonly #head: Uint8Array[] = [];
  readonly #name: string;
  readonly #readUnit: Source["readUnit"];
  readonly #reopen: Source["reopen"];
  readonly #sample: Source["sample"];

  /** Opens a path, a URL, or standard input for `-`. */
  static async open(name: string, flags: RtpFlags = {}): Promise<Input> {
    if (/^\s*rtsps?:/i.test(name)) {
      const { openCamera } = await import("./rtsp.ts");
      const { readUnit, close } = await openCamera(name, flags);
      Input.close = close;
      const source = { read: async () => (await readUnit())?.data, readUnit };
      return new Input("the RTSP stream", source, {});
    }
    const title = name === "-" ? "standard input" : name;
    const rtp = await rtpOptionsOf(flags);
    try {
      const source = await openSource(name);
      return new Input(title, await followSdp(source, flags), rtp);
    } catch (error) {
      throw new IoError(`read ${title}`, error);
    }
  }

  private constructor(name: string, source: Source, rtp: RtpOptions) {
    this.#name = name;
    this.#readUnit = source.readUnit;
    this.rtp = rtp;
    this.#reopen = source.reopen;
    this.#sample = source.reopen ?? source.sample;
    // Reads by position do not tell how far the work is.
    this.size = source.reopen ? undefined : source.size;
    this.#file = source.file;
    this.stream = this.#streamOf(source.read, (chunk) => chunk);
  }

  /** Decodes the input. This takes the place of reading `stream`. */
  async frames(options: DecoderOptions): Promise<ReadableStream<Frame>> {
    if (this.#reopen) {
      const { readFrames } = await import("../streams/image/mod.ts");
      return readFrames(this.#reopen(), options);
    }
    if (!this.#readUnit) {
      return this.stream
        .pipeThrough(new DecodeStream({ ...options, rtp: this.rtp }));
    }
    const { RtpDecodeStream } = await import("../streams/rtp/mod.ts");
    return this.#streamOf(this.#readUnit, (unit) => unit.data)
      .pipeThrough(new RtpDecodeStream(options));
  }

  /** The input in the form that is quickest to pick a frame from. */
  async video(
    options: DecoderOptions,
  ): Promise<VideoSource | ReadableStream<Frame>> {
    if (this.#sample) return this.#sample();
    return this.#readUnit ? await this.frames(options) : this.stream;
  }

  /** The coded bytes, in a form that can seek if the input can. */
  source(): VideoSource {
    return this.#reopen?.() ?? this.stream;
  }

  /** Describes the input, or `bytes` of it. */
  probe(bytes?: ReadableStream<Uint8Array>): Promise<StreamInfo> {
    const source = this.#reopen?.() ?? bytes ?? this.#sample?.() ?? this.stream;
    return probe(source, { rtp: this.rtp });
  }

  /** The first megabyte or so of what has been read, to read again. */
  head(): ReadableStream<Uint8Array> {
    return ReadableStream.from(this.#head);
  }

  /** Whether `path` is the file that is being read, by whatever name. */
  isAt(path: string): boolean {
    if (!this.#file?.ino) return false;
    try {
      const { dev, ino } = Deno.statSync(path);
      return dev === this.#file.dev && ino === this.#file.ino;
    } catch {
      return false;
    }
  }

  #streamOf<T>(
    read: () => T | undefined | Promise<T | undefined>,
    bytesOf: (item: T) => Uint8Array,
  ): ReadableStream<T> {
    return new ReadableStream<T>({
      pull: async (controller): Promise<void> => {
        let item: T | undefined;
        try {
          item = await read();
        } catch (error) {
          throw new IoError(`read ${this.#name}`, error);
        }
        if (item === undefined) return controller.close();
        const chunk = bytesOf(item);
        if (this.position < HEAD_BYTES) this.#head.push(chunk);
        this.position += chunk.length;
        controller.enqueue(item);
      },
    }, { highWaterMark: 0 });
  }
}
