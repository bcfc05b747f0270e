/** The NAL units of any input that holds H.264. @module */
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import type { DamageSink } from "../../../core/process/simple_codec.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { Nal } from "../../../core/h264/nal.ts";
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import type { TrackConfig } from "../../../core/process/packet.ts";
import { unknownIfDamaged } from "../../input/probe.ts";
import {
  type ByteSource,
  openSource,
  type SourceOptions,
  type VideoSource,
} from "../../input/sources/source.ts";
import { PACKETS_FOR_FRAME_RATE, rateOf } from "../../input/measure.ts";
import type { Track } from "../../input/track.ts";
import { type CaptureOptions, toBytes } from "../../decode/options.ts";
import { openTrack, wrapperOf } from "../../input/open.ts";
import { UnitInput } from "../h26x/unit_input.ts";

/** Among fewer times, the gaps that reordering leaves may be the usual step. */
const FEWEST_TIMES = 10;

/** NAL units, each valid until the next is asked for. */
export interface Units {
  readonly nals: AsyncIterable<Nal>;
  /** Frames or fields per second, by the times of a container or of RTP. Ask for it last. */
  packetRate?(): Promise<number | undefined>;
  close(): void;
}

/**
 * Opens a source of H.264. Aborting the signal closes it, which ends the units.
 *
 * @throws {DecodeError} If it is a container of another codec.
 */
export async function openUnits(
  source: VideoSource,
  options: CaptureOptions & SourceOptions,
  onDamage: DamageSink,
): Promise<Units> {
  const { signal } = options;
  const bytes = await openSource(source, options);
  let units: OpenUnits | undefined;
  const close = (): void => {
    signal?.removeEventListener("abort", close);
    units?.close?.();
    bytes.close();
  };
  signal?.addEventListener("abort", close);
  try {
    signal?.throwIfAborted();
    units = await recognise(bytes, options, onDamage);
    return { ...units, close };
  } catch (error) {
    close();
    signal?.throwIfAborted();
    throw error;
  }
}

type OpenUnits = Omit<Units, "close"> & Partial<Units>;

/** Tells a container, a packet capture and a raw stream apart by content. */
async function recognise(
  source: ByteSource,
  { rtp, fetch, signal }: CaptureOptions & SourceOptions,
  onDamage: DamageSink,
): Promise<OpenUnits> {
  const format = await wrapperOf(source);
  if (!format) return { nals: split(chunksOf(source.stream())) };
  if (format !== "capture") {
    const context = { fetch, signal, limits: DEFAULT_LIMITS, spend(): void {} };
    return unitsOf(await openTrack(source, format, context), onDamage);
  }
  const { AccessUnitStream, CaptureStream } = await import("../../rtp/mod.ts");
  const units = source.stream().pipeThrough(new CaptureStream())
    .pipeThrough(new AccessUnitStream({ ...rtp, maxDelay: Infinity }));
  const times: number[] = [];
  return {
    nals: split(chunksOf(units, ({ codec, data, timestamp }) => {
      if (codec !== "h264") throw otherCodec(codec);
      if (times.length < PACKETS_FOR_FRAME_RATE) times.push(timestamp);
      return data;
    })),
    packetRate: () =>
      Promise.resolve(
        times.length < FEWEST_TIMES ? undefined : rateOf(times),
      ),
  };
}

function otherCodec(name: string): DecodeError {
  const reason = `Cannot look inside this video: expected H.264, found ${name}`;
  return new DecodeError("unsupported", reason);
}

function unitsOf(track: Track, onDamage: DamageSink): OpenUnits {
  if (track.config.codec !== "h264") {
    track.close();
    throw otherCodec(track.config.codec);
  }
  let rate: Promise<number | undefined> | undefined;
  const packetRate = (): Promise<number | undefined> =>
    rate ??= track.packetRate().catch(unknownIfDamaged);
  async function* nals(): AsyncGenerator<Nal> {
    const units = new UnitInput(H264_NALS, {});
    let config: TrackConfig | undefined;
    for (let count = 1, packet; (packet = await track.next()); count++) {
      if (packet.loss) onDamage(packet.loss);
      if (packet.config !== config) {
        yield* units.configure(config = packet.config);
      }
      yield* units.unitsOf(packet);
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
  const reader = new UnitInput(H264_NALS, {});
  function* drain(): Generator<Nal> {
    for (let nal; typeof (nal = reader.next()) === "object";) yield nal;
  }
  for await (const chunk of chunks) {
    reader.push(chunk);
    yield* drain();
  }
  reader.end();
  yield* drain();
  const refusal = reader.takeRefusal();
  if (refusal) throw refusal;
}
