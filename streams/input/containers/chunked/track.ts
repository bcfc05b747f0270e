/** The video of an AVI or FLV file, which is read front to back. @module */
import { CODECS } from "../../../../core/codecs.ts";
import { DecodeError } from "../../../../core/errors.ts";
import { type AllLimits, pastLimit } from "../../../../core/limits.ts";
import type { Packet, TrackConfig } from "../../../../core/process/packet.ts";
import type { Presentation } from "../../../frame/presentation.ts";
import { noVideo } from "../refusals.ts";
import type { ByteSource } from "../../sources/source.ts";
import { type Track, WHOLE_TRACK } from "../../track.ts";
import type { TrackContext } from "../../container.ts";
import { PACKETS_FOR_FRAME_RATE, rateOf } from "../../measure.ts";
import { AviParser } from "./avi.ts";
import { FlvParser } from "./flv.ts";
import { ChunkReader } from "./reader.ts";
import type { Sample, SampleParser } from "./samples.ts";

interface Parts {
  readonly format: "avi" | "flv";
  readonly source: ByteSource;
  readonly chunks: ChunkReader;
  readonly parser: SampleParser;
  readonly limits: AllLimits;
}

/** A sample, with the refusal of the one before it. */
type Admitted = Sample & { readonly refusal?: DecodeError };

/** See `openTrack`. */
export function opener(
  format: Parts["format"],
): (source: ByteSource, context: TrackContext) => Promise<Track> {
  return (source, { limits }) => openChunkedTrack(source, format, limits);
}

async function openChunkedTrack(
  source: ByteSource,
  format: Parts["format"],
  limits: AllLimits,
): Promise<Track> {
  const parser = format === "avi" ? new AviParser() : new FlvParser();
  const { grammar } = parser;
  const chunks = new ChunkReader(source.stream(), grammar, limits);
  const parts = { format, source, chunks, parser, limits };
  try {
    const first = await readSample(parts);
    if (first) return new ChunkedTrack(parts, first);
    if (!parser.hasVideo && !chunks.cut) throw noVideo(grammar.name);
    const reason = `The ${grammar.name} ends before its first frame`;
    throw new DecodeError("truncated", reason);
  } catch (error) {
    source.close();
    throw error;
  }
}

/** As in a decoder, a refusal is final when it is the second in a row, or the last. */
async function readSample(
  { chunks, parser, limits }: Parts,
): Promise<Admitted | undefined> {
  let refusal: DecodeError | undefined;
  for (let chunk; (chunk = await chunks.next());) {
    const sample = parser.read(chunk);
    if (!sample) continue;
    chunks.noteFrame();
    if (!chunk.oversize) {
      return { ...sample, data: sample.data.slice(), refusal };
    }
    if (refusal) break;
    const subject = `A picture of ${chunk.oversize} bytes`;
    refusal = pastLimit(subject, "maxUnitBytes", limits.maxUnitBytes);
  }
  if (refusal) throw refusal;
}

class ChunkedTrack implements Track {
  readonly format: string;
  config: TrackConfig;
  readonly decodingTimes: boolean;
  readonly edits = [WHOLE_TRACK];
  readonly start: number;
  readonly presentation: Presentation;
  readonly #parts: Parts;
  #first: Admitted | undefined;
  /** Those of the first few packets, in seconds. */
  readonly #times: number[] = [];
  #lastTime = 0;
  #damaged = false;

  constructor(parts: Parts, first: Admitted) {
    this.#parts = parts;
    this.#first = first;
    this.format = parts.format;
    this.config = { codec: first.bitstream, description: first.record };
    this.decodingTimes = parts.format === "avi" &&
      !!CODECS[first.bitstream].configBox;
    this.start = first.timestamp;
    this.presentation = {
      rotation: 0,
      flip: false,
      pixelAspectRatio: parts.parser.pixelAspectRatio,
    };
  }

  async next(): Promise<Packet | undefined> {
    const sample = this.#first ?? await readSample(this.#parts);
    this.#first = undefined;
    if (!sample) return undefined;
    const { data, timestamp, key, record } = sample;
    this.#lastTime = timestamp / 1e6;
    if (this.#times.length < PACKETS_FOR_FRAME_RATE) {
      this.#times.push(this.#lastTime);
    }
    const loss = this.#takeDamage() ?? sample.refusal;
    if (record !== this.config.description) {
      this.config = { codec: this.config.codec, description: record };
    }
    return { config: this.config, data, timestamp, key, loss };
  }

  truncation(): Promise<DecodeError | undefined> {
    const { chunks, parser } = this.#parts;
    // Frames that are lost to damage have been told of.
    const cut = chunks.cut || parser.lacksSamples && !this.#damaged;
    const time = this.#lastTime.toFixed(3);
    const reason =
      `The ${parser.grammar.name} is cut short, after the frame at ${time} s`;
    return Promise.resolve(
      cut ? new DecodeError("truncated", reason) : undefined,
    );
  }

  snap(time: number): number {
    const { frameTime = 1000 } = this.#parts.parser;
    return Math.round(Math.round(time / frameTime) * frameTime);
  }

  duration(): Promise<number | undefined> {
    return Promise.resolve(this.#parts.parser.duration);
  }

  async packetRate(): Promise<number | undefined> {
    const { frameTime, frameRate } = this.#parts.parser;
    while (this.#times.length < PACKETS_FOR_FRAME_RATE && await this.next());
    const rate = rateOf(this.#times.map((time) => time * 1e6), undefined);
    // Whole milliseconds only come near the rate, but the stated one may be stale.
    if (frameRate && Math.abs(frameRate / (rate ?? frameRate) - 1) < 0.02) {
      return frameRate;
    }
    if (!frameTime || !rate) return frameTime ? 1e6 / frameTime : rate;
    // A finer clock than the frame rate is filled up with empty chunks.
    return 1e6 / frameTime / Math.max(1, Math.round(1e6 / frameTime / rate));
  }

  close(): void {
    this.#parts.source.close();
  }

  #takeDamage(): DecodeError | undefined {
    const { chunks, parser } = this.#parts;
    const byteOffset = chunks.damagedAt;
    if (byteOffset === undefined) return undefined;
    chunks.damagedAt = undefined;
    this.#damaged = true;
    const reason =
      `The ${parser.grammar.name} is damaged, and frames may be lost`;
    return new DecodeError("invalid", reason, { byteOffset });
  }
}
