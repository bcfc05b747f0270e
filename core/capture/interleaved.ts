/**
 * RTP inside RTSP's TCP connection (RFC 2326, 10.12), as cameras mostly send it.
 *
 * @module
 */
import { ByteBuffer } from "../byte_buffer.ts";
import { uint16 } from "../rtp/packet.ts";
import { MAX_MESSAGE_BYTES, opensMessage } from "./signalling.ts";

const DOLLAR = 0x24;
/** The dollar sign, a channel, a length, and two bytes of the RTP header. */
const HEAD_BYTES = 6;
const MAX_CHANNEL = 31;
/** Segments that may pass a missing one before it is given up. */
const MAX_EARLY_SEGMENTS = 256;
const MAX_EARLY_BYTES = 2 ** 20;
/** A step back by more than this is a new connection, not a retransmission. */
const MAX_RETRANSMISSION = 2 ** 24;

/** Whether a segment shows that its connection is RTSP or SIP. */
export function opensInterleaved(bytes: Uint8Array): boolean {
  return isHead(bytes, 0) || opensMessage(bytes);
}

function isHead(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === DOLLAR && bytes[at + 1] <= MAX_CHANNEL &&
    uint16(bytes, at + 2) >= 8 && bytes[at + 4] >> 6 === 2;
}

/** Puts one direction of a connection in order, and cuts the packets out of it. */
export class InterleavedReader {
  readonly #emit: (packet: Uint8Array) => void;
  /** The sequence number of the byte that is due. */
  #next: number;
  /** Segments after a gap, in order. */
  readonly #early: { sequence: number; bytes: Uint8Array }[] = [];
  #earlyBytes = 0;
  /** Bytes that do not make a whole packet yet. */
  readonly #rest = new ByteBuffer();
  #wanted = HEAD_BYTES;
  /** Payload types so far. After a gap, they tell a head from coded data. */
  readonly #types = new Set<number>();
  #lostPlace = false;
  /** What has come between the packets. */
  readonly #text = new ByteBuffer();

  /** `emit` may keep the packets. */
  constructor(sequence: number, emit: (packet: Uint8Array) => void) {
    this.#text.limit = MAX_MESSAGE_BYTES;
    this.#next = sequence;
    this.#emit = emit;
  }

  /** Takes a segment, and keeps no view of it. */
  add(sequence: number, bytes: Uint8Array): void {
    const lead = sequence - this.#next | 0;
    if (lead < -MAX_RETRANSMISSION) this.flush();
    if (lead <= 0 && lead >= -MAX_RETRANSMISSION) this.#use(sequence, bytes);
    else if (lead < 0) this.#skipTo(sequence, bytes);
    else {
      const index = this.#early.findLastIndex((s) =>
        (sequence - s.sequence | 0) >= 0
      );
      this.#early.splice(index + 1, 0, { sequence, bytes: bytes.slice() });
      this.#earlyBytes += bytes.length;
    }
    while (
      this.#early.length > MAX_EARLY_SEGMENTS ||
      this.#earlyBytes > MAX_EARLY_BYTES ||
      this.#early.length > 0 && (this.#early[0].sequence - this.#next | 0) <= 0
    ) this.#useEarly();
  }

  /** Whether `takeText` has anything to give. */
  get hasText(): boolean {
    return this.#text.length > 0;
  }

  /** The requests and replies since the last call. */
  takeText(): Uint8Array {
    return this.#text.take();
  }

  /** Gives up on the segments that are missing. */
  flush(): void {
    while (this.#early.length > 0) this.#useEarly();
  }

  #useEarly(): void {
    const { sequence, bytes } = this.#early.shift()!;
    this.#earlyBytes -= bytes.length;
    if ((sequence - this.#next | 0) > 0) this.#skipTo(sequence, bytes);
    else this.#use(sequence, bytes);
  }

  #skipTo(sequence: number, bytes: Uint8Array): void {
    this.#next = sequence;
    this.#rest.take();
    this.#wanted = HEAD_BYTES;
    this.#lostPlace = this.#types.size > 0;
    this.#use(sequence, bytes);
  }

  #use(sequence: number, segment: Uint8Array): void {
    const fresh = segment.subarray(this.#next - sequence | 0);
    this.#next = this.#next + fresh.length | 0;
    this.#rest.append(fresh);
    if (this.#rest.length < this.#wanted) return;
    const bytes = this.#rest.take().slice();
    let at = 0;
    let text = 0;
    for (;;) {
      this.#wanted = HEAD_BYTES;
      if (at + HEAD_BYTES > bytes.length) break;
      const type = bytes[at + 5] & 0x7f;
      // Replies lie between the packets.
      if (!isHead(bytes, at) || this.#lostPlace && !this.#types.has(type)) {
        at++;
        continue;
      }
      if (!this.#lostPlace && at > text) {
        this.#text.append(bytes.subarray(text, at));
      }
      text = at;
      this.#wanted = 4 + uint16(bytes, at + 2);
      if (at + this.#wanted > bytes.length) break;
      this.#types.add(type);
      this.#lostPlace = false;
      this.#emit(bytes.subarray(at + 4, text = at += this.#wanted));
    }
    // The last bytes of a message must not wait for more.
    if (!this.#lostPlace && !bytes.includes(DOLLAR, at)) at = bytes.length;
    if (!this.#lostPlace && at > text) {
      this.#text.append(bytes.subarray(text, at));
    }
    this.#rest.append(bytes.subarray(at));
  }
}
