/** The payload format of AV1 (the RTP specification of AOMedia, 4 and 5). @module */
import { ByteBuffer } from "../../byte_buffer.ts";
import { Likeness, type Recognition } from "../likeness.ts";
import type { RtpPacket } from "../packet.ts";
import { type Depacketizer, MAX_UNIT_BYTES, type UnitSink } from "../types.ts";

// Bits of the aggregation header.
const CONTINUES = 0x80;
const GOES_ON = 0x40;
const NEW_SEQUENCE = 0x08;
// Bits of an OBU's header.
const HAS_EXTENSION = 0x04;
const HAS_SIZE = 0x02;
// Types of OBU.
const SEQUENCE_HEADER = 1;
const TEMPORAL_DELIMITER = 2;
const FRAME_HEADER = 3;
const FRAME = 6;
const TILE_LIST = 8;
const PADDING = 15;

/** Senders remove it, and a temporal unit opens with one. */
const DELIMITER = Uint8Array.of(TEMPORAL_DELIMITER << 3 | HAS_SIZE, 0);

/** A leb128 number (AV1, 4.10.5), and where it ends. */
function readSize(bytes: Uint8Array, at: number): [size: number, end: number] {
  let size = 0;
  for (let i = 0; i < 8 && at < bytes.length; i++) {
    size += (bytes[at] & 0x7f) * 2 ** (7 * i);
    if (bytes[at++] < 0x80) return [size, at];
  }
  return [Infinity, at];
}

/** The OBU elements of a payload, unless one overruns it. */
function elementsOf(payload: Uint8Array): Uint8Array[] | undefined {
  const count = payload[0] >> 4 & 3;
  const elements: Uint8Array[] = [];
  for (let at = 1, size; at < payload.length; at += size) {
    // If the header counts them, the last has no length.
    if (elements.length + 1 === count) size = payload.length - at;
    else [size, at] = readSize(payload, at);
    if (at + size > payload.length) return undefined;
    elements.push(payload.subarray(at, at + size));
  }
  return elements;
}

/** See `Recognition`. */
export const AV1_RECOGNITION: Recognition = {
  judge(payload): number {
    const whole = (payload[0] & 7) === 0 &&
      elementsOf(payload)?.slice(payload[0] >> 7);
    // The forbidden bit, the reserved one, and a type that is in use.
    const isObu = ([header]: Uint8Array): boolean =>
      (header & 0x81) === 0 &&
      (header >> 3 === PADDING || header >> 3 >= 1 && header >> 3 < TILE_LIST);
    if (!whole || !whole.every(isObu)) return Likeness.None;
    const sequence = whole.find(([type]) => type >> 3 === SEQUENCE_HEADER);
    if (!sequence || payload[0] & CONTINUES) return Likeness.Possible;
    // A profile up to 2, no still picture, and the usual length.
    const first = sequence[1 + (sequence[0] >> 1 & 1) + (sequence[0] >> 2 & 1)];
    const sound = first < 0x60 && !(first & 0x18) && sequence.length >= 8 &&
      sequence.length <= 64;
    const next = whole[whole.indexOf(sequence) + 1];
    if (!sound) return Likeness.None;
    return next && next[0] >> 3 === FRAME && payload[0] & NEW_SEQUENCE
      ? Likeness.Proof
      : Likeness.Key;
  },
  suffices: ({ packets, possible, typical }) =>
    typical > 0 && possible >= 0.9 * packets,
};

/** Gives temporal units in the low-overhead format, whose OBUs have sizes. */
export class Av1Depacketizer implements Depacketizer {
  readonly #emit: UnitSink;
  readonly #unit = new ByteBuffer();
  /** The OBU that fragments are going into. Empty if there is none. */
  readonly #obu = new ByteBuffer();
  #timestamp = 0;
  #hasSequence = false;
  /** Known from the unit's first frame on. */
  #key: boolean | undefined;
  /** Whether packets are missing since the last one, and in or before the unit. */
  #gap = false;
  #loss = false;

  constructor(emit: UnitSink) {
    this.#emit = emit;
  }

  opens(payload: Uint8Array): boolean {
    return AV1_RECOGNITION.judge(payload) >= Likeness.Key;
  }

  push({ payload, timestamp, marker }: RtpPacket): void {
    if (payload.length === 0) return;
    const elements = elementsOf(payload);
    if (!elements) return this.lose();
    if (timestamp !== this.#timestamp) this.flush();
    this.#timestamp = timestamp;
    this.#loss ||= this.#gap;
    this.#gap = false;
    elements.forEach((element, i) => {
      const continues = i === 0 && (payload[0] & CONTINUES) !== 0;
      if (!continues) this.#endObu();
      else if (this.#obu.length === 0) return;
      const length = this.#unit.length + this.#obu.length + element.length;
      if (length > MAX_UNIT_BYTES) this.lose();
      else this.#obu.append(element);
    });
    if (!(payload[0] & GOES_ON)) this.#endObu();
    if (marker) this.flush();
  }

  /** The head of an OBU is passed on, so that its picture keeps its place. */
  lose(): void {
    this.#endObu();
    this.#gap = this.#loss = true;
  }

  /** Headers without a frame stay for the next unit. */
  flush(): void {
    this.#loss ||= this.#obu.length > 0;
    this.#endObu();
    const [key, loss] = [this.#key, this.#loss];
    if (key === undefined) return;
    const data = this.#unit.take().slice();
    this.#key = undefined;
    this.#hasSequence = this.#loss = false;
    this.#emit({ data, timestamp: this.#timestamp, key, loss });
  }

  #endObu(): void {
    if (this.#obu.length === 0) return;
    const obu = this.#obu.take();
    const type = obu[0] >> 3;
    if (type === TEMPORAL_DELIMITER || type >= TILE_LIST) return;
    const header = [...obu.subarray(0, obu[0] & HAS_EXTENSION ? 2 : 1)];
    const [size, start] = obu[0] & HAS_SIZE
      ? readSize(obu, header.length)
      : [Infinity, header.length];
    const body = obu.subarray(start, start + size);
    this.#hasSequence ||= type === SEQUENCE_HEADER;
    if (type === FRAME || type === FRAME_HEADER) {
      // show_existing_frame and frame_type are 0 (AV1, 5.9.2).
      this.#key ??= this.#hasSequence && body[0] < 0x20;
    }
    header[0] |= HAS_SIZE;
    let rest = body.length;
    for (; rest >= 0x80; rest >>= 7) header.push(rest & 0x7f | 0x80);
    if (this.#unit.length === 0) this.#unit.append(DELIMITER);
    this.#unit.append(Uint8Array.of(...header, rest));
    this.#unit.append(body);
  }
}
