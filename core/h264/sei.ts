import { BitReader, ifParsable } from "./bit_reader.ts";

/** What is used of the SEI messages before a picture (Annex D). */
export interface Sei {
  /** recovery_frame_cnt, if the picture is a recovery point (D.2.8). */
  recoveryFrameCount?: number;
}

const RECOVERY_POINT = 6;
/** A recovery point comes early; vendors' data after it can be long. */
const MAX_SCANNED_BYTES = 4096;

/**
 * Adds the messages of an SEI NAL unit (7.3.2.3) to `sei`. Cameras send
 * messages that overrun their unit, so a fault only ends the reading.
 */
export function parseSei(nal: Uint8Array, sei: Sei): void {
  const bits = new BitReader(nal.subarray(0, MAX_SCANNED_BYTES));
  ifParsable(() => {
    while (bits.moreData()) {
      const type = parseByteSum(bits, "payload_type");
      const size = parseByteSum(bits, "payload_size");
      const end = bits.position + 8 * size;
      if (type === RECOVERY_POINT) {
        sei.recoveryFrameCount = bits.ue("recovery_frame_cnt", 0, 65535);
      }
      while (bits.position < end) bits.flag("sei_payload");
    }
  });
}

function parseByteSum(bits: BitReader, name: string): number {
  for (let sum = 0;; sum += 255) {
    const byte = bits.u(name, 8);
    if (byte < 255) return sum + byte;
  }
}
