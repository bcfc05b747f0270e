/** The senders' side of H.265, VP8, VP9 and AV1, written apart from the receiver. @module */
import { bigEndian, concat } from "../../harness/bytes.ts";
import { type Draft, FRAME_TICKS } from "./sender.ts";

/** Numbered packets of pictures, each with its `time`, and a marker on its last. */
export function send<P extends object>(
  pictures: readonly P[],
  payloadsOf: (picture: P, index: number) => Uint8Array[],
  more: Partial<Draft> = {},
): Draft[] {
  return pictures.flatMap((picture, index) =>
    payloadsOf(picture, index).map((payload, i, all) => ({
      payload,
      timestamp: (picture as { time?: number }).time ?? index * FRAME_TICKS,
      marker: i === all.length - 1,
      ...more,
    }))
  ).map((draft, sequence) => ({ ...draft, sequence }));
}

/** Pieces of `size` bytes. */
export function pieces(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from(
    { length: Math.ceil(bytes.length / size) },
    (_, i) => bytes.subarray(i * size, (i + 1) * size),
  );
}

const donl = (don?: number): number[] =>
  don === undefined ? [] : bigEndian(don, 2);

/** A single unit, or fragments if it is longer than `size` (RFC 7798, 4.4.1 and 4.4.3). */
export function h265Unit(
  nal: Uint8Array,
  size: number,
  don?: number,
): Uint8Array[] {
  const parts = pieces(nal.subarray(2), size);
  if (parts.length < 2) {
    return [concat(nal.subarray(0, 2), donl(don), nal.subarray(2))];
  }
  return parts.map((part, i) => {
    const flags = (i === 0 ? 0x80 : 0) | (i === parts.length - 1 ? 0x40 : 0);
    return concat(
      [49 << 1, nal[1], flags | nal[0] >> 1],
      donl(i ? undefined : don),
      part,
    );
  });
}

/** An aggregation packet of units whose numbers follow one another (4.4.2). */
export function h265Aggregate(nals: Uint8Array[], don?: number): Uint8Array {
  return concat(
    [48 << 1, 1, ...donl(don)],
    ...nals.flatMap((
      nal,
      i,
    ) => [
      i > 0 && don !== undefined ? [0] : [],
      bigEndian(nal.length, 2),
      nal,
    ]),
  );
}

/** Wraps a payload in a PACI packet with three bytes of extension (4.4.4). */
export function h265Paci(payload: Uint8Array): Uint8Array {
  return concat(
    [50 << 1, payload[1], payload[0], 0x38, 1, 2, 3],
    payload.subarray(2),
  );
}

/** With a `pictureId`, every optional field is present (RFC 7741, 4.2). */
export function vp8Frame(
  frame: Uint8Array,
  size: number,
  pictureId?: number,
): Uint8Array[] {
  return pieces(frame, size).map((part, i) => {
    // Each packet claims to start another partition.
    const first = i === 0 ? 0x10 : 0x10 | Math.min(i, 7);
    if (pictureId === undefined) return concat([first], part);
    return concat([
      0x80 | first,
      0xf0,
      ...bigEndian(0x8000 | pictureId, 2),
      9,
      0x41,
    ], part);
  });
}

/** One layer's frame in either mode. A first packet has the scalability structure. */
export function vp9Frame(
  frame: Uint8Array,
  size: number,
  pictureId: number,
  flexible: boolean,
): Uint8Array[] {
  return pieces(frame, size).map((part, i, all) => {
    const ends = i === all.length - 1;
    const flags = 0xe0 | (flexible ? 0x10 : 0) | (i ? 0 : 0x0a) |
      (ends ? 4 : 0);
    // deno-fmt-ignore
    const structure = [0x38, 0, 48, 0, 32, 0, 96, 0, 64, 2, 0x04, 1, 0x28, 1, 2];
    return concat(
      [flags, pictureId & 0x7f, 0],
      flexible ? [3, 4] : [7],
      i ? [] : structure,
      part,
    );
  });
}

/** A temporal unit without its delimiter and sizes. `counted` packets use the W field. */
export function av1Unit(
  unit: Uint8Array,
  size: number,
  counted: boolean,
): Uint8Array[] {
  const obus: Uint8Array[] = [];
  for (let at = 0; at < unit.length;) {
    const header = unit[at++];
    let length = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      more = unit[at] >= 0x80;
      length |= (unit[at++] & 0x7f) << shift;
    }
    const body = unit.subarray(at, at += length);
    if (header >> 3 !== 2) obus.push(concat([header & ~2], body));
  }
  const opens = obus[0][0] >> 3 === 1;
  const elements = obus.flatMap((obu) =>
    pieces(obu, Math.min(size, 127)).map((bytes, i, all) => ({
      bytes,
      first: i === 0,
      last: i === all.length - 1,
    }))
  );
  const payloads: Uint8Array[] = [];
  while (elements.length > 0) {
    const group = elements.splice(0, elements[0].last ? 2 : 1);
    const flags = (group[0].first ? 0 : 0x80) |
      (group.at(-1)!.last ? 0 : 0x40) |
      (counted ? group.length << 4 : 0) |
      (opens && payloads.length === 0 ? 8 : 0);
    payloads.push(
      concat(
        [flags],
        ...group.flatMap(({ bytes }, i) =>
          counted && i === group.length - 1 ? [bytes] : [[bytes.length], bytes]
        ),
      ),
    );
  }
  return payloads;
}
