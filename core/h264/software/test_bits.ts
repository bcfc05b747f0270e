/**
 * Bit strings for the tests in this folder.
 *
 * @module
 */
import { RbspReader } from "../../h26x/rbsp_reader.ts";

/** Packs a string of 0, 1 and spaces into bytes, padded with zeros. */
export function packBits(text: string): Uint8Array {
  const bytes = text.replaceAll(" ", "").match(/.{1,8}/g) ?? [];
  return Uint8Array.from(bytes, (byte) => parseInt(byte.padEnd(8, "0"), 2));
}

/** A reader at the start of a bit string. */
export function readerOf(text: string): RbspReader {
  return new RbspReader(packBits(text));
}

/** The bit string of ue(v). */
export function ue(value: number): string {
  const code = (value + 1).toString(2);
  return "0".repeat(code.length - 1) + code;
}

/** The bit string of se(v). */
export function se(value: number): string {
  return ue(value > 0 ? 2 * value - 1 : -2 * value);
}
