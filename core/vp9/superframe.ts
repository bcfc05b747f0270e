/** Superframes (Annex B). @module */
import { DecodeError } from "../errors.ts";

/**
 * The frames of a packet. Of one that is cut short, it gives what there is.
 *
 * @throws {DecodeError} At a frame of which nothing is there.
 */
export function* framesOf(packet: Uint8Array): Generator<Uint8Array> {
  const marker = packet[packet.length - 1];
  const width = (marker >> 3 & 3) + 1, count = (marker & 7) + 1;
  const index = packet.length - 2 - count * width;
  if (marker >> 5 !== 6 || packet[index] !== marker) {
    if (packet.length > 0) yield packet;
    return;
  }
  for (let i = 0, start = 0; i < count; i++) {
    const size = packet.subarray(index + 1 + i * width).subarray(0, width)
      .reduceRight((high, byte) => 256 * high + byte);
    if (size === 0) continue;
    if (start >= index) {
      throw new DecodeError(
        "truncated",
        `Cannot find frame ${i} of a superframe, as the packet ends before it`,
      );
    }
    // An encoder may count the index as the end of the last frame.
    yield packet.subarray(start, Math.min(start + size, index));
    start += size;
  }
}
