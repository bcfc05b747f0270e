import { AudioShifter, type AudioSink } from "../../../../core/audio.ts";
import type { DecodeError } from "../../../../core/errors.ts";
import type { TimedPicture } from "../../../../core/framing/elementary_stream.ts";
import {
  CLOCK_RANGE,
  TICKS_PER_SECOND,
  unwrap,
} from "../../../../core/framing/picture_clock.ts";
import type { StreamDemuxer } from "../../../../core/framing/stream_demuxer.ts";
import { AudioStream } from "../../../../core/mpeg/audio_stream.ts";
import type { ByteReader } from "../../byte_reader.ts";
import type { Demuxer, Sample } from "../../container.ts";

/** The microseconds of a tick. */
export const TICK = 1e6 / TICKS_PER_SECOND;
/** So much is demuxed at once, which bounds the pictures that wait. */
const STEP_BYTES = 64 * 1024;

/** Microseconds between sound and the picture that it is stored beside, at most. */
const AUDIO_REACH = 1.5e6;
const MAX_HELD_AUDIO = 256;

/** Feeds a `StreamDemuxer` from a reader, as far as pictures are asked for. */
export class Pass implements Demuxer {
  readonly demuxer: StreamDemuxer;
  readonly reader: ByteReader;
  /** Ticks to add to the demuxer's times, which know nothing of earlier wraps. */
  shift = 0;
  #peeked: TimedPicture | undefined;
  #ended = false;
  /** A loss behind the last picture. */
  #lastLoss: DecodeError | undefined;
  #failure: { readonly error: unknown } | undefined;
  readonly #onAudio: AudioSink | undefined;
  readonly #audio = new AudioShifter();
  /** That of the last picture, in microseconds. */
  #time = 0;
  #lastShift = 0;
  #earlierShift = 0;

  constructor(demuxer: StreamDemuxer, reader: ByteReader, onAudio?: AudioSink) {
    this.#onAudio = onAudio;
    if (onAudio) demuxer.audio = new AudioStream();
    this.demuxer = demuxer;
    this.reader = reader;
  }

  /**
   * Demuxes the bytes that are at hand, or else waits for at least `count`.
   *
   * @returns Whether there were any.
   */
  async step(count: number = 1): Promise<boolean> {
    if (this.#ended) return false;
    const { reader, demuxer } = this;
    await reader.peek(count);
    const bytes = reader.held.subarray(0, STEP_BYTES);
    reader.position += bytes.length;
    this.#ended = bytes.length === 0;
    if (!this.#ended) demuxer.push(bytes);
    const fault = this.#ended ? demuxer.flush() : undefined;
    if (fault?.code === "truncated") reader.damage.cut = true;
    else if (fault) this.#lastLoss = fault;
    return !this.#ended;
  }

  /** The picture that `next` will give. A failure waits for the pictures before it. */
  async peek(): Promise<TimedPicture | undefined> {
    const { video } = this.demuxer;
    while (!(this.#peeked ??= video.next())) {
      if (this.#failure) throw this.#failure.error;
      if (this.#ended) return undefined;
      try {
        await this.step();
      } catch (error) {
        this.#failure = { error };
        video.clock.flush();
      }
    }
    this.reader.noteFrame();
    return this.#peeked;
  }

  /** Gives the sound up to a little past `picture`, so that a jump of the clock is known first. */
  #passAudio(picture: TimedPicture | undefined): void {
    const { audio, video: { clock } } = this.demuxer;
    const shift = clock.shift * TICK;
    if (picture) this.#time = picture.time * TICK;
    const near = this.#time - shift;
    const timeOf = ({ timestamp }: { timestamp: number }): number =>
      unwrap(timestamp, near, CLOCK_RANGE * TICK);
    const { packets } = audio!;
    // Sound that fits neither this clock nor the last waits for the next.
    const fits = (packet: { timestamp: number }): boolean =>
      [shift, this.#earlierShift].some((by) =>
        Math.abs(timeOf(packet) + by - this.#time) < AUDIO_REACH
      );
    if (shift !== this.#lastShift) {
      [this.#earlierShift, this.#lastShift] = [this.#lastShift, shift];
    }
    while (
      packets[0] &&
      (!picture || packets.length > MAX_HELD_AUDIO || fits(packets[0]))
    ) {
      const packet = packets.shift()!;
      this.#audio.push({ ...packet, timestamp: timeOf(packet) });
    }
    this.#audio.release(shift, this.#time).forEach((packet) =>
      this.#onAudio!(packet)
    );
  }

  /** Passes over the picture of `peek`, and over any loss before it. */
  drop(): void {
    this.#peeked = undefined;
  }

  async next(): Promise<Sample | undefined> {
    const picture = await this.peek();
    const loss = picture ? picture.loss : this.#lastLoss;
    if (loss) this.reader.damage.add(loss);
    if (this.#onAudio) this.#passAudio(picture);
    if (!picture) return this.#lastLoss = undefined;
    this.drop();
    const { codec, data, key, time } = picture;
    const timestamp = Math.round((time + this.shift) * TICK);
    return { codec, data, key, timestamp };
  }
}
