/** The sender's side of RFC 2435, written apart from the receiver. @module */
import { Buffer } from "node:buffer";
import { bigEndian, concat } from "../../harness/bytes.ts";
import { pieces } from "./payload_senders.ts";

/** What RFC 2435 sends of a JPEG file. */
export interface JpegParts {
  readonly width: number;
  readonly height: number;
  readonly type: number;
  readonly restartInterval: number;
  readonly tables: Uint8Array;
  /** Each with the restart marker before it. */
  readonly intervals: Uint8Array[];
}

/** How to send it. */
export interface JpegSettings {
  /** Bytes of scan data in a packet. With 0, a packet has one restart interval. */
  readonly size: number;
  readonly q?: number;
  readonly withoutTables?: boolean;
}

/** Takes apart baseline files in a row, which have no thumbnails. */
export function jpegPartsOf(stream: Uint8Array): JpegParts[] {
  const text = Buffer.from(stream).toString("latin1");
  return text.split(/(?<=\xff\xd9)/).map((file) => {
    const bytes = Buffer.from(file, "latin1");
    const segments = new Map<number, Buffer>();
    let at = 2;
    while (!segments.has(0xda)) {
      const marker = bytes[at + 1];
      const content = bytes.subarray(
        at + 4,
        at += 2 + bytes.readUInt16BE(at + 2),
      );
      segments.set(
        marker,
        Buffer.concat([segments.get(marker) ?? Buffer.of(), content]),
      );
    }
    const frame = segments.get(0xc0)!;
    return {
      width: frame.readUInt16BE(3),
      height: frame.readUInt16BE(1),
      type: frame[7] === 0x22 ? 1 : 0,
      restartInterval: segments.get(0xdd)?.readUInt16BE(0) ?? 0,
      tables: Uint8Array.from(segments.get(0xdb)!).filter((_, i) =>
        i % 65 !== 0
      ),
      intervals: file.slice(at, -2).split(/(?=\xff[\xd0-\xd7])/)
        .map((interval) => Buffer.from(interval, "latin1")),
    };
  });
}

/** The payloads of one frame. */
export function jpegPayloads(
  { width, height, type, restartInterval, tables, intervals }: JpegParts,
  { size, q = 255, withoutTables }: JpegSettings,
): Uint8Array[] {
  const parts = size === 0 ? intervals : pieces(concat(...intervals), size);
  const sent = withoutTables ? [] : tables;
  let offset = 0;
  return parts.map((piece, i) =>
    concat(
      bigEndian((offset += piece.length) - piece.length, 4),
      [type + (restartInterval ? 64 : 0), q, width >> 3, height >> 3],
      restartInterval
        ? bigEndian(restartInterval << 16 | 0xc000 | (size ? 0x3fff : i), 4)
        : [],
      i === 0 && q >= 128 ? concat(bigEndian(sent.length, 4), sent) : [],
      piece,
    )
  );
}
