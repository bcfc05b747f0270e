/** The video of any container, as packets. Times are in microseconds. @module */
import type { AudioPacket, AudioShifter } from "../../core/audio.ts";
import { DecodeError } from "../../core/errors.ts";
import type {
  Inspector,
  Packet,
  TrackConfig,
} from "../../core/process/packet.ts";
import type { Presentation } from "../frame/presentation.ts";
import { UNIT_WORK } from "../stage/pacer.ts";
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
/** A time is rounded only to ticks so fine that they stand for a rounded time. */
const MAX_SNAP = 2000;
/** A file and a distance up to these are read through, where parameter sets may lie on the way. */
const SMALL_FILE_BYTES = 4 * 2 ** 20;
const SHORT_DISTANCE = 120e6;
/** Parameter sets stand in so many first bytes of a key frame. */
const KEY_HEAD_BYTES = 2048;
/** How many key frames before the sought one are looked at for them. */
const MAX_KEYS_SEARCHED = 4096;
const FEW_KEYS_SEARCHED = 64;

type Admitted = Sample & { readonly loss?: DecodeError };

/** One demuxer, with its times mended and its damage put on its samples. */
interface Pass {
  readonly samples: TimeRepair<Admitted>;
  readonly damage: DamageLog;
}

/**
 * Starts a pass over the video of `container`, which several may share. A caller
 * that wants sound brings `audio` for it, so that decoding loads none of that.
 *
 * @throws {DecodeError} If there is no video that can be decoded, or no frame.
 */
export async function readTrack(
  container: Container,
  context: TrackContext,
  audio?: AudioShifter,
): Promise<Track> {
  const { video, name } = container;
  if (!video) throw noVideo(name);
  if (!video.codec) throw unsupportedCodec(video.id);
  const track = new ContainerTrack(container, context, video.codec, audio);
  await track.open();
  return track;
}

class ContainerTrack implements Track {
  config: TrackConfig;
  readonly edits: readonly Edit[];
  start = 0;
  presentation: Presentation;
  readonly #container: Container;
  readonly #context: TrackContext;
  readonly #audio: AudioShifter | undefined;
  #pass!: Pass;
  /** Read from the pass, and not yet given. */
  #waiting: TrackPacket | undefined;
  #config: TrackConfig;
  #latest = -Infinity;
  #first!: TrackPacket;
  /** Those of the first few packets. */
  readonly #times: number[] = [];

  constructor(
    container: Container,
    context: TrackContext,
    codec: TrackConfig["codec"],
    audio: AudioShifter | undefined,
  ) {
    this.#audio = audio;
    this.#container = container;
    this.#context = context;
    this.config = this.#config = { codec };
    this.edits = container.edits ?? [WHOLE_TRACK];
    this.presentation = container.video!.presentation ?? {};
    this.rewind();
  }

  async open(): Promise<void> {
    const first = this.#waiting = await this.#read(this.#pass);
    if (!first) {
      const reason = `The ${this.#container.name} ends before its first frame`;
      throw this.#pass.damage.take() ?? new DecodeError("truncated", reason);
    }
    const [{ from, shift }] = this.edits;
    this.#first = first;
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

  takeAudio(): AudioPacket[] {
    return this.#audio?.release(this.#pass.samples.shift, this.#latest) ?? [];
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
    return tick && tick <= MAX_SNAP
      ? Math.round(Math.round(time / tick) * tick)
      : time;
  }

  rewind(): void {
    const context = this.#newContext();
    this.#pass = this.#passOver(this.#container.demux(context), context, 0);
    this.#waiting = undefined;
    this.#latest = -Infinity;
    // The decoder takes the description again, in the place of later parameter sets.
    this.#config = { ...this.#config };
  }

  async skipTowards(
    time: number,
    inspect: Inspector,
  ): Promise<Packet[] | undefined> {
    if (!this.#container.seekable) return undefined;
    let [refreshes, steps] = [0, 0];
    for await (const { pass, packet } of this.#keysBefore(time)) {
      const { entry, parameterSets } = inspect(packet);
      // A gradual refresh is complete by the time that the next one begins.
      if (entry === "intra" || entry === "refresh" && ++refreshes === 2) {
        const passed = parameterSets === false
          ? await this.#parameterSetsBefore(packet.timestamp, inspect)
          : [];
        if (passed) [this.#pass, this.#waiting] = [pass, packet];
        return passed;
      }
      if (++steps === MAX_STEPS_BACK) break;
    }
  }

  /** The packets marked as key up to `time` that are still to come, the last first. */
  async *#keysBefore(
    time: number,
    headBytes?: number,
  ): AsyncGenerator<{ pass: Pass; packet: TrackPacket }> {
    const container = this.#container;
    const { shift } = this.#pass.samples;
    const after = this.#latest;
    for (let asked = time, misses = 0; misses < MAX_STEPS_BACK;) {
      const context = { ...this.#newContext(), headBytes };
      const demuxer = await container.demuxAt?.(
        asked - shift,
        after - shift,
        context,
      );
      if (!demuxer) return;
      const pass = this.#passOver(demuxer, context, shift);
      let packet = await this.#read(pass);
      const begin = packet?.timestamp ?? -Infinity;
      if (begin <= after) return;
      while (packet && !packet.key && packet.timestamp <= asked) {
        this.#context.spend(UNIT_WORK);
        packet = await this.#read(pass);
      }
      if (packet?.key && packet.timestamp <= time) yield { pass, packet };
      else misses++;
      // An index may state other times than the samples have.
      asked = Math.min(begin, 2 * asked - begin) - (container.tick ?? 0) - 1;
    }
  }

  /**
   * A key frame without parameter sets uses the description's, or any that have
   * replaced them since. Looking at every earlier key frame would defeat the
   * index, so how far to look goes by the cost and by the first packet's habit.
   *
   * @returns Nothing if reading on is the better way.
   */
  async #parameterSetsBefore(
    time: number,
    inspect: Inspector,
  ): Promise<Packet[] | undefined> {
    const { size = Infinity, url } = this.#container.source ?? {};
    if (size <= SMALL_FILE_BYTES && time - this.#latest < SHORT_DISTANCE) {
      return undefined;
    }
    const isRemote = url !== undefined && url.protocol !== "file:";
    const isLikely = inspect(this.#first).parameterSets === true;
    let count = [0, FEW_KEYS_SEARCHED, MAX_KEYS_SEARCHED][
      Number(isLikely) + Number(!isRemote)
    ];
    if (count === 0) return [];
    for await (const { packet } of this.#keysBefore(time - 1, KEY_HEAD_BYTES)) {
      this.#context.spend(UNIT_WORK);
      if (inspect(packet).parameterSets) {
        for await (const whole of this.#keysBefore(packet.timestamp)) {
          return [whole.packet];
        }
      }
      if (--count === 0) break;
    }
    return [];
  }

  get statedEnd(): number | undefined {
    const { end, length } = this.#container.stated ?? {};
    return length ? this.start + length : end;
  }

  duration(): Promise<number | undefined> {
    return durationOf(this.#container, this.#context, this.start);
  }

  async packetRate(): Promise<number | undefined> {
    const { seekable, video } = this.#container;
    const count = seekable ? PACKETS_FOR_FRAME_RATE : 0;
    while (this.#times.length < count && await this.next());
    return rateOf(this.#times, video!.frameRate);
  }

  #newContext(): DemuxContext {
    return {
      ...this.#context,
      onAudio: this.#audio?.push,
      damage: new DamageLog(this.#container.name),
    };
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
