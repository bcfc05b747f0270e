/** The NAL units of any input that holds H.264 or HEVC. @module */
import { type Bitstream, CODECS } from "../../../core/codecs.ts";
import type { DamageSink } from "../../../core/process/simple_codec.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { NalSyntax, NalUnit } from "../../../core/h26x/nal.ts";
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
import { readTrack } from "../../input/container_track.ts";
import { formatOf, openContainer, trackContextOf } from "../../input/open.ts";
import { UnitInput } from "./unit_input.ts";

/** Among fewer times, the gaps that reordering leaves may be the usual step. */
const FEWEST_TIMES = 10;

/** NAL units, each valid until the next is asked for. */
export interface Units<Nal extends NalUnit> {
  /** The one of the given syntaxes that they have. */
  readonly syntax: NalSyntax<Nal>;
  readonly nals: AsyncIterable<Nal>;
  /** Frames or fields per second, by the times of a container or of RTP. Ask for it last. */
  packetRate?(): Promise<number | undefined>;
  close(): void;
}

/**
 * Opens a source that has one of `syntaxes`. Aborting the signal closes it, which ends the units.
 *
 * @throws {DecodeError} If it is a container of another codec.
 */
export async function openUnits<Nal extends NalUnit>(
  syntaxes: readonly NalSyntax<Nal>[],
  source: VideoSource,
  options: CaptureOptions & SourceOptions,
  onDamage: DamageSink,
): Promise<Units<Nal>> {
  const { signal } = options;
  const bytes = await openSource(source, options);
  const close = (): void => {
    signal?.removeEventListener("abort", close);
    bytes.close();
  };
  signal?.addEventListener("abort", close);
  try {
    signal?.throwIfAborted();
    return { ...await unitsIn(syntaxes, bytes, options, onDamage), close };
  } catch (error) {
    close();
    signal?.throwIfAborted();
    throw error;
  }
}

type OpenUnits<Nal extends NalUnit> = Omit<Units<Nal>, "close">;

/** Tells a container, a packet capture and a raw stream apart by content. */
async function unitsIn<Nal extends NalUnit>(
  syntaxes: readonly NalSyntax<Nal>[],
  source: ByteSource,
  { rtp, fetch, signal }: CaptureOptions & SourceOptions,
  onDamage: DamageSink,
): Promise<OpenUnits<Nal>> {
  const syntaxOf = (codec: Bitstream): NalSyntax<Nal> => {
    const syntax = syntaxes.find((syntax) => syntax.codec === codec);
    if (syntax) return syntax;
    const expected = syntaxes.map(({ codec }) => CODECS[codec].title).join(
      " or ",
    );
    const reason =
      `Cannot look inside this video: expected ${expected}, found ${
        CODECS[codec].title
      }`;
    throw new DecodeError("unsupported", reason);
  };
  const format = await formatOf(source);
  if (format.kind === "raw") {
    const syntax = syntaxOf(format.codec);
    return { syntax, nals: split(syntax, [], chunksOf(source.stream())) };
  }
  if (format.kind === "container") {
    const context = trackContextOf({ fetch, signal });
    const container = await openContainer(source, format, context);
    const track = await readTrack(container, context);
    return unitsOf(syntaxOf(track.config.codec), track, onDamage);
  }
  const { AccessUnitStream, CaptureStream } = await import("../../rtp/mod.ts");
  const units = source.stream().pipeThrough(new CaptureStream())
    .pipeThrough(new AccessUnitStream({ ...rtp, maxDelay: Infinity }));
  const times: number[] = [];
  let syntax = syntaxes[0];
  const chunks = chunksOf(units, ({ codec, data, timestamp }) => {
    syntax = syntaxOf(codec);
    if (times.length < PACKETS_FOR_FRAME_RATE) times.push(timestamp);
    return data;
  });
  const { value: first } = await chunks.next();
  return {
    syntax,
    nals: split(syntax, first ? [first] : [], chunks),
    packetRate: () =>
      Promise.resolve(times.length < FEWEST_TIMES ? undefined : rateOf(times)),
  };
}

function unitsOf<Nal extends NalUnit>(
  syntax: NalSyntax<Nal>,
  track: Track,
  onDamage: DamageSink,
): OpenUnits<Nal> {
  let rate: Promise<number | undefined> | undefined;
  const packetRate = (): Promise<number | undefined> =>
    rate ??= track.packetRate().catch(unknownIfDamaged);
  async function* nals(): AsyncGenerator<Nal> {
    const units = new UnitInput(syntax, {});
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
  return { syntax, nals: nals(), packetRate };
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

/** The units of the chunks that were `held` to tell their codec, and of the rest. */
async function* split<Nal extends NalUnit>(
  syntax: NalSyntax<Nal>,
  held: readonly Uint8Array[],
  rest: AsyncIterable<Uint8Array>,
): AsyncGenerator<Nal> {
  const reader = new UnitInput(syntax, {});
  function* drain(): Generator<Nal> {
    for (let nal; typeof (nal = reader.next()) === "object";) yield nal;
  }
  for (const chunk of held) reader.push(chunk);
  yield* drain();
  for await (const chunk of rest) {
    reader.push(chunk);
    yield* drain();
  }
  reader.end();
  yield* drain();
  const refusal = reader.takeRefusal();
  if (refusal) throw refusal;
}
