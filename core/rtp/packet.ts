/** An RTP packet without its CSRC list and padding (RFC 3550, 5.1). */
export interface RtpPacket {
  readonly marker: boolean;
  readonly payloadType: number;
  readonly sequence: number;
  /** Signed, so that `a - b | 0` is the difference across a wrap. */
  readonly timestamp: number;
  readonly ssrc: number;
  readonly payload: Uint8Array;
  /** The header extension, from its profile on (5.3.1). */
  readonly extension: Uint8Array | undefined;
}

/** Enough for a JPEG's headers. A packet that waits keeps no more of an extension. */
const MAX_KEPT_EXTENSION_BYTES = 1024;

/**
 * Whether a datagram is RTCP, which may share RTP's port (RFC 5761, 4). With its
 * marker set, a payload type from 64 to 95 looks the same. If one of `tracks` has
 * it, the lengths of RTCP's parts must add up.
 */
export function isRtcp(
  bytes: Uint8Array,
  tracks?: readonly { readonly payloadType: number }[],
): boolean {
  if (bytes.length < 8 || bytes[0] >> 6 !== 2 || bytes[1] >> 5 !== 6) {
    return false;
  }
  if (!tracks?.some(({ payloadType }) => payloadType === (bytes[1] & 0x7f))) {
    return true;
  }
  let at = 0;
  while (bytes[at] >> 6 === 2 && bytes[at + 1] >> 3 === 25) {
    at += 4 + 4 * uint16(bytes, at + 2);
  }
  return at === bytes.length;
}

/** Parses a datagram that is not RTCP. The payload is a view of it. */
export function parsePacket(bytes: Uint8Array): RtpPacket | undefined {
  if (bytes.length < 12 || bytes[0] >> 6 !== 2) return undefined;
  const fixed = 12 + 4 * (bytes[0] & 15);
  const start = fixed + (bytes[0] & 0x10 && 4 + 4 * uint16(bytes, fixed + 2));
  const end = bytes.length - (bytes[0] & 0x20 ? bytes[bytes.length - 1] : 0);
  if (start > end) return undefined;
  return {
    marker: bytes[1] >= 0x80,
    payloadType: bytes[1] & 0x7f,
    sequence: uint16(bytes, 2),
    timestamp: int32(bytes, 4),
    ssrc: int32(bytes, 8) >>> 0,
    payload: bytes.subarray(start, end),
    extension: start > fixed ? bytes.subarray(fixed, start) : undefined,
  };
}

/** A packet that outlives the caller's buffer. */
export function copyOf(packet: RtpPacket): RtpPacket {
  const { payload, extension } = packet;
  return {
    ...packet,
    payload: new Uint8Array(payload),
    extension: extension &&
      new Uint8Array(extension.subarray(0, MAX_KEPT_EXTENSION_BYTES)),
  };
}

/** How far the 16-bit counter `a` is ahead of `b`, across a wrap. */
export function distance(a: number, b: number): number {
  return a - b << 16 >> 16;
}

/** Reads in network byte order. Bytes past the end count as 0. */
export function uint16(bytes: Uint8Array, offset: number): number {
  return bytes[offset] << 8 | bytes[offset + 1];
}

/** Reads in network byte order. Bytes past the end count as 0. */
export function int32(bytes: Uint8Array, offset: number): number {
  return uint16(bytes, offset) << 16 | uint16(bytes, offset + 2);
}
