/**
 * A failing case as JSON text. It holds the value and not its seed, so that it
 * outlives any change to a generator.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Address } from "./registry.ts";

const FORMAT = "framepipe-fuzz-case";
const VERSION = 1;

/** The folder whose cases the tests replay. */
export const CASES: URL = new URL("cases/", import.meta.url);

export interface SavedCase extends Address {
  /** What went wrong when it was found. */
  readonly failure: string;
  readonly value: unknown;
}

export function saveCase(saved: SavedCase): string {
  const { target, property, failure, value } = saved;
  const whole = { format: FORMAT, version: VERSION, target, property, failure };
  return JSON.stringify({ ...whole, value }, encode, 2) + "\n";
}

/** @throws {TypeError} If the text is not a case of a known version. */
export function loadCase(text: string): SavedCase {
  const { format, version, ...saved } = JSON.parse(text, decode) ?? {};
  if (format === FORMAT && version === VERSION) return saved;
  throw new TypeError(
    `Cannot load a case that is not ${FORMAT} version ${VERSION}: received ${format} version ${version}`,
  );
}

/** Tags what JSON would lose. It looks at `this`, as a `Buffer` has `toJSON`. */
function encode(this: Record<string, unknown>, key: string): unknown {
  const value = this[key];
  if (value instanceof Uint8Array) {
    return { $deflated: deflateRawSync(value).toString("base64") };
  }
  return value === undefined && Array.isArray(this) ? { $absent: true } : value;
}

function decode(
  _key: string,
  value: { $deflated?: string; $absent?: true } | null,
): unknown {
  if (value?.$deflated === undefined) return value?.$absent ? undefined : value;
  return new Uint8Array(inflateRawSync(Buffer.from(value.$deflated, "base64")));
}
