/** Builds and hashes the bytes of tests. @module */
import { createHash } from "node:crypto";
import type { Frame } from "../../mod.ts";

/** Joins bytes. */
export function concat(...parts: ArrayLike<number>[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((n, part) => n + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** The low `count` bytes of `value`, in network byte order. */
export function bigEndian(value: number, count: number): number[] {
  return Array.from(
    { length: count },
    (_, i) => value >>> 8 * (count - 1 - i) & 255,
  );
}

/** The bytes of a text. */
export function ascii(text: string): number[] {
  return [...new TextEncoder().encode(text)];
}

/** An MD5 in hexadecimal. */
export function md5Of(data: Uint8Array | string): string {
  return createHash("md5").update(data).digest("hex");
}

/** A copy of a frame's own planes, one after another and without padding. */
export function samplesOf(frame: Frame): Uint8Array {
  const samples = new Uint8Array(frame.allocationSize());
  frame.copyTo(samples);
  return samples;
}
