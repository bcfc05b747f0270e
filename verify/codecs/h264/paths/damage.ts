/**
 * Damage to the slices of an Annex B stream. Each slice is parsed on its own,
 * so one pass over a stream tries as many faults as it has slices.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { NalType } from "../../../../core/h264/nal.ts";
import { H264_NALS } from "../../../../core/h264/nal_syntax.ts";
import { NalReader } from "../../../../core/h26x/nal_reader.ts";

/** Replaces some bytes of a slice by others, and perhaps cuts it off there. */
export interface Edit {
  /** Modulo the bytes of the slice's payload. */
  readonly at: number;
  /** Flips these bits of the byte at that place. */
  readonly flip: number;
  /** Comes behind that byte. */
  readonly insert: readonly number[];
  /** Drops the rest of the slice. */
  readonly cut: boolean;
}

const byte = fc.nat(255);
const bit = fc.nat(7).map((n) => 1 << n);
// Random bytes seldom hold the long prefixes that reach the range checks.
const zeros = fc.constantFrom([0], [0, 0, 3], [0, 0, 3, 0], [0, 0, 3, 0, 0, 3]);
const ones = fc.nat(8).map((n) => Array<number>(n).fill(255));
const noise = fc.array(byte, { maxLength: 8 });

const edit: fc.Arbitrary<Edit> = fc.record({
  at: fc.noBias(fc.nat(1 << 20)),
  flip: fc.oneof(fc.constant(0), bit, byte),
  insert: fc.oneof(
    fc.constant([]),
    noise,
    fc.tuple(fc.oneof(zeros, ones), noise).map((parts) => parts.flat()),
  ),
  cut: fc.boolean(),
});

/** Edits for the slices of any stream, which take them in turn. */
export const edits: fc.Arbitrary<Edit[]> = fc.array(edit, {
  minLength: 1,
  maxLength: 32,
  size: "max",
});

function apply(nal: Uint8Array, { at, flip, insert, cut }: Edit): Uint8Array[] {
  const place = 1 + at % (nal.length - 1);
  return [
    nal.slice(0, place),
    Uint8Array.of(nal[place] ^ flip, ...insert),
    nal.slice(cut ? nal.length : place + 1),
  ];
}

/** A copy of `stream` with one edit in each slice. */
export function damageSlices(
  stream: Uint8Array,
  edits: readonly Edit[],
): Uint8Array {
  const nals = new NalReader(H264_NALS);
  nals.push(stream);
  nals.end();
  const parts: Uint8Array[] = [];
  let slices = 0;
  for (let nal = nals.next(); typeof nal !== "string"; nal = nals.next()) {
    const { type, data } = nal;
    const isSlice = type >= NalType.Slice && type <= NalType.IdrSlice;
    parts.push(Uint8Array.of(0, 0, 1));
    if (isSlice && data.length > 1) {
      parts.push(...apply(data, edits[slices++ % edits.length]));
    } else parts.push(data.slice());
  }
  return Buffer.concat(parts);
}
