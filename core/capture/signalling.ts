/** Finds session descriptions in RTSP, SIP and SAP. @module */

/** Headers and a body. Cameras write under 2 kB, and browsers about 10. */
export const MAX_MESSAGE_BYTES = 64 * 1024;

/** Whether bytes open with a request or a reply of RTSP or SIP. */
export function opensMessage(bytes: Uint8Array): boolean {
  return bytes[0] >= 0x41 && bytes[0] <= 0x5a &&
    /^(RTSP\/|SIP\/|[A-Z_]{3,13} (rtsps?:|sips?:|\* RTSP))/.test(
      String.fromCharCode(...bytes.subarray(0, 24)),
    );
}

/** Whether a datagram is a plain announcement of SAP (RFC 2974, 6). */
export function isAnnouncement(bytes: Uint8Array, port: number): boolean {
  return port === 9875 && (bytes[0] & 0xe7) === 0x20;
}

/** The descriptions with video in `bytes`, which may have headers around them. */
export function descriptionsIn(bytes: Uint8Array): string[] {
  const text = new TextDecoder().decode(bytes);
  // A description runs for as long as its lines have a type, or are blank.
  return text.split(/(?<=^|[\n\0])(?=v ?= ?0\s)/).flatMap((part) => {
    const end = part.search(/\n(?:RTSP\/|SIP\/|--|[A-Z_]{3,13} [a-z*])/);
    const body = end < 0 ? part : part.slice(0, end);
    return /\nm ?= ?video /i.test(body) ? body : [];
  });
}
