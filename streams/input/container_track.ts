/** The video of any container, as packets. Times are in microseconds. @module */
import { DecodeError } from "../../core/errors.ts";
import {
  type Inspector,
  MAX_REORDERED_PACKETS,
  type TrackConfig,
} from "../../core/process/packet.ts";
import type { Presentation } from "../frame/presentation.ts";
import { noVideo, unsupportedCodec } from "./codec_names.ts";
import type {
  Container,
  DemuxContext,
  Demuxer,
  Edit,
  Sample,
  TrackContext,
} from "./container.ts";
import { DamageLog } from "./damage_log.ts";
import { durationOf, PACKETS_FOR_FRAME_RATE, rateOf } from "./measure.ts";
import { TimeRepair } from "./time_repair.ts";
import { type Track, type TrackPacket, WHOLE_TRACK } from "./track.ts";

/** How many false key frames a seek steps back over, before it gives up. */
const MAX_STEPS_BACK = 1024;

type Admitted = Sample & { readonly loss?: DecodeError };

/** One demuxer, with its times mended and its damage put on its samples. */
interface Pass {
  readonly samples: TimeRepair<Admitted>;
  readonly damage: DamageLog;
}

/**
 * Starts a pass over the video of `container`, which several may share.
 *
 * @throws {DecodeError} If there is no video that can be decoded, or no frame.
 */
export async function readTrack(
  container: Container,
  context: TrackContext,
  close: () => void = () => {},
): Promise<Track> {
  const { video, name } = container;
  if (!video) throw noVideo(name);
  if (!video.codec) throw unsupportedCodec(video.id);
  const track = new ContainerTrack(container, context, video.codec, close);
  await track.open();
  return track;
}

class ContainerTrack implements Track {
  config: TrackConfig;
  readonly edits: readonly Edit[];
  start = 0;
  presentation: Presentation;
  readonly close: () => void;
  readonly #container: Container;
  readonly #context: TrackContext;
  #pass!: Pass;
  /** Read from the pass, and not yet given. */
  #waiting: TrackPacket | undefined;
  #config: TrackConfig;
  #latest = -Infinity;
  /** Those of the first few packets. */
  readonly #times: number[] = [];

  constructor(
    container: Container,
    context: TrackContext,
    codec: TrackConfig["codec"],
    close: () => void,
  ) {
    this.#container = container;
    this.#context = context;
    this.config = this.#config = { codec };
    this.edits = container.edits ?? [WHOLE_TRACK];
    this.presentation = container.video!.presentation ?? {};
    this.close = close;
    this.rewind();
  }

  async open(): Promise<void> {
    const first = this.#waiting = await this.#read(this.#pass);
    if (!first) {
      const reason = `The ${this.#container.name} ends before its first frame`;
      throw this.#pass.damage.take() ?? new DecodeError("truncated", reason);
    }
    const [{ from, shift }] = this.edits;
    this.config = first.config;
    this.presentation = first.presentation ?? this.presentation;
    this.start = Math.max(from, first.timestamp) + shift;
  }

  async next(): Promise<TrackPacket | undefined> {
    const packet = this.#waiting ?? await this.#read(this.#pass);
    this.#waiting = undefined;
    if (!packet) return undefined;
    this.#latest = Math.max(this.#latest, packet.timestamp);
    if (this.#times.length < PACKETS_FOR_FRAME_RATE) {
      this.#times.push(packet.timestamp);
    }
    return packet;
  }

  truncation(): Promise<DecodeError | undefined> {
    const { damage } = this.#pass;
    const error = damage.take();
    // As in a decoder, a refusal of the last picture is final.
    if (error?.code === "limit") return Promise.reject(error);
    if (error || !damage.cut) return Promise.resolve(error);
    const time = (Math.max(this.#latest, 0) / 1e6).toFixed(3);
    const reason =
      `The ${damage.name} is cut short, after the frame at ${time} s`;
    return Promise.resolve(new DecodeError("truncated", reason));
  }

  snap(time: number): number {
    const { tick } = this.#container;
    return tick ? Math.round(Math.round(time / tick) * tick) : time;
  }

  rewind(): void {
    const context = this.#newContext();
    this.#pass = this.#passOver(this.#container.demux(context), context, 0);
    this.#waiting = undefined;
    this.#latest = -Infinity;
  }

  async skipTowards(time: number, inspect: Inspector): Promise<boolean> {
    const container = this.#container;
    if (!container.seekable || !container.demuxAt) return false;
    const { shift } = this.#pass.samples;
    let refreshes = 0;
    for (let step = 0; step < MAX_STEPS_BACK; step++) {
      const context = this.#newContext();
      const after = this.#latest - shift;
      const demuxer = await container.demuxAt(time - shift, after, context);
      if (!demuxer) break;
      const pass = this.#passOver(demuxer, context, shift);
      let packet = await this.#read(pass);
      const begin = packet?.timestamp ?? -Infinity;
      if (begin <= this.#latest || begin > time) break;
      while (packet && !packet.key && packet.timestamp <= time) {
        packet = await this.#read(pass);
      }
      const entry = packet && packet.timestamp <= time && inspect(packet).entry;
      // A gradual refresh is complete by the time that the next one begins.
      if (entry === "intra" || entry === "refresh" && ++refreshes === 2) {
        [this.#pass, this.#waiting] = [pass, packet];
        return true;
      }
      time = begin - Math.max(1, container.tick ?? 1);
    }
    return false;
  }

  duration(): Promise<number | undefined> {
    return durationOf(this.#container, this.#context);
  }

  async packetRate(): Promise<number | undefined> {
    const { seekable, video } = this.#container;
    const count = seekable ? PACKETS_FOR_FRAME_RATE : MAX_REORDERED_PACKETS;
    while (this.#times.length < count && await this.next());
    return rateOf(this.#times, video!.frameRate);
  }

  #newContext(): DemuxContext {
    return { ...this.#context, damage: new DamageLog(this.#container.name) };
  }

  #passOver(demuxer: Demuxer, { damage }: DemuxContext, shift: number): Pass {
    const read = async (): Promise<Admitted | undefined> => {
      const sample = await demuxer.next();
      const loss = sample && damage.take();
      return loss ? { ...sample!, loss } : sample;
    };
    const { frameRate } = this.#container.video!;
    const step = frameRate ? 1e6 / frameRate : undefined;
    return { samples: new TimeRepair(read, step, shift), damage };
  }

  async #read({ samples }: Pass): Promise<TrackPacket | undefined> {
    const sample = await samples.next();
    if (!sample) return undefined;
    const { codec = this.#container.video!.codec!, description, ...packet } =
      sample;
    const config = this.#config;
    if (codec !== config.codec || description !== config.description) {
      this.#config = { codec, description };
    }
    return { ...packet, config: this.#config };
  }
}
