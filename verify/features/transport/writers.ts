/** Writes transport streams, program streams and DHAV, apart from their readers. @module */
import { ascii, bigEndian, concat } from "../../harness/bytes.ts";

/** Bytes of video, and the PTS of the first picture that begins in them. */
export interface Payload {
  readonly data: Uint8Array;
  readonly time?: number;
}

/** A PES packet. Its length is left open if `open`, or if it does not fit. */
export function pes(
  { data, time }: Payload,
  id = 0xe0,
  open = false,
): Uint8Array {
  const pts = time === undefined ? [] : [
    0x21 | Math.floor(time / 2 ** 30) % 8 << 1,
    ...bigEndian(Math.floor(time / 2 ** 15) % 2 ** 15 * 2 + 1, 2),
    ...bigEndian(time % 2 ** 15 * 2 + 1, 2),
  ];
  const length = 3 + pts.length + data.length;
  return concat(
    [0, 0, 1, id, ...bigEndian(open || length > 0xffff ? 0 : length, 2)],
    [0x80, pts.length && 0x80, pts.length, ...pts],
    data,
  );
}

function withCrc(bytes: number[]): number[] {
  let crc = 0xffffffff;
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    const feedback = crc >>> 31 ^ bytes[bit >> 3] >> 7 - bit % 8 & 1;
    crc = (crc << 1 ^ feedback * 0x04c11db7) >>> 0;
  }
  return [...bytes, ...bigEndian(crc, 4)];
}

function section(table: number, id: number, body: number[]): number[] {
  const length = bigEndian(0xb000 + 9 + body.length, 2);
  return withCrc([table, ...length, ...bigEndian(id, 2), 0xc1, 0, 0, ...body]);
}

const MAP_PID = 0x20;

/** Collects the packets of a transport stream. */
export class TransportWriter {
  readonly packets: Uint8Array[] = [];
  readonly #counters = new Map<number, number>();

  get bytes(): Uint8Array {
    const bytes = new Uint8Array(188 * this.packets.length);
    this.packets.forEach((packet, i) => bytes.set(packet, 188 * i));
    return bytes;
  }

  /** The association table for `count` programs, whose maps share a PID. */
  association(count: number): this {
    const body = Array.from(
      { length: count },
      (_, i) => [0, i + 1, 0xe0, MAP_PID],
    );
    return this.write(0, concat([0], section(0, 1, body.flat())));
  }

  /** Both tables. A program lists PIDs with their stream types. */
  tables(...programs: [pid: number, type: number][][]): this {
    const maps = programs.map((streams, i) =>
      section(2, i + 1, [
        ...[0xff, 0xff, 0xf0, 0],
        ...streams.flatMap((
          [pid, type],
        ) => [type, ...bigEndian(0xe000 + pid, 2), 0xf0, 0]),
      ])
    );
    return this.association(programs.length).write(
      MAP_PID,
      concat([0], ...maps),
    );
  }

  video(payloads: readonly Payload[], pid = 0x100): this {
    for (const payload of payloads) this.write(pid, pes(payload, 0xe0, true));
    return this;
  }

  /** Cuts `bytes` into packets, of which the first holds at most `firstRoom`. */
  write(pid: number, bytes: Uint8Array, firstRoom = 184): this {
    for (let at = 0; at < bytes.length;) {
      const part = bytes.subarray(at, at + (at === 0 ? firstRoom : 184));
      const counter = this.#counters.get(pid) ?? 0;
      const packet = new Uint8Array(188).fill(0xff);
      const stuffed = part.length < 184;
      packet.set([
        ...[0x47, ...bigEndian((at === 0 ? 0x4000 : 0) + pid, 2)],
        ...[(stuffed ? 0x30 : 0x10) | counter, 183 - part.length, 0],
      ]);
      packet.set(part, 188 - part.length);
      this.packets.push(packet);
      this.#counters.set(pid, counter + 1 & 15);
      at += part.length;
    }
    return this;
  }
}

/** The header of a pack, with two bytes of stuffing that are not 0xff, as Hikvision's. */
export const PACK: Uint8Array = concat(
  [0, 0, 1, 0xba, 0x44, 0, 4, 0, 4, 1, 0, 0, 3, 0xfa, 0, 7],
);

/** A program stream map for video of `type` and G.711, without a valid CRC. */
export function streamMap(type: number): Uint8Array {
  const streams = [type, 0xe0, 0, 0, 0x90, 0xc0, 0, 0];
  return concat([0, 0, 1, 0xbc, 0, 18, 0xe0, 0xff, 0, 0, 0, 8], streams, [
    0,
    0,
    0,
    0,
  ]);
}

/** A pack for each payload, each with sound that holds false start codes. */
export function programStream(
  payloads: readonly Payload[],
  open = false,
): Uint8Array {
  const sound = pes(
    { data: concat([0, 0, 1, 0xe0, 0, 0, 1, 0x65, 0x88]) },
    0xc0,
  );
  return concat(
    ...payloads.flatMap((payload) => [PACK, pes(payload, 0xe0, open), sound]),
  );
}

/** A DHAV frame at `time` ticks after midnight. */
export function dhavFrame(
  { data, time = 0 }: Payload,
  { type = 0xfc, channel = 0, codec = 8, field = [0x81, 0, codec, 25] }: {
    type?: number;
    channel?: number;
    codec?: number;
    field?: number[];
  } = {},
): Uint8Array {
  const little = (value: number, count: number): number[] =>
    bigEndian(value, count).reverse();
  const seconds = Math.floor(time / 90_000);
  const date = 24 << 26 | 1 << 22 | 1 << 17 | Math.floor(seconds / 3600) << 12 |
    Math.floor(seconds / 60) % 60 << 6 | seconds % 60;
  const length = little(24 + 4 + data.length + 8, 4);
  const header = [
    ...[...ascii("DHAV"), type, 0, channel, 0, 0, 0, 0, 0, ...length],
    ...[...little(date, 4), ...little(Math.round(time / 90) % 65536, 2), 4],
  ];
  const sum = header.reduce((a, b) => a + b);
  return concat(header, [sum, ...field], data, ascii("dhav"), length);
}
