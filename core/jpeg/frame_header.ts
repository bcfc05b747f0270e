/**
 * The frame header (B.2.2), and the sizes that follow from it (A.1.1, A.2).
 *
 * @module
 */
import { DecodeError, inRange } from "../errors.ts";
import {
  expectBytes,
  findMarker,
  isRestart,
  Marker,
  type Segment,
  word,
} from "./markers.ts";

export interface Component {
  /** Its place in the frame header. */
  readonly index: number;
  /** Ci */
  readonly id: number;
  /** The sampling factors Hi and Vi. */
  readonly h: number;
  readonly v: number;
  /** Tqi */
  readonly quantisation: number;
}

export interface FrameHeader {
  /** The coding process. */
  readonly process: "Baseline" | "Extended" | "Progressive" | "Lossless";
  /** What keeps it from being decoded. */
  readonly unsupported?: string;
  /** X and Y. */
  readonly width: number;
  readonly height: number;
  readonly components: readonly Component[];
  readonly hMax: number;
  readonly vMax: number;
  /** The MCUs of an interleaved scan. */
  readonly mcusAcross: number;
  readonly mcusDown: number;
}

const PROCESSES = ["Baseline", "Extended", "Progressive", "Lossless"] as const;

/**
 * `data` is searched from `firstScan` on if the height is left to a DNL segment.
 *
 * @throws {DecodeError} If it is malformed.
 */
export function parseFrameHeader(
  { marker, payload }: Segment,
  data: Uint8Array,
  firstScan: number,
): FrameHeader {
  expectBytes("SOF", payload, 6);
  const count = inRange("Nf", payload[5], 1, 255);
  expectBytes("SOF", payload, 6 + 3 * count);
  const width = inRange("the width X", word(payload, 3), 1, 65535);
  const height = word(payload, 1) || linesOfFirstScan(data, firstScan);
  const components = Array.from({ length: count }, (_, index): Component => {
    const at = 6 + 3 * index;
    const h = inRange("the sampling factor H", payload[at + 1] >> 4, 1, 4);
    const v = inRange("the sampling factor V", payload[at + 1] & 15, 1, 4);
    const quantisation = inRange("Tq", payload[at + 2], 0, 3);
    // The factors of a lone component mean nothing (A.2.2).
    const factors = count > 1 ? { h, v } : { h: 1, v: 1 };
    return { index, id: payload[at], ...factors, quantisation };
  });
  const hMax = Math.max(...components.map(({ h }) => h));
  const vMax = Math.max(...components.map(({ v }) => v));
  return {
    process: PROCESSES[marker & 3],
    unsupported: unsupportedTool(marker, payload[0], count),
    width,
    height,
    components,
    hMax,
    vMax,
    mcusAcross: Math.ceil(width / (8 * hMax)),
    mcusDown: Math.ceil(height / (8 * vMax)),
  };
}

/** The blocks that hold samples of a component, without those that fill an MCU. */
export function blocksOf(
  { width, height, hMax, vMax }: FrameHeader,
  { h, v }: Component,
): { across: number; down: number } {
  return {
    across: Math.ceil(width * h / (8 * hMax)),
    down: Math.ceil(height * v / (8 * vMax)),
  };
}

/** The low bits of an SOF marker name the process (Table B.1). */
function unsupportedTool(
  marker: number,
  precision: number,
  components: number,
): string | undefined {
  if (marker === Marker.SOF55) return "JPEG-LS coding";
  if (marker === Marker.DHP || marker & 4) return "hierarchical coding";
  if ((marker & 3) === 3) return "lossless coding";
  if (marker & 8) return "arithmetic coding";
  if (precision === 12) return "12-bit samples";
  inRange("the precision P", precision, 8, 8);
  if (components === 2 || components > 4) return `${components} components`;
}

/** NL of the DNL segment that ends the first scan (B.2.5). */
function linesOfFirstScan(data: Uint8Array, from: number): number {
  let at = findMarker(data, from);
  while (isRestart(data[at + 1])) at = findMarker(data, at + 2);
  if (data[at + 1] === Marker.DNL && at + 6 <= data.length) {
    return inRange("the height NL", word(data, at + 4), 1, 65535);
  }
  throw new DecodeError(
    "invalid",
    "Cannot tell the height, as the frame header has 0 and no DNL segment ends the first scan",
  );
}
