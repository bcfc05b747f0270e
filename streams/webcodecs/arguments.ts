/** Converts and checks arguments, as Web IDL does for a browser. @module */
import { quoted } from "../../core/errors.ts";

/** Bytes, in any of the forms that WebCodecs takes. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** Throws a `TypeError` that gives the rule which an argument breaks. */
export function refuse(name: string, rule: string, value: unknown): never {
  throw new TypeError(
    `Cannot use ${name} as it must be ${rule}: received ${quoted(value)}`,
  );
}

/** Gives a class's objects the `Symbol.toStringTag` of a browser's. */
export function setClassString(
  { prototype }: { readonly prototype: object },
  value: string,
): void {
  const property = { value, configurable: true };
  Object.defineProperty(prototype, Symbol.toStringTag, property);
}

/** An `[EnforceRange]` integer, of which a fraction is dropped. */
export function integer(
  name: string,
  value: unknown,
  min: number = -Number.MAX_SAFE_INTEGER,
  max: number = Number.MAX_SAFE_INTEGER,
): number {
  const number = Math.trunc(Number(value)) + 0;
  if (number >= min && number <= max) return number;
  return refuse(name, `a number in ${min}..${max}`, value);
}

/** A member of an enumeration. */
export function oneOf<T>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  return refuse(name, `one of ${choices.join(", ")}`, value);
}

/** A width and a height, which are given together or not at all. */
export function optionalSize(
  name: string,
  width: unknown,
  height: unknown,
): [number, number] | undefined {
  if (width === undefined && height === undefined) return undefined;
  return [
    integer(`${name}Width`, width, 1, 2 ** 32 - 1),
    integer(`${name}Height`, height, 1, 2 ** 32 - 1),
  ];
}

/** A duration in microseconds, or `null` if there is none. */
export function optionalDuration(value: unknown): number | null {
  return value === undefined ? null : integer("duration", value, 0);
}

/** "Parse Rotation": the nearest quarter turn, from 0 to 270. */
export function quarterTurns(rotation: number = 0): number {
  if (!Number.isFinite(+rotation)) refuse("rotation", "finite", rotation);
  return (Math.round(rotation / 90) % 4 + 4) % 4 * 90;
}

/** A view of a buffer source. A detached one is a `TypeError` too. */
export function viewOf(name: string, value: Bytes): Uint8Array {
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  const tag = Object.prototype.toString.call(value);
  if (tag.endsWith("ArrayBuffer]")) return new Uint8Array(value);
  return refuse(name, "an ArrayBuffer or a view of one", tag);
}

/**
 * Bytes that the caller can no longer change: moved if their buffer is in
 * `transfer`, else copied. All of `transfer` is detached.
 *
 * @throws {DOMException} `DataCloneError`, if a buffer is listed twice or is
 * detached already.
 */
export function takeBytes(
  bytes: Uint8Array,
  transfer: readonly ArrayBuffer[] = [],
): Uint8Array {
  if (transfer.length === 0) return bytes.slice();
  const moves = transfer.includes(bytes.buffer as ArrayBuffer);
  const copy = moves ? undefined : bytes.slice();
  // Runtimes differ in what their `structuredClone` makes of these two cases.
  if (new Set(transfer).size < transfer.length || transfer.some(isDetached)) {
    throw new DOMException(
      "Cannot transfer a buffer that is listed twice, or is detached",
      "DataCloneError",
    );
  }
  const moved = structuredClone(moves ? bytes : undefined, {
    transfer: [...transfer],
  });
  return moved ?? copy!;
}

function isDetached(buffer: ArrayBuffer): boolean {
  try {
    // Node 20 lacks `detached`.
    new Uint8Array(buffer, 0, 0);
    return false;
  } catch {
    return true;
  }
}
