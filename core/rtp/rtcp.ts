import { int32, uint16 } from "./packet.ts";

const SENDER_REPORT = 200;
const RECEIVER_REPORT = 201;
const SOURCE_DESCRIPTION = 202;
const PAYLOAD_FEEDBACK = 206;
/** Seconds from 1900 to 1970. */
const UNIX_EPOCH = 2_208_988_800;

/** One instant on a sender's two clocks (RFC 3550, 6.4.1). */
export interface SenderReport {
  readonly ssrc: number;
  /** Milliseconds since 1970. */
  readonly wallClock: number;
  readonly timestamp: number;
}

/** The sender reports of a compound packet, up to its first invalid part. */
export function senderReportsOf(bytes: Uint8Array): SenderReport[] {
  const reports: SenderReport[] = [];
  for (let at = 0, size; bytes[at] >> 6 === 2; at += size) {
    size = 4 + 4 * uint16(bytes, at + 2);
    if (at + size > bytes.length) break;
    if (bytes[at + 1] !== SENDER_REPORT || size < 28) continue;
    const seconds = int32(bytes, at + 8);
    const fraction = int32(bytes, at + 12) >>> 0;
    // A sender without a wall clock may write zero.
    if (seconds === 0 && fraction === 0) continue;
    reports.push({
      ssrc: int32(bytes, at + 4) >>> 0,
      // Modulo 2^32, which carries over NTP's wrap in 2036.
      wallClock: 1000 * ((seconds - UNIX_EPOCH >>> 0) + fraction / 2 ** 32),
      timestamp: int32(bytes, at + 16),
    });
  }
  return reports;
}

/** An empty receiver report, and the CNAME that every compound packet must have (RFC 3550, 6.1). */
export function receiverReport(own: number): Uint8Array {
  const name = own.toString(16).padStart(8, "0");
  const bytes = new Uint8Array(28);
  bytes.set([0x80, RECEIVER_REPORT, 0, 1], 0);
  bytes.set([0x81, SOURCE_DESCRIPTION, 0, 4], 8);
  bytes.set([1, name.length, ...Array.from(name, (c) => c.charCodeAt(0))], 16);
  for (const offset of [4, 12]) {
    new DataView(bytes.buffer).setUint32(offset, own);
  }
  return bytes;
}

/** A picture loss indication (RFC 4585, 6.3.1), behind a receiver report. */
export function pictureLossIndication(own: number, media: number): Uint8Array {
  const bytes = new Uint8Array(40);
  const view = new DataView(bytes.buffer);
  bytes.set([...receiverReport(own), 0x81, PAYLOAD_FEEDBACK, 0, 2]);
  view.setUint32(32, own);
  view.setUint32(36, media);
  return bytes;
}
