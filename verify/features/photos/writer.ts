/** Writes HEIF files of any items, right or wrong. @module */
import { Buffer } from "node:buffer";

export interface WrittenItem {
  readonly type: string;
  readonly data?: Uint8Array;
  /** Boxes, which are all marked as essential. */
  readonly properties?: readonly Uint8Array[];
  /** By kind of reference, the items' numbers, which count from 1. */
  readonly references?: Readonly<Record<string, readonly number[]>>;
}

/** Big-endian numbers of so many `bytes` each. */
export function numbers(bytes: number, ...values: number[]): Buffer {
  const buffer = Buffer.alloc(bytes * values.length);
  values.forEach((value, i) =>
    buffer.writeUIntBE(value < 0 ? value >>> 0 : value, i * bytes, bytes)
  );
  return buffer;
}

export function box(type: string, ...parts: (Uint8Array | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part as string)));
  return Buffer.concat([numbers(4, 8 + body.length), Buffer.from(type), body]);
}

export function ispe(width: number, height: number): Buffer {
  return box("ispe", numbers(4, 0, width, height));
}

/** A grid whose tiles are the items `inputs`. */
export function grid(
  [width, height]: readonly number[],
  columns: number,
  inputs: readonly number[],
  properties: readonly Uint8Array[] = [],
): WrittenItem {
  const shape = numbers(1, 0, 0, inputs.length / columns - 1, columns - 1);
  return {
    type: "grid",
    data: Buffer.concat([shape, numbers(2, width, height)]),
    properties: [ispe(width, height), ...properties],
    references: { dimg: inputs },
  };
}

/** The first item is the primary one. Their data ends the file, in order. */
export function writeHeif(items: readonly WrittenItem[]): Buffer {
  const ftyp = box("ftyp", "heic", numbers(4, 0), "mif1");
  const data = items.map(({ data }) => data ?? new Uint8Array(0));
  const properties = items.map(({ properties }) => properties ?? []);
  const metaFor = (offset: number): Buffer => {
    let index = 0x8000;
    const infos = items.map(({ type }, i) =>
      box("infe", numbers(4, 2 << 24), numbers(2, i + 1, 0), type, "\0")
    );
    const places = data.flatMap(({ length }, i) => [
      numbers(2, i + 1, 0, 1),
      numbers(4, (offset += length) - length, length),
    ]);
    const references = items.flatMap(({ references = {} }, i) =>
      Object.entries(references).map(([kind, to]) =>
        box(
          kind,
          numbers(2, i + 1, to.length),
          ...to.map((id) => numbers(2, id)),
        )
      )
    );
    const links = properties.flatMap((list, i) => [
      numbers(2, i + 1),
      numbers(1, list.length),
      numbers(2, ...list.map(() => ++index)),
    ]);
    return box(
      "meta",
      numbers(4, 0),
      box("pitm", numbers(2, 0, 0, 1)),
      box("iinf", numbers(2, 0, 0, items.length), ...infos),
      box("iloc", numbers(2, 0, 0, 0x4400, items.length), ...places),
      box("iref", numbers(4, 0), ...references),
      box(
        "iprp",
        box("ipco", ...properties.flat()),
        box("ipma", numbers(4, 1, items.length), ...links),
      ),
    );
  };
  const start = ftyp.length + metaFor(0).length + 8;
  return Buffer.concat([ftyp, metaFor(start), box("mdat", ...data)]);
}
