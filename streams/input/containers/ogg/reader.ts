/** Pulls the bytes of a source through the Ogg framer. @module */
import type { CodedPacket } from "../../../../core/process/simple_codec.ts";
import type { DecodeError } from "../../../../core/errors.ts";
import { type AllLimits, pastLimit } from "../../../../core/limits.ts";
import { isFramePacket } from "../../../../core/theora/identification.ts";
import { OggFramer } from "../../../../core/theora/ogg_framer.ts";
import { Pacer, workOfBytes } from "../../../stage/pacer.ts";
import type { ByteSource } from "../../sources/source.ts";

const PIECE_BYTES = 64 * 1024;

export class OggReader {
  readonly #framer: OggFramer;
  readonly #pieces: AsyncGenerator<Uint8Array>;
  readonly #limit: number;
  readonly #pacer = new Pacer();
  #offset = 0;
  /** Where the latest frame was found. */
  #frameOffset = 0;
  #ended = false;
  /** Since the last `takeLoss`: the first damage, and the first that cost a packet. */
  #damage: DecodeError | undefined;
  #loss: DecodeError | undefined;

  constructor(source: ByteSource, limits: AllLimits) {
    this.#pieces = piecesOf(source);
    this.#limit = limits.maxBufferBytes;
    this.#framer = new OggFramer(limits.maxUnitBytes, (error, harmless) => {
      this.#damage ??= error;
      if (!harmless) this.#loss ??= error;
    });
  }

  /** The serial number of the stream that the latest packet is of. */
  get serial(): number | undefined {
    return this.#framer.serial;
  }

  /** When the latest frame ends, in microseconds. */
  get endTime(): number | undefined {
    return this.#framer.endTime;
  }

  /** The next Theora packet, which is valid until the next call. */
  async next(): Promise<CodedPacket | undefined> {
    for (;;) {
      const packet = this.#framer.next();
      if (packet && isFramePacket(packet.data)) {
        this.#frameOffset = this.#offset;
      }
      if (packet || this.#ended) return packet;
      if (this.#offset - this.#frameOffset > this.#limit) {
        throw pastLimit(
          "A stretch of the Ogg file without a frame",
          "maxBufferBytes",
          this.#limit,
        );
      }
      await this.#pacer.pause(workOfBytes(this.#offset));
      const { done = false, value } = await this.#pieces.next();
      this.#ended = done;
      if (done) this.#framer.end();
      else {
        this.#offset += value.length;
        this.#framer.push(value);
      }
    }
  }

  /** Why packets are missing before the latest, if any are. */
  takeLoss(): DecodeError | undefined {
    const loss = this.#loss;
    this.#loss = this.#damage = undefined;
    return loss;
  }

  /** At the end: any damage after the last frame, which may have been more frames. */
  takeDamage(): DecodeError | undefined {
    const damage = this.#damage;
    this.takeLoss();
    return damage;
  }
}

/** A source of known size is read by ranges, which leaves it open to other reads. */
async function* piecesOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  if (source.size !== undefined) {
    for (let at = 0; at < source.size; at += PIECE_BYTES) {
      yield await source.read(at, at + PIECE_BYTES);
    }
    return;
  }
  const reader = source.stream().getReader();
  for (let chunk; (chunk = (await reader.read()).value);) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      yield chunk.subarray(at, at + PIECE_BYTES);
    }
  }
}
