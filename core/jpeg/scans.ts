/**
 * Decodes the scans of an image, one after another (E.2.2).
 *
 * @module
 */
import type { DamageSink } from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import type { EntropyDecoder, Records } from "./entropy.ts";
import { decodeScan } from "./intervals.ts";
import {
  findMarker,
  Marker,
  mayFollowScan,
  nextSegment,
  type Segment,
} from "./markers.ts";
import type { Output } from "./output.ts";
import { Progression } from "./progression.ts";
import type { Image } from "./reader.ts";
import { parseScanHeader } from "./scan_header.ts";
import { smooth } from "./smoothing.ts";
import { copyOf, define } from "./table_set.ts";

/** Damage that is reported of one image. What follows is much the same. */
const MAX_REPORTS = 8;
/** After this many, nothing more is to be had from it. */
const MAX_FAULTS = 100;

/** It never throws: a scan that cannot be decoded is reported, and left out. */
export function decodeScans(
  image: Image,
  output: Output,
  entropy: EntropyDecoder,
  records: Records,
  sink: DamageSink,
): void {
  const { data, frame } = image;
  const tables = copyOf(image.tables);
  const progression = new Progression(frame);
  let reports = 0;
  const report: DamageSink = (error) => {
    if (reports++ < MAX_REPORTS || error.code === "limit") sink(error);
  };

  /** Returns where the scan ends, or at least begins. */
  const decodeOne = ({ payload, end: start }: Segment): number => {
    progression.countScan();
    const scan = parseScanHeader(payload, frame, tables);
    if (!progression.enter(scan)) {
      const reason = "A scan does not go on from where those before it stopped";
      report(new DecodeError("invalid", reason));
    }
    // A block that gives one sample needs nothing but its DC coefficient.
    const { index } = scan.components[0].component;
    if (scan.ss > 0 && output.planes[index].blockSize === 1) return start;
    const isLast = progression.isComplete;
    return decodeScan({ scan, data, start, isLast }, entropy, report);
  };

  let segment: Segment | undefined = image.firstScan;
  while (segment && segment.marker !== Marker.EOI) {
    let end = segment.end;
    try {
      if (segment.marker === Marker.SOS) {
        end = decodeOne(segment);
        if (progression.isComplete) return;
      } else define(tables, segment);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      report(error);
      if (error.code === "limit" || reports > MAX_FAULTS) return;
    }
    segment = segmentAfterScan(data, end);
  }
  if (reports > 0) return;
  // A progression may stop short on purpose, but then it has its EOI.
  if (!segment || !progression.hasAllComponents) {
    report(
      new DecodeError("truncated", "The picture ends before its last scan"),
    );
  } else smooth(frame, progression, records);
}

/** Passes the markers that only damage puts between scans. */
function segmentAfterScan(data: Uint8Array, from: number): Segment | undefined {
  let at = findMarker(data, from);
  while (
    at < data.length && data[at + 1] !== Marker.EOI &&
    !mayFollowScan(data[at + 1])
  ) at = findMarker(data, at + 2);
  return nextSegment(data, at);
}
