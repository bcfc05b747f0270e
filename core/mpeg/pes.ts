/** The packets that transport and program streams share (ITU-T H.222.0). @module */
import { findStartCode } from "../h26x/start_codes.ts";

/** The start code, stream_id and PES_packet_length. */
export const PES_PREFIX_BYTES = 6;

/** Whether a start code with the stream_id of video lies at `at` (Table 2-22). */
export function isVideoPes(bytes: Uint8Array, at: number): boolean {
  return bytes[at + 3] >> 4 === 0xe && bytes[at + 2] === 1 &&
    bytes[at + 1] === 0 && bytes[at] === 0;
}

/** The header of a PES packet (2.4.3.6). */
export interface PesHeader {
  readonly length: number;
  /** The PTS. */
  readonly time: number | undefined;
  readonly scrambled: boolean;
  /** Whether it lacks room for the times that it announces, which then lie in the payload. */
  readonly isShort?: boolean;
}

/** Reads from the start code on. Nothing, if `bytes` end within the header. */
export function readPesHeader(bytes: Uint8Array): PesHeader | undefined {
  if (bytes.length < 9 || bytes.length < 9 + bytes[8]) return undefined;
  const timed = bytes[7] >= 0x80 && bytes[8] >= 5;
  const header = bytes.subarray(0, 9 + bytes[8]);
  // Stuffing has no start code, so a damaged length cannot hide a picture.
  const one = findStartCode(header, timed ? 4 + 5 * (bytes[7] >> 6) : 9);
  return {
    length: one < header.length ? one - 2 : one,
    time: timed ? timeAt(bytes, 9) : undefined,
    isShort: bytes[7] >= 0x80 && bytes[8] < 5 * (bytes[7] >> 6) - 5,
    scrambled: (bytes[6] & 0x30) !== 0,
  };
}

/** The same for ISO/IEC 11172-1, 2.4.3.3, which FFmpeg writes to `.mpg` files. */
export function readMpeg1PesHeader(bytes: Uint8Array): PesHeader | undefined {
  let at = PES_PREFIX_BYTES;
  while (bytes[at] === 0xff) at++;
  // STD_buffer_size.
  if (bytes[at] >> 6 === 1) at += 2;
  const timed = bytes[at] >> 5 === 1;
  const length = at + (timed ? 5 * (bytes[at] >> 4) - 5 : 1);
  if (length > bytes.length || !timed && bytes[at] !== 0x0f) return undefined;
  const time = timed ? timeAt(bytes, at) : undefined;
  return { length, time, scrambled: false };
}

function timeAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] >> 1 & 7) * 2 ** 30 +
    (bytes[at + 1] << 22 | bytes[at + 2] >> 1 << 15 | bytes[at + 3] << 7 |
      bytes[at + 4] >> 1);
}
