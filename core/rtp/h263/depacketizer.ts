import { ByteBuffer } from "../../byte_buffer.ts";
import type { RtpPacket } from "../packet.ts";
import { type Depacketizer, MAX_UNIT_BYTES, type UnitSink } from "../types.ts";
import {
  isIntra,
  type PayloadParser,
  pictureStart,
  type Piece,
} from "./payloads.ts";

/**
 * Joins the pieces of H.263 pictures. After a loss it goes on at the next start
 * code of a GOB or slice, and the decoder conceals what lies between.
 */
export class H263Depacketizer implements Depacketizer {
  readonly #parse: PayloadParser;
  readonly #emit: UnitSink;
  /** The picture so far, without its last byte. Empty if there is none. */
  readonly #bytes = new ByteBuffer();
  /** The last byte, of which the next piece may have the `#endBits` low bits. */
  readonly #last = new Uint8Array(1);
  #endBits = 0;
  #timestamp = 0;
  /** Whether packets are lost since the last unit, and since the last piece. */
  #loss = false;
  #gap = false;

  constructor(parse: PayloadParser, emit: UnitSink) {
    this.#parse = parse;
    this.#emit = emit;
  }

  opens(payload: Uint8Array): boolean {
    const piece = this.#parse(payload);
    const start = piece && pictureStart(piece);
    return start !== undefined && isIntra(start);
  }

  push({ payload, timestamp, marker }: RtpPacket): void {
    const piece = this.#parse(payload);
    const starts = piece && pictureStart(piece);
    if (starts || timestamp !== this.#timestamp) {
      const gap = this.#gap;
      this.flush();
      // The loss may as well be of the start of this picture, or of a whole one.
      this.#gap = gap && !starts;
      this.#loss ||= gap;
    }
    this.#timestamp = timestamp;
    if (piece && (starts || this.#resume(piece))) this.#add(piece);
    if (marker) this.flush();
  }

  lose(): void {
    this.#loss = this.#gap = true;
  }

  flush(): void {
    if (this.#bytes.length === 0) return;
    this.#bytes.append(this.#last);
    const data = this.#bytes.take().slice();
    const key = isIntra(data.subarray(2));
    const loss = this.#loss;
    this.#loss = this.#gap = false;
    this.#emit({ data, timestamp: this.#timestamp, key, loss });
  }

  /** Whether there is a picture for a piece that does not start one. */
  #resume(piece: Piece): boolean {
    if (this.#bytes.length > 0) return true;
    if (!this.#gap || !piece.pictureHeader || startCodeIn(piece) < 0) {
      return false;
    }
    this.#bytes.append(piece.pictureHeader());
    this.#last[0] = 0;
    return true;
  }

  #add(piece: Piece): void {
    let { data, zeros, startBits } = piece;
    if (this.#bytes.length + data.length > MAX_UNIT_BYTES) return this.lose();
    if (this.#gap) {
      const at = startCodeIn(piece);
      if (at < 0) return;
      // More zeros before a start code are stuffing, and so may replace its own.
      [data, zeros, startBits] = [data.subarray(at), 2, 0];
      this.#gap = false;
    }
    const begun = this.#bytes.length > 0;
    let first = data[0] & 0xff >> startBits;
    if (begun && startBits > 0 && startBits + this.#endBits === 8) {
      first |= this.#last[0];
    } else if (begun) this.#bytes.append(this.#last);
    this.#last[0] = first;
    if (data.length > 1) {
      this.#bytes.append(this.#last, zeros);
      this.#bytes.append(data.subarray(1, -1));
      this.#last[0] = data[data.length - 1];
    } else this.#bytes.append(data.subarray(0, 0), zeros);
    this.#last[0] &= 0xff << piece.endBits;
    this.#endBits = piece.endBits;
  }
}

/** The byte that has the 1 of the first start code, which may lie at any bit; or -1. */
function startCodeIn({ data, zeros, startBits }: Piece): number {
  let run = 8 * zeros - startBits;
  for (let at = 0; at < data.length; at++) {
    const byte = at === 0 ? data[0] & 0xff >> startBits : data[at];
    if (byte === 0) run += 8;
    else if (run + Math.clz32(byte) - 24 >= 16) return at;
    else run = 31 - Math.clz32(byte & -byte);
  }
  return -1;
}
