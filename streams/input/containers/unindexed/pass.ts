import type { DecodeError } from "../../../../core/errors.ts";
import type { TimedPicture } from "../../../../core/framing/elementary_stream.ts";
import { TICKS_PER_SECOND } from "../../../../core/framing/picture_clock.ts";
import type { StreamDemuxer } from "../../../../core/framing/stream_demuxer.ts";
import type { ByteReader } from "../../byte_reader.ts";
import type { Demuxer, Sample } from "../../container.ts";

/** The microseconds of a tick. */
export const TICK = 1e6 / TICKS_PER_SECOND;
/** So much is demuxed at once, which bounds the pictures that wait. */
const STEP_BYTES = 64 * 1024;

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

  constructor(demuxer: StreamDemuxer, reader: ByteReader) {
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

  /** Passes over the picture of `peek`, and over any loss before it. */
  drop(): void {
    this.#peeked = undefined;
  }

  async next(): Promise<Sample | undefined> {
    const picture = await this.peek();
    const loss = picture ? picture.loss : this.#lastLoss;
    if (loss) this.reader.damage.add(loss);
    if (!picture) return this.#lastLoss = undefined;
    this.drop();
    const { codec, data, key, time } = picture;
    const timestamp = Math.round((time + this.shift) * TICK);
    return { codec, data, key, timestamp };
  }
}
