/** Checks a picture against its decoded picture hash message (D.3.20). @module */
import { md5 } from "@noble/hashes/legacy.js";
import { DecodeError } from "../../../core/errors.ts";
import { equalBytes } from "../../../core/h26x/parameter_sets.ts";
import { chromaShiftsOf } from "../../../core/hevc/sps.ts";
import type { Sps } from "../../../core/hevc/syntax.ts";
import type { Plane } from "../../../core/picture.ts";

/** Hashes the rows of pictureData, whose samples have `bytes` bytes each. */
type Method = (rows: readonly Uint8Array[], bytes: number) => Uint8Array;

/** By hash_type. Decoders ignore the others. */
const METHODS: readonly (readonly [name: string, method: Method])[] = [
  [
    "MD5",
    (rows) =>
      rows.reduce((hash, row) => hash.update(row), md5.create()).digest(),
  ],
  ["CRC", crc],
  ["checksum", checksum],
];

/** The error for the first plane that differs from `message`, if one does. */
export function checkHash(
  message: Uint8Array,
  planes: readonly Plane[],
  sps: Sps,
): DecodeError | undefined {
  if (!(message[0] in METHODS)) return undefined;
  const [name, method] = METHODS[message[0]];
  for (
    let cIdx = 0;
    cIdx < (sps.chromaFormatIdc === 0 ? 1 : 3);
    cIdx++
  ) {
    const bytes = (cIdx === 0 ? sps.bitDepthLuma : sps.bitDepthChroma) > 8
      ? 2
      : 1;
    const hash = method(rowsOf(planes[cIdx], cIdx, bytes, sps), bytes);
    const start = 1 + cIdx * hash.length;
    if (equalBytes(hash, message.subarray(start, start + hash.length))) {
      continue;
    }
    const reason = `The ${
      ["Y", "Cb", "Cr"][cIdx]
    } plane of a picture does not have the ${name} that the stream gives for it`;
    return new DecodeError("invalid", reason);
  }
}

/** The uncropped rows of a plane. One of 8 bits beside a deeper one is narrowed. */
function rowsOf(
  { data, stride }: Plane,
  cIdx: number,
  bytes: number,
  sps: Sps,
): Uint8Array[] {
  const [shiftX, shiftY] = cIdx === 0
    ? [0, 0]
    : chromaShiftsOf(sps.chromaFormatIdc);
  const stored = Math.max(sps.bitDepthLuma, sps.bitDepthChroma) > 8 ? 2 : 1;
  return Array.from({ length: sps.height >> shiftY }, (_, y) => {
    const row = data.subarray(
      y * stride,
      y * stride + (sps.width >> shiftX) * stored,
    );
    return stored === bytes ? row : row.filter((_, i) => i % 2 === 0);
  });
}

/** What the eight steps of D-24 add for each value of the register's upper byte. */
const CRC_STEPS = Uint16Array.from({ length: 256 }, (_, byte) => {
  let value = byte << 8;
  for (let i = 0; i < 8; i++) {
    value = value << 1 ^ (value & 0x8000 ? 0x1021 : 0);
  }
  return value;
});

function crc(rows: readonly Uint8Array[]): Uint8Array {
  let value = 0xffff;
  for (const row of [...rows, new Uint8Array(2)]) {
    for (const byte of row) {
      value = (value << 8 & 0xffff | byte) ^ CRC_STEPS[value >> 8];
    }
  }
  return Uint8Array.of(value >> 8, value);
}

function checksum(rows: readonly Uint8Array[], bytes: number): Uint8Array {
  let sum = 0;
  rows.forEach((row, y) => {
    for (let i = 0; i < row.length; i++) {
      const x = i >> bytes - 1;
      sum = sum + (row[i] ^ x & 255 ^ y & 255 ^ x >> 8 ^ y >> 8) | 0;
    }
  });
  return Uint8Array.of(sum >> 24, sum >> 16, sum >> 8, sum);
}
