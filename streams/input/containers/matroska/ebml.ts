/** The elements of EBML (RFC 8794), and the IDs that Matroska gives them (RFC 9559). @module */
import { uintAt, viewOf } from "../../byte_reader.ts";

/** The elements that divide a file. Those inside them are named where they are read. */
export const Id = {
  Ebml: 0x1a45dfa3,
  Segment: 0x18538067,
  SeekHead: 0x114d9b74,
  Info: 0x1549a966,
  Tracks: 0x1654ae6b,
  Cluster: 0x1f43b675,
  Cues: 0x1c53bb6b,
  Attachments: 0x1941a469,
  Chapters: 0x1043a770,
  Tags: 0x1254c367,
  Void: 0xec,
  Crc32: 0xbf,
} as const;

/** The IDs of four bytes, which hardly occur by chance. */
export const LANDMARKS: ReadonlySet<number> = new Set(
  Object.values(Id).filter((id) => id > 0xff),
);

/** An ID of four bytes, and a size of eight. */
export const MAX_HEADER_BYTES = 12;

/** No element has so many kinds of children. It keeps each look-up short. */
const MAX_OTHER_CHILDREN = 1024;

export interface ElementHeader {
  readonly id: number;
  /** The bytes before the body. */
  readonly head: number;
  /** That of the body. It is infinite if the writer did not know it. */
  readonly size: number;
}

/** The length of the variable-size integer that starts with `byte`; 9 for none. */
export function vintLength(byte: number): number {
  return Math.clz32(byte) - 23;
}

/** The value of the variable-size integer at `at`, without its marker. */
export function vintAt(bytes: Uint8Array, at: number): number {
  const length = vintLength(bytes[at]);
  return (bytes[at] & 0xff >> length) * 256 ** (length - 1) +
    uintAt(bytes, at + 1, length - 1);
}

/** The header at `at`, unless it is impossible or cut short. */
export function headerAt(bytes: Uint8Array, at = 0): ElementHeader | undefined {
  const idLength = vintLength(bytes[at]);
  const sizeLength = vintLength(bytes[at + idLength]);
  const head = idLength + sizeLength;
  if (idLength > 4 || sizeLength > 8 || at + head > bytes.length) {
    return undefined;
  }
  const size = vintAt(bytes, at + idLength);
  const unknown = size === 2 ** (7 * sizeLength) - 1;
  return {
    id: uintAt(bytes, at, idLength),
    head,
    size: unknown ? Infinity : size,
  };
}

/** An element that is held whole. One that is absent is like one that is empty. */
export class Element {
  readonly body: Uint8Array;

  constructor(body: Uint8Array = new Uint8Array(0)) {
    this.body = body;
  }

  /** Its children with the ID `id`, up to the first that is malformed. */
  *all(id: number): Generator<Element, undefined> {
    const { body } = this;
    let passed = 0;
    for (let at = 0, child; (child = headerAt(body, at));) {
      if (child.id !== id && ++passed > MAX_OTHER_CHILDREN) return;
      const start = at + child.head;
      // An element of unknown size has its children, and its siblings, behind it.
      at = child.size === Infinity ? start : start + child.size;
      if (child.id !== id) continue;
      yield new Element(body.subarray(start, start + child.size));
    }
  }

  child(id: number): Element {
    return this.all(id).next().value ?? new Element();
  }

  bytes(id: number): Uint8Array | undefined {
    return this.all(id).next().value?.body;
  }

  uint(id: number): number | undefined {
    const body = this.bytes(id);
    return body && body.length <= 8 ? uintAt(body, 0, body.length) : undefined;
  }

  float(id: number): number | undefined {
    const body = this.bytes(id);
    if (body?.length === 4) return viewOf(body).getFloat32(0);
    return body?.length === 8 ? viewOf(body).getFloat64(0) : undefined;
  }

  /** ASCII, without the zeros that may pad it. */
  text(id: number): string {
    return String.fromCharCode(...this.child(id).body.subarray(0, 64))
      .split("\0")[0];
  }
}
