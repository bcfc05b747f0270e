/** The NAL units of any input that holds H.264. @module */
import type { DamageSink } from "../../core/codec.ts";
import { DecodeError } from "../../core/errors.ts";
import { FormatSniffer } from "../../core/formats.ts";
import { makeNal, type Nal } from "../../core/h264/nal.ts";
import { DEFAULT_LIMITS } from "../../core/limits.ts";
import { unknownIfDamaged } from "../containers/probe.ts";
import { type ByteSource, containerOf } from "../containers/source.ts";
import {
  openTrack,
  PACKETS_FOR_FRAME_RATE,
  type Track,
} from "../containers/track.ts";
import { openNalReader } from "../h264/open_reader.ts";
import { type CaptureOptions, toBytes } from "../options.ts";

/** NAL units, each valid until the next is asked for. */
export interface Units {
  readonly nals: AsyncIterable<Nal>;
  /** Frames or fields per second, by a container's times. Ask for it last. */
  packetRate?(): Promise<number | undefined>;
  close?(): void;
}

/** Tells a container, a packet capture and a raw stream apart by content. */
export async function openUnits(
  source: ByteSource,
  { rtp }: CaptureOptions,
  onDamage: DamageSink,
): Promise<Units> {
  const format = await containerOf(source);
  if (format) {
    return unitsOf(await openTrack(source, format, DEFAULT_LIMITS), onDamage);
  }
  const sniffer = new FormatSniffer();
  sniffer.push(await source.read(0, 12));
  if (!sniffer.isCapture) return { nals: split(chunksOf(source.stream())) };
  const { AccessUnitStream, CaptureStream } = await import("../rtp/mod.ts");
  const units = source.stream().pipeThrough(new CaptureStream())
    .pipeThrough(new AccessUnitStream({ ...rtp, maxDelay: Infinity }));
  return { nals: split(chunksOf(units, (unit) => unit.data)) };
}

function unitsOf(track: Track, onDamage: DamageSink): Units {
  if (track.bitstream !== "h264") {
    track.close();
    const reason = `The cycle model takes only H.264: found ${track.bitstream}`;
    throw new DecodeError("unsupported", reason);
  }
  let rate: Promise<number | undefined> | undefined;
  const packetRate = (): Promise<number | undefined> =>
    rate ??= track.packetRate().catch(unknownIfDamaged);
  async function* nals(): AsyncGenerator<Nal> {
    for (let count = 1, packet; (packet = await track.next()); count++) {
      if (packet.loss) onDamage(packet.loss);
      for (const unit of packet.units) yield makeNal(unit);
      // Sooner this may use up packets, and later a stream has forgotten them.
      if (count === PACKETS_FOR_FRAME_RATE) await packetRate();
    }
    const cut = await track.truncation();
    if (cut) onDamage(cut);
  }
  return { nals: nals(), packetRate, close: () => track.close() };
}

async function* chunksOf<T>(
  stream: ReadableStream<T>,
  bytesOf: (item: T) => Uint8Array = toBytes,
): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let item; !(item = await reader.read()).done;) {
      yield bytesOf(item.value);
    }
  } finally {
    // It rejects only with a failure that `read` has already thrown.
    reader.cancel().catch(() => {});
  }
}

async function* split(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Nal> {
  const reader = openNalReader({});
  function* drain(): Generator<Nal> {
    for (let nal; typeof (nal = reader.next()) === "object";) yield nal;
  }
  for await (const chunk of chunks) {
    reader.push(chunk);
    yield* drain();
  }
  reader.end();
  yield* drain();
  if (reader.refusal) throw reader.refusal;
}
