/** Opens a container with mediabunny, and keeps its failures apart. @module */
import {
  CustomSource,
  Input,
  type InputVideoTrack,
  Logging,
  LogLevel,
  MATROSKA,
  MP4,
  MPEG_TS,
  QTFF,
  ReadableStreamSource,
  type Source,
  WEBM,
} from "mediabunny";
import { DecodeError } from "../../../core/errors.ts";
import { pastLimit } from "../../../core/limits.ts";
import { noVideo, unsupportedCodec } from "./refusals.ts";
import type { ByteSource } from "../sources/source.ts";
import { bitstreamOf, codecIdOf, mayDecode } from "./track_codec.ts";

const MIB = 2 ** 20;

/** `window` is how far back a stream can be read: Matroska reads a cluster twice. */
const FORMATS = {
  "mp4": { name: "MP4 file", formats: [MP4, QTFF], window: 8 * MIB },
  "matroska": {
    name: "Matroska file",
    formats: [MATROSKA, WEBM],
    window: 32 * MIB,
  },
  "mpeg-ts": { name: "transport stream", formats: [MPEG_TS], window: 16 * MIB },
};

/** The containers that mediabunny reads. */
export type DemuxedFormat = keyof typeof FORMATS;

/** mediabunny over a {@linkcode ByteSource}. */
export class Demuxer {
  /** What to call the container in a message. */
  readonly name: string;
  readonly seekable: boolean;
  readonly #input: Input;
  readonly #source: ByteSource;
  readonly #limit: number;
  /** A failure of the source, which must not be taken for damage. */
  #failure: { readonly error: unknown } | undefined;
  /** Bytes that a stream has given during the current `run`. */
  #consumed = 0;

  constructor(source: ByteSource, format: DemuxedFormat, limit: number) {
    const { name, formats, window } = FORMATS[format];
    this.name = name;
    this.seekable = source.size !== undefined;
    this.#source = source;
    this.#limit = limit;
    this.#input = new Input({
      formats,
      source: this.seekable ? this.#ranges() : this.#stream(window),
    });
  }

  /**
   * Runs a step of mediabunny's.
   *
   * @throws {DecodeError} For what it cannot parse.
   */
  async run<T>(step: () => Promise<T>): Promise<T> {
    this.#consumed = 0;
    try {
      return await step();
    } catch (error) {
      if (this.#failure) throw this.#failure.error;
      if (error instanceof DecodeError) throw error;
      const reason = `${(error as Error)?.message}`.replace(/\.$/, "");
      if (/extract AVCDecoderConfigurationRecord/.test(reason)) {
        throw new DecodeError(
          "missing-parameter-set",
          `The ${this.name} has no parameter sets (SPS and PPS), so its start may be missing`,
        );
      }
      throw /evicted/.test(reason)
        ? new DecodeError(
          "limit",
          `The ${this.name} must be read out of order, which a stream does not allow: read it from a file or a server with range requests`,
        )
        : new DecodeError("invalid", `The ${this.name} is damaged: ${reason}`);
    }
  }

  /**
   * The tracks that may be in a known codec, best first: enabled ones, then all
   * but JPEG, which may be a mere preview, then by size.
   *
   * @throws {DecodeError} If there is none.
   */
  async videoTracks(): Promise<InputVideoTrack[]> {
    const all = await this.#input.getVideoTracks();
    const ranked = [];
    let other: string | undefined;
    for (const track of all) {
      const codec = await codecIdOf(track);
      if (!mayDecode(codec)) {
        other ??= codec;
        continue;
      }
      const enabled = Number((await track.getDisposition()).default);
      const area = await track.getCodedWidth() * await track.getCodedHeight();
      const jpeg = Number(bitstreamOf(codec) === "jpeg");
      ranked.push({ track, enabled, jpeg, area });
    }
    // The JPEG tracks beside HEVC, say, are chapter pictures and not the video.
    const previews = other !== undefined && ranked.every(({ jpeg }) => jpeg);
    if (ranked.length === 0 || previews) {
      throw other === undefined ? noVideo(this.name) : unsupportedCodec(other);
    }
    return ranked.sort((a, b) =>
      b.enabled - a.enabled || a.jpeg - b.jpeg || b.area - a.area
    )
      .map(({ track }) => track);
  }

  close(): void {
    this.#input.dispose();
    this.#source.close();
  }

  #fail(error: unknown): never {
    this.#failure ??= { error };
    throw error;
  }

  #ranges(): Source {
    const read = async (start: number, end: number): Promise<Uint8Array> => {
      if (end - start > this.#limit) {
        throw pastLimit(
          `A part of the ${this.name}`,
          "maxBufferBytes",
          this.#limit,
        );
      }
      return await this.#source.read(start, end);
    };
    return new CustomSource({
      getSize: () => this.#source.size!,
      read: (start, end) =>
        read(start, end).catch((error) => this.#fail(error)),
      maxCacheSize: 2 * MIB,
      prefetchProfile: "fileSystem",
      // A read ahead has failed. If its bytes are needed, they are read again.
      handleUnhandledError: () => {},
    });
  }

  #stream(window: number): Source {
    const reader = this.#source.stream().getReader();
    const read = async (): Promise<Uint8Array | undefined> => {
      // This bounds both an element of any declared size, and a search for video.
      if (this.#consumed > this.#limit) {
        const subject = `A stretch of the ${this.name} without a frame`;
        throw pastLimit(subject, "maxBufferBytes", this.#limit);
      }
      const { value } = await reader.read();
      this.#consumed += value?.length ?? 0;
      return value;
    };
    const stream = new ReadableStream<Uint8Array>({
      pull: async (controller): Promise<void> => {
        const chunk = await read().catch((error) => this.#fail(error));
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
    }, { highWaterMark: 0 });
    return new ReadableStreamSource(stream, {
      maxCacheSize: window,
      handleUnhandledError: () => {},
    });
  }
}

let quietSteps = 0;
let usualLevel = Logging.level;

/**
 * mediabunny prints a warning for each track, edit list and SPS that it cannot use, all
 * of which are dealt with here. Its switch is global, and so is put back.
 */
export async function quietly<T>(step: Promise<T>): Promise<T> {
  if (quietSteps++ === 0) usualLevel = Logging.level;
  Logging.level = LogLevel.Silent;
  try {
    return await step;
  } finally {
    if (--quietSteps === 0) Logging.level = usualLevel;
  }
}
