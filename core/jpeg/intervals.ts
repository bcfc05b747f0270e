/**
 * Decodes a scan by restart intervals (E.2.3), and finds its place again after
 * damage.
 *
 * @module
 */
import type { DamageSink } from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import {
  type EntropyDecoder,
  FAULT_CODEWORD,
  FAULT_RUN,
  FAULT_SIZE,
  type Outcome,
} from "./entropy.ts";
import { findMarker, isRestart, Marker, mayFollowScan } from "./markers.ts";
import type { Scan } from "./scan_header.ts";

/** A scan, and where its entropy-coded data begins. */
export interface CodedScan {
  readonly scan: Scan;
  readonly data: Uint8Array;
  readonly start: number;
  /** Whether no other can follow, so that only EOI ends it. */
  readonly isLast: boolean;
}

/**
 * Reports only the first damage, as a picture may have thousands of intervals.
 *
 * @returns The offset at which to look for the next marker.
 */
export function decodeScan(
  { scan, data, start, isLast }: CodedScan,
  entropy: EntropyDecoder,
  report: DamageSink,
): number {
  const total = scan.mcusAcross * scan.mcusDown;
  const size = scan.restartInterval || total;
  const intervals = Math.ceil(total / size);
  let reported = false;
  const reportOnce = (mcu: number, reason: string, cut: boolean): void => {
    if (reported) return;
    reported = true;
    const message = `Cannot decode a scan as ${cut ? "the data ends" : reason}`;
    const code = cut ? "truncated" : "invalid";
    report(new DecodeError(code, message, { macroblock: mcu }));
  };

  entropy.beginScan(scan);
  for (let interval = 0, at = start;;) {
    const first = interval * size, count = Math.min(size, total - first);
    let end = findMarker(data, at);
    const segment = withoutFill(data, at, end);
    const outcome = entropy.decodeInterval(segment, first, count);
    const flaw = flawOf(outcome, scan);
    if (flaw) {
      const mcu = first + Math.min(outcome.mcus, count - 1);
      reportOnce(mcu, flaw, outcome.fault !== 0 && end === data.length);
    }
    if (interval + 1 === intervals) return end;

    let next: number | undefined;
    for (;; end = findMarker(data, end + 2)) {
      const marker = data[end + 1];
      if (
        end === data.length || marker === Marker.EOI ||
        !isLast && mayFollowScan(marker)
      ) {
        reportOnce(first + count, "it ends early", end === data.length);
        return end;
      }
      if (marker === Marker.RST0 + interval % 8) {
        next = interval + 1;
        break;
      }
      reportOnce(first + count, `RST${interval % 8} is missing`, false);
      next = resynchronise(data, end, interval, intervals, !flaw);
      if (next !== undefined) break;
    }
    interval = next;
    at = end + 2;
  }
}

/** Any number of X'FF' may precede a marker (B.1.1.2). */
function withoutFill(data: Uint8Array, start: number, end: number): Uint8Array {
  while (end > start && data[end - 1] === 0xff) end--;
  return data.subarray(start, end);
}

/** What shows an interval to be damaged, if anything does. */
export function flawOf(outcome: Outcome, { se }: Scan): string | undefined {
  const { fault, bitsLeft, padding } = outcome;
  if (fault === FAULT_CODEWORD) return "a Huffman codeword is invalid";
  if (fault === FAULT_RUN) return `a run of zeros passes coefficient ${se}`;
  if (fault === FAULT_SIZE) return "a coefficient has too many bits";
  if (fault) return "an entropy-coded segment ends early";
  // Cameras do leave stray bytes behind a segment, but pad its last byte first.
  // Without that padding, the decoder has lost step with the data.
  const isPadded = padding === 0 || padding === (1 << bitsLeft % 8) - 1;
  if (bitsLeft >= 8 && !isPadded) return "data is left over behind an MCU";
}

/**
 * Judges a marker that is not the RST that should end `interval`, by the marker
 * after it. `isSound` says that the interval ended exactly here.
 *
 * @returns The interval that it starts, or nothing if damage made it up.
 */
function resynchronise(
  data: Uint8Array,
  at: number,
  interval: number,
  intervals: number,
  isSound: boolean,
): number | undefined {
  const marker = data[at + 1], following = data[findMarker(data, at + 2) + 1];
  const ahead = (rst: number): number => (rst - Marker.RST0 - interval) & 7;
  // The right one is still to come, or this is the right one with a wrong number.
  if (isRestart(following) && ahead(following) === 0) return undefined;
  if (isRestart(following) && ahead(following) === 1) return interval + 1;
  const next = interval + 1 + ahead(marker);
  const isConfirmed = isRestart(marker) && next < intervals &&
    (!isRestart(following) || ahead(following) > ahead(marker));
  if (isConfirmed) return next;
  return isSound && isRestart(marker) ? interval + 1 : undefined;
}
