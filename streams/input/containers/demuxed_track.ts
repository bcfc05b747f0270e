/** The video track of MP4, Matroska or MPEG-TS, which mediabunny reads. @module */
import {
  type EncodedPacket,
  EncodedPacketSink,
  type InputVideoTrack,
} from "mediabunny";
import type { Bitstream } from "../../../core/codecs.ts";
import type { ColorSpace } from "../../../core/color_space.ts";
import { DecodeError } from "../../../core/errors.ts";
import {
  type Inspector,
  MAX_REORDERED_PACKETS,
  type Packet,
  type TrackConfig,
} from "../../../core/process/packet.ts";
import type { ContainerFormat } from "../../../core/signatures.ts";
import type { Presentation } from "../../frame/presentation.ts";
import { toBytes } from "../../decode/options.ts";
import { type DemuxedFormat, Demuxer, quietly } from "./demuxer.ts";
import { type Edit, type Mp4Track, readMp4Index } from "./mp4_index.ts";
import { withOutline } from "./outline.ts";
import { unsupportedCodec } from "./refusals.ts";
import type { ByteSource, CheckedSource } from "../sources/source.ts";
import { type Track, WHOLE_TRACK } from "../track.ts";
import type { TrackContext } from "../container.ts";
import { PACKETS_FOR_FRAME_RATE, rateOf } from "../measure.ts";
import {
  bitstreamOf,
  codecIdOf,
  keepHead,
  MATROSKA_HEAD_BYTES,
  theoraHeadersIn,
} from "./track_codec.ts";
import { cleanTransportStream } from "./transport_stream.ts";

/** How many false key frames a seek steps back over, before it gives up. */
const MAX_STEPS_BACK = 1024;
const MAX_HIDDEN_PACKETS = 2 ** 20;

/** Where the packets of a track are, and what their container says of them. */
interface Parts {
  readonly format: ContainerFormat;
  readonly demuxer: Demuxer;
  readonly track: InputVideoTrack;
  readonly sink: EncodedPacketSink;
  readonly first: EncodedPacket;
  readonly mp4: Mp4Track | undefined;
  readonly edits: readonly Edit[];
  readonly codec: Bitstream;
  readonly description: Uint8Array | undefined;
  readonly ticksPerSecond: number;
  readonly presentation: Presentation;
  readonly file: CheckedSource;
}

/** See `openTrack`. */
export function opener(
  format: DemuxedFormat,
): (source: ByteSource, context: TrackContext) => Promise<Track> {
  return (source, { limits }) =>
    openDemuxedTrack(source, format, limits.maxBufferBytes);
}

async function openDemuxedTrack(
  source: ByteSource,
  format: DemuxedFormat,
  limit: number,
): Promise<Track> {
  const index = format === "mp4"
    ? await readMp4Index(source, limit)
    : undefined;
  if (index?.needsSeeking) await source.read(Infinity, Infinity);
  const head = new Uint8Array(format === "matroska" ? MATROSKA_HEAD_BYTES : 0);
  // Without fragments, the index tells which samples are missing.
  const file = format === "mpeg-ts"
    ? await cleanTransportStream(source)
    : index?.fragmented === false
    ? index.source
    : withOutline(index?.source ?? keepHead(source, head), format);
  const demuxer = new Demuxer(file, format, limit);
  try {
    return await quietly(demuxer.run(async () => {
      let refusal: DecodeError | undefined;
      for (const track of await demuxer.videoTracks()) {
        const sink = new EncodedPacketSink(track);
        const first = await sink.getFirstPacket();
        if (!first) continue;
        const id = await codecIdOf(track);
        const bitstream = bitstreamOf(id, first.data);
        if (!bitstream) {
          refusal ??= unsupportedCodec(id);
          continue;
        }
        const headers = bitstream === "theora"
          ? theoraHeadersIn(head)
          : undefined;
        const description = (await track.getDecoderConfig())?.description;
        const mp4 = index?.tracks.get(track.id);
        return new DemuxedTrack({
          format,
          demuxer,
          track,
          sink,
          first,
          mp4,
          edits: mp4?.edits
            ? await alignEdits(mp4, mp4.edits, sink)
            : [WHOLE_TRACK],
          codec: bitstream,
          description: headers ?? (description && toBytes(description)),
          ticksPerSecond: await track.getTimeResolution(),
          presentation: await presentationOf(track),
          file,
        });
      }
      const reason = `The ${demuxer.name} ends before its first frame`;
      throw refusal ?? new DecodeError("truncated", reason);
    }));
  } catch (error) {
    demuxer.close();
    throw error;
  }
}

/**
 * A cut that is made without encoding falls between two frames. As in FFmpeg,
 * the first frame that it leaves moves up to the start of the edit.
 */
async function alignEdits(
  { sampleCount }: Mp4Track,
  edits: readonly Edit[],
  sink: EncodedPacketSink,
): Promise<readonly Edit[]> {
  // Looking ahead in fragments would mean reading them.
  if (sampleCount === 0) return edits;
  const options = { metadataOnly: true };
  const { from } = edits[0];
  let packet = await sink.getPacket(from / 1e6 + 5e-7, options);
  if (!packet || micros(packet.timestamp) === from) return edits;
  let first = Infinity;
  // The next frame may come before this one in decoding order.
  packet = await sink.getKeyPacket(packet.timestamp, options);
  for (let shown = 0; packet && shown < MAX_REORDERED_PACKETS;) {
    const time = micros(packet.timestamp);
    if (time >= from) [first, shown] = [Math.min(first, time), shown + 1];
    if (
      packet.sequenceNumber + 1 >= Math.min(sampleCount, MAX_HIDDEN_PACKETS)
    ) break;
    packet = await sink.getNextPacket(packet, options);
  }
  if (first === Infinity) return edits;
  return edits.map((edit, i) => ({
    from: i === 0 ? first : edit.from,
    to: edit.to,
    shift: edit.shift - (i === 0 ? first - from : 0),
  }));
}

async function presentationOf(track: InputVideoTrack): Promise<Presentation> {
  const { num, den } = await track.getPixelAspectRatio();
  const stated = await track.getColorSpace() as Partial<ColorSpace>;
  return {
    rotation: await track.getRotation(),
    flip: await track.getFlip(),
    pixelAspectRatio: num > 0 && den > 0 && num !== den
      ? [num, den]
      : undefined,
    fullRange: stated.fullRange ?? undefined,
  };
}

function micros(seconds: number): number {
  return Math.round(seconds * 1e6);
}

class DemuxedTrack implements Track {
  readonly format: ContainerFormat;
  config: TrackConfig;
  readonly edits: readonly Edit[];
  readonly start: number;
  readonly presentation: Presentation;
  readonly #parts: Parts;
  /** The packet that was given last, or else the one to give next. */
  #cursor: EncodedPacket;
  #given = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#cursor = parts.first;
    this.format = parts.format;
    this.config = { codec: parts.codec };
    this.#unpack(parts.first);
    this.edits = parts.edits;
    const [{ from, shift }] = parts.edits;
    this.start = Math.max(from, micros(parts.first.timestamp)) + shift;
    this.presentation = parts.presentation;
  }

  async truncation(): Promise<DecodeError | undefined> {
    const { mp4, file, demuxer } = this.#parts;
    const missing = this.#cursor.sequenceNumber + 1 < (mp4?.sampleCount ?? 0);
    if (!missing && !await file.isCut?.()) return undefined;
    const time = this.#cursor.timestamp.toFixed(3);
    return new DecodeError(
      "truncated",
      `The ${demuxer.name} is cut short, after the frame at ${time} s`,
    );
  }

  snap(time: number): number {
    const { ticksPerSecond } = this.#parts;
    if (!(ticksPerSecond > 0)) return time;
    return micros(Math.round(time * ticksPerSecond / 1e6) / ticksPerSecond);
  }

  async next(): Promise<Packet | undefined> {
    const { demuxer, sink } = this.#parts;
    if (this.#given) {
      const next = await demuxer.run(() => sink.getNextPacket(this.#cursor));
      if (!next) return undefined;
      this.#cursor = next;
    }
    this.#given = true;
    return this.#unpack(this.#cursor);
  }

  rewind(): void {
    this.#moveTo(this.#parts.first);
  }

  async skipTowards(time: number, inspect: Inspector): Promise<boolean> {
    const { demuxer, sink, ticksPerSecond } = this.#parts;
    if (!demuxer.seekable) return false;
    const { sequenceNumber } = this.#cursor;
    const { config } = this;
    // Past the end, and without a time that is too large to count ticks in.
    let seconds = Math.min(time / 1e6, 1e9);
    let refreshes = 0;
    for (let step = 0; step < MAX_STEPS_BACK; step++) {
      // The time was rounded to a microsecond, and may lie before its tick.
      const key = await demuxer.run(() => sink.getKeyPacket(seconds + 5e-7))
        .catch((error) => {
          // Damage in the way of a seek need not be in the way of playing.
          if (!(error instanceof DecodeError)) throw error;
        });
      if (!key || key.sequenceNumber <= sequenceNumber) break;
      const { entry } = inspect(this.#unpack(key));
      // A gradual refresh is complete by the time that the next one begins.
      if (entry === "intra" || entry === "refresh" && ++refreshes === 2) {
        this.#moveTo(key);
        return true;
      }
      seconds = key.timestamp - Math.max(1 / ticksPerSecond, 1e-6);
    }
    this.config = config;
    return false;
  }

  async duration(): Promise<number | undefined> {
    const { demuxer, track } = this.#parts;
    const last = this.edits.at(-1)!;
    if (last.to < Infinity) return last.to + last.shift - this.start;
    const end = await demuxer.run(async () =>
      await track.getDurationFromMetadata() ||
      demuxer.seekable && await track.computeDuration()
    );
    return end && micros(end) > this.start
      ? micros(end) - this.start
      : undefined;
  }

  async packetRate(): Promise<number | undefined> {
    const { demuxer, sink, first } = this.#parts;
    const times: number[] = [];
    let packet: EncodedPacket | null = first;
    while (packet && times.push(packet.timestamp) < PACKETS_FOR_FRAME_RATE) {
      packet = await demuxer.run(() =>
        sink.getNextPacket(packet!, { metadataOnly: true })
      );
    }
    return rateOf(times.map((time) => time * 1e6), undefined);
  }

  close(): void {
    this.#parts.demuxer.close();
  }

  #moveTo(packet: EncodedPacket): void {
    this.#cursor = packet;
    this.#given = false;
  }

  #unpack({ data, timestamp, type, sequenceNumber }: EncodedPacket): Packet {
    const description = this.#parts.mp4?.descriptions
      .findLast(({ sample }) => sample <= sequenceNumber)?.record ??
      this.#parts.description;
    if (description !== this.config.description) {
      this.config = { codec: this.config.codec, description };
    }
    return {
      config: this.config,
      data,
      timestamp: micros(timestamp),
      key: type === "key",
    };
  }
}
