/** The items that a `meta` box lists (ISO/IEC 14496-12, 8.11; ISO/IEC 23008-12, 9.3). @module */
import { DecodeError } from "../../../../core/errors.ts";
import { fourCcAt, uintAt } from "../../byte_reader.ts";
import { type Box, boxesIn, findBox } from "../mp4/boxes.ts";

/** An extent may take no byte of `iloc`, and a property one. A grid has 65,536 tiles at most. */
const MAX_ENTRIES = 2 ** 19;
/** The version and flags of a full box. */
const FULL = 4;

export interface Extent {
  readonly offset: number;
  /** Infinite for one that runs to the end. */
  readonly length: number;
}

export interface Property extends Box {
  /** Whether a reader that does not know it shows a wrong picture. */
  readonly essential: boolean;
}

export interface Item {
  readonly id: number;
  readonly type: string;
  readonly isEncrypted: boolean;
  /** What its extents count from. */
  origin: "file" | "idat" | "elsewhere";
  extents: Extent[];
  /** In the order in which they are applied. */
  readonly properties: Property[];
  /** The items that it is derived from. */
  inputs: number[];
  /** The items that are small copies of it. */
  readonly thumbnails: number[];
}

export interface Meta {
  readonly primary: number | undefined;
  readonly items: ReadonlyMap<number, Item>;
  readonly idat: Uint8Array;
}

/** The error for a fault that leaves no picture. `detail` is a clause. */
export function damaged(detail: string): DecodeError {
  return new DecodeError("invalid", `The HEIF file is damaged: ${detail}`);
}

/** Reads the fields of a full box, one after another. */
class Fields {
  readonly version: number;
  readonly flags: number;
  readonly #body: Uint8Array;
  #at = FULL;
  #entries = 0;

  constructor(body: Uint8Array) {
    this.#body = body;
    this.version = body[0];
    this.flags = uintAt(body, 1, 3);
  }

  take(bytes: number): number {
    return uintAt(this.#body, (this.#at += bytes) - bytes, bytes);
  }

  /** A list that its count leads, as far as the box holds it whole. */
  list<T>(countBytes: number, read: () => T): T[] {
    const list = [];
    for (let count = this.take(countBytes); count > 0; count--) {
      if (++this.#entries > MAX_ENTRIES) {
        throw damaged(`a box has more than ${MAX_ENTRIES} entries`);
      }
      const entry = read();
      if (this.#at > this.#body.length) break;
      list.push(entry);
    }
    return list;
  }
}

/** Takes the body of a `meta` box, whose boxes may come in any order. */
export function parseMeta(body: Uint8Array): Meta {
  const boxes = boxesIn(body, FULL);
  const find = (type: string): Uint8Array =>
    findBox(boxes, type) ?? new Uint8Array(0);
  const items = parseInfo(find("iinf"));
  parseLocations(find("iloc"), items);
  parseReferences(find("iref"), items);
  parseProperties(boxesIn(find("iprp")), items);
  const pitm = new Fields(find("pitm"));
  return {
    primary: pitm.version === undefined
      ? undefined
      : pitm.take(pitm.version === 0 ? 2 : 4),
    items,
    idat: find("idat"),
  };
}

function parseInfo(iinf: Uint8Array): Map<number, Item> {
  const items = new Map<number, Item>();
  for (const { type, body } of boxesIn(iinf, FULL + (iinf[0] === 0 ? 2 : 4))) {
    // Earlier versions have no type, and so are no pictures.
    if (type !== "infe" || !(body[0] >= 2)) continue;
    const idBytes = body[0] === 2 ? 2 : 4;
    const id = uintAt(body, FULL, idBytes);
    items.set(id, {
      id,
      type: fourCcAt(body, FULL + idBytes + 2),
      isEncrypted: uintAt(body, FULL + idBytes, 2) !== 0,
      origin: "file",
      extents: [],
      properties: [],
      inputs: [],
      thumbnails: [],
    });
  }
  return items;
}

function parseLocations(iloc: Uint8Array, items: Meta["items"]): void {
  const fields = new Fields(iloc), { version } = fields;
  const sizes = fields.take(2);
  const [offsetBytes, lengthBytes, baseBytes, indexBytes] = [12, 8, 4, 0]
    .map((shift) => sizes >> shift & 15);
  const idBytes = version < 2 ? 2 : 4;
  fields.list(idBytes, () => {
    const item = items.get(fields.take(idBytes));
    const method = version > 0 ? fields.take(2) & 15 : 0;
    const isExternal = fields.take(2) !== 0;
    const base = fields.take(baseBytes);
    const extents = fields.list(2, () => {
      fields.take(version > 0 ? indexBytes : 0);
      const offset = base + fields.take(offsetBytes);
      return { offset, length: fields.take(lengthBytes) || Infinity };
    });
    if (!item) return;
    item.extents = extents;
    if (method === 1) item.origin = "idat";
    else if (method > 1 || isExternal) item.origin = "elsewhere";
  });
}

function parseReferences(iref: Uint8Array, items: Meta["items"]): void {
  const idBytes = iref[0] === 0 ? 2 : 4;
  for (const { type, body } of boxesIn(iref, FULL)) {
    const from = items.get(uintAt(body, 0, idBytes));
    const room = Math.floor((body.length - idBytes - 2) / idBytes);
    const targets = (): number[] =>
      Array.from(
        { length: Math.min(uintAt(body, idBytes, 2), room) },
        (_, i) => uintAt(body, idBytes + 2 + i * idBytes, idBytes),
      );
    if (from && type === "dimg" && !from.inputs.length) from.inputs = targets();
    if (from && type === "thmb") {
      items.get(targets()[0])?.thumbnails.push(from.id);
    }
  }
}

function parseProperties(iprp: readonly Box[], items: Meta["items"]): void {
  const properties = boxesIn(findBox(iprp, "ipco"));
  for (const { body } of iprp.filter(({ type }) => type === "ipma")) {
    const fields = new Fields(body);
    const indexBytes = fields.flags & 1 ? 2 : 1;
    const essential = 1 << 8 * indexBytes - 1;
    fields.list(4, () => {
      const item = items.get(fields.take(fields.version === 0 ? 2 : 4));
      const indices = fields.list(1, () => fields.take(indexBytes));
      // An item has one entry in all, which bounds its properties.
      if (!item || item.properties.length > 0) return;
      for (const index of indices) {
        const box = properties[index % essential - 1];
        if (!box) continue;
        item.properties.push({ ...box, essential: index >= essential });
      }
    });
  }
}
