/** The H.264 track of a container, as packets. @module */
import {
  type EncodedPacket,
  EncodedPacketSink,
  type InputVideoTrack,
} from "mediabunny";
import type { ColorSpace } from "../../core/color_space.ts";
import { DecodeError } from "../../core/errors.ts";
import type { ContainerFormat } from "../../core/formats.ts";
import { parseAvcC } from "../../core/h264/length_prefixed.ts";
import type { Presentation } from "../frame.ts";
import { toBytes } from "../options.ts";
import { Demuxer, quietly } from "./demuxer.ts";
import { type Edit, type Mp4Track, readMp4Index } from "./mp4_index.ts";
import { withOutline } from "./outline.ts";
import {
  isSlice,
  MAX_REORDERED_PACKETS,
  type Packet,
  packetOf,
  splitUnits,
} from "./packet.ts";
import type { ByteSource, CheckedSource } from "./source.ts";
import { cleanTransportStream } from "./transport_stream.ts";

const WHOLE_TRACK: Edit = { from: -Infinity, to: Infinity, shift: 0 };
/** How many false key frames a seek steps back over, before it gives up. */
const MAX_STEPS_BACK = 1024;
/** A tiny index can list billions of empty samples. */
const MAX_EMPTY_PACKETS = 4096;
const MAX_HIDDEN_PACKETS = 2 ** 20;
const PACKETS_FOR_FRAME_RATE = 60;

/** Where the packets of a track are, and what their container says of them. */
interface Parts {
  readonly format: ContainerFormat;
  readonly demuxer: Demuxer;
  readonly track: InputVideoTrack;
  readonly sink: EncodedPacketSink;
  readonly first: EncodedPacket;
  readonly mp4: Mp4Track | undefined;
  readonly edits: readonly Edit[];
  readonly description: Uint8Array | undefined;
  readonly ticksPerSecond: number;
  readonly presentation: Presentation;
  readonly file: CheckedSource;
}

/**
 * Opens the best H.264 track that has a packet. The track closes `source`.
 *
 * @throws {DecodeError} If there is none, or the container cannot be read.
 */
export async function openTrack(
  source: ByteSource,
  format: ContainerFormat,
  limit: number,
): Promise<Track> {
  const index = format === "mp4"
    ? await readMp4Index(source, limit)
    : undefined;
  if (index?.needsSeeking) await source.read(Infinity, Infinity);
  // Without fragments, the index tells which samples are missing.
  const file = format === "mpeg-ts"
    ? await cleanTransportStream(source)
    : index?.fragmented === false
    ? index.source
    : withOutline(index?.source ?? source, format);
  const demuxer = new Demuxer(file, format, limit);
  try {
    return await quietly(demuxer.run(async () => {
      for (const track of await demuxer.h264Tracks()) {
        const sink = new EncodedPacketSink(track);
        const first = await sink.getFirstPacket();
        if (!first) continue;
        const description = (await track.getDecoderConfig())?.description;
        const mp4 = index?.tracks.get(track.id);
        return new Track({
          format,
          demuxer,
          track,
          sink,
          first,
          mp4,
          edits: mp4?.edits
            ? await alignEdits(mp4, mp4.edits, sink)
            : [WHOLE_TRACK],
          description: description && toBytes(description),
          ticksPerSecond: await track.getTimeResolution(),
          presentation: await presentationOf(track),
          file,
        });
      }
      const reason = `The ${demuxer.name} ends before its first frame`;
      throw new DecodeError("truncated", reason);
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
    colorSpace: (own) => ({
      primaries: own.primaries ?? stated.primaries ?? null,
      transfer: own.transfer ?? stated.transfer ?? null,
      matrix: own.matrix ?? stated.matrix ?? null,
      fullRange: own.fullRange ?? stated.fullRange ?? null,
    }),
  };
}

function micros(seconds: number): number {
  return Math.round(seconds * 1e6);
}

/** Gives packets in decoding order. Times are in microseconds. */
export class Track {
  readonly format: ContainerFormat;
  /** The stretches that are shown, in order. There is at least one. */
  readonly edits: readonly Edit[];
  /** When the first frame is shown. */
  readonly start: number;
  readonly presentation: Presentation;
  readonly #parts: Parts;
  /** The packet that was given last, or else the one to give next. */
  #cursor: EncodedPacket;
  #given = false;
  /** The record whose parameter sets went out last, and its length size. */
  #description: Uint8Array | undefined;
  #lengthSize = 0;
  #emptyPackets = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#cursor = parts.first;
    this.format = parts.format;
    this.edits = parts.edits;
    const [{ from, shift }] = parts.edits;
    this.start = Math.max(from, micros(parts.first.timestamp)) + shift;
    this.presentation = parts.presentation;
  }

  /** Why the packets ended before they should, once they have ended. */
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

  /** The nearest time that the container can state. */
  snap(time: number): number {
    const { ticksPerSecond } = this.#parts;
    if (!(ticksPerSecond > 0)) return time;
    return micros(Math.round(time * ticksPerSecond / 1e6) / ticksPerSecond);
  }

  /** The next packet, with the parameter sets that the container has for it. */
  async next(): Promise<Packet | undefined> {
    const { demuxer, sink } = this.#parts;
    if (this.#given) {
      const next = await demuxer.run(() => sink.getNextPacket(this.#cursor));
      if (!next) return undefined;
      this.#cursor = next;
    }
    this.#given = true;
    const packet = this.#unpack(this.#cursor);
    if (packet.units.some(isSlice)) this.#emptyPackets = 0;
    else if (++this.#emptyPackets > MAX_EMPTY_PACKETS) {
      const reason = `The ${demuxer.name} lists frames that hold no picture`;
      throw new DecodeError("invalid", reason);
    }
    return packet;
  }

  /** Goes back to the first packet. */
  rewind(): void {
    this.#moveTo(this.#parts.first);
  }

  /**
   * Skips ahead to where decoding must start for the frame at `time`, if the
   * source allows that and the place is still to come.
   *
   * @returns Whether it skipped.
   */
  async skipTowards(time: number): Promise<boolean> {
    const { demuxer, sink, ticksPerSecond } = this.#parts;
    if (!demuxer.seekable) return false;
    const { sequenceNumber } = this.#cursor;
    const description = this.#description;
    const lengthSize = this.#lengthSize;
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
      const { entry } = this.#unpack(key);
      // A gradual refresh is complete by the time that the next one begins.
      if (entry === "intra" || entry === "refresh" && ++refreshes === 2) {
        this.#moveTo(key);
        return true;
      }
      seconds = key.timestamp - Math.max(1 / ticksPerSecond, 1e-6);
    }
    this.#description = description;
    this.#lengthSize = lengthSize;
    return false;
  }

  /** For how long frames are shown, unless only reading all of them can tell. */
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

  /** Packets per second, over the first few, and without any gaps among them. */
  async packetRate(): Promise<number | undefined> {
    const { demuxer, sink, first } = this.#parts;
    const times: number[] = [];
    let packet: EncodedPacket | null = first;
    while (packet && times.push(packet.timestamp) < PACKETS_FOR_FRAME_RATE) {
      packet = await demuxer.run(() =>
        sink.getNextPacket(packet!, { metadataOnly: true })
      );
    }
    const steps = times.sort((a, b) => a - b).slice(1)
      .map((time, i) => time - times[i]).sort((a, b) => a - b);
    const median = steps[steps.length >> 1];
    const usual = steps.filter((step) => Math.abs(step - median) < median / 4);
    const span = usual.reduce((sum, step) => sum + step, 0);
    return span > 0 ? usual.length / span : undefined;
  }

  close(): void {
    this.#parts.demuxer.close();
  }

  #moveTo(packet: EncodedPacket): void {
    this.#cursor = packet;
    this.#given = false;
    this.#description = undefined;
  }

  #unpack({ data, timestamp, type, sequenceNumber }: EncodedPacket): Packet {
    const description = this.#parts.mp4?.descriptions
      .findLast(({ sample }) => sample <= sequenceNumber)?.record ??
      this.#parts.description;
    let sets: Uint8Array[] = [];
    if (description && description !== this.#description) {
      const { lengthSize, parameterSets } = parseAvcC(description);
      sets = parameterSets.map((nal) => nal.data);
      this.#description = description;
      this.#lengthSize = lengthSize;
    }
    const units = sets.concat(splitUnits(data, this.#lengthSize));
    return packetOf(micros(timestamp), units, type === "key");
  }
}
