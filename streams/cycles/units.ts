/** The NAL units of any input that holds H.264. @module */
import { DecodeError } from "../../core/errors.ts";
import { FormatSniffer } from "../../core/formats.ts";
import { makeNal, type Nal } from "../../core/h264/nal.ts";
import { limitsOf } from "../../core/limits.ts";
import { type ByteSource, containerOf } from "../containers/source.ts";
import { openNalReader } from "../h264/open_reader.ts";
import { type CaptureOptions, toBytes } from "../options.ts";

/** NAL units, each valid until the next is asked for. */
export interface Units {
  readonly nals: AsyncIterable<Nal>;
  /** Frames or fields per second, if a container has their times. */
  readonly packetRate?: number;
  close?(): void;
}

/** Tells a container, a packet capture and a raw stream apart by content. */
export async function openUnits(
  source: ByteSource,
  { rtp }: CaptureOptions,
  onDamage: (error: DecodeError) => void,
): Promise<Units> {
  const format = await containerOf(source);
  if (format) {
    const { openTrack } = await import("../containers/track.ts");
    const track = await openTrack(source, format, limitsOf({}).maxBufferBytes);
    const nals = async function* (): AsyncGenerator<Nal> {
      for (let packet; (packet = await track.next());) {
        for (const unit of packet.units) yield makeNal(unit);
      }
      const cut = await track.truncation();
      if (cut) onDamage(cut);
    };
    return {
      nals: nals(),
      // To look ahead in a stream may be to lose its start.
      packetRate: source.size === undefined
        ? undefined
        : await track.packetRate().catch((error) => {
          if (!(error instanceof DecodeError)) throw error;
          return undefined;
        }),
      close: () => track.close(),
    };
  }
  const sniffer = new FormatSniffer();
  sniffer.push(await source.read(0, 12));
  if (!sniffer.isCapture) return { nals: split(chunksOf(source.stream())) };
  const { AccessUnitStream, CaptureStream } = await import("../rtp/mod.ts");
  const units = source.stream().pipeThrough(new CaptureStream())
    .pipeThrough(new AccessUnitStream({ ...rtp, maxDelay: Infinity }));
  return { nals: split(chunksOf(units, (unit) => unit.data)) };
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
