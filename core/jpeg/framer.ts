/**
 * Cuts single files, concatenated frames and multipart bodies into images.
 *
 * It steps over segments by their lengths, so a thumbnail inside one is no
 * boundary. An image ends at its EOI, and one without that at the next SOI, at
 * its Content-Length, or at the end of the input.
 *
 * @module
 */
import type {
  CodedPacket,
  DamageSink,
  Framer,
} from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import { pastLimit } from "../limits.ts";
import { AttachmentFilter, type Gap } from "./attachments.ts";
import {
  findImage,
  findMarker,
  hasSegment,
  isApplication,
  isFrameHeader,
  Marker,
  mayFollowScan,
  segmentEnd,
} from "./markers.ts";
import {
  BOUNDARY_BYTES,
  isBoundaryAt,
  MAX_PART_HEAD,
  partHeadAtEnd,
} from "./multipart.ts";
import { InputWindow } from "./window.ts";

/** An image whose end has not been found. Offsets count over the whole input. */
interface OpenImage {
  readonly start: number;
  readonly gap: Gap;
  /** Where its Content-Length says that it ends. */
  readonly declaredEnd: number;
  /** Nf if one scan could code the whole frame, else more than any Ns. */
  components: number;
  /** Which markers have segments: any, those between scans, or none. */
  phase: "headers" | "scans" | "last-scan";
}

/** No image is shorter: its frame and scan headers alone have this many bytes. */
const MIN_IMAGE_BYTES = 25;

export class JpegFramer implements Framer {
  readonly #maxBytes: number;
  readonly #report: DamageSink;
  #window = new InputWindow();
  #filter = new AttachmentFilter();
  #image: OpenImage | undefined;
  /** The first byte that has not been looked at. */
  #at = 0;
  /** Of the bytes since the last image, the first that is still held. */
  #gapStart = 0;
  /** Whether those no longer held were more than padding. */
  #gapHasData = false;
  /** Where the gap has the scan header of an image whose start was lost. */
  #strayScan: number | undefined;
  /** Segments that begin before this have been searched for an SOI. */
  #searched = 0;
  /** Whether the last packet was too short to be an image. */
  #followsFragment = false;
  #ending = false;
  #hasFrames = false;

  constructor(maxBytes: number, report: DamageSink) {
    this.#maxBytes = maxBytes;
    this.#report = report;
  }

  push(bytes: Uint8Array): void {
    this.#window.push(bytes);
  }

  end(): void {
    this.#ending = true;
  }

  reset(): void {
    this.#window = new InputWindow();
    this.#filter = new AttachmentFilter();
    this.#image = this.#strayScan = undefined;
    this.#at = this.#gapStart = this.#searched = 0;
    this.#ending = this.#gapHasData = false;
    this.#hasFrames = this.#followsFragment = false;
  }

  next(): CodedPacket | undefined {
    for (;;) {
      const image = this.#image ??= this.#findStart();
      let end = image && this.#findEnd(image);
      if (end === undefined) {
        if (this.#window.advance(this.#firstNeeded())) continue;
        if (!this.#ending) return undefined;
        if (!image) return void (this.#ending = false);
        end = this.#window.end;
      }
      const packet = this.#close(image!, end);
      if (packet) return packet;
    }
  }

  /** Lets go of what no packet and no part head can need. */
  #firstNeeded(): number {
    const recent = this.#at - MAX_PART_HEAD;
    if (this.#image) {
      const { start } = this.#image;
      return recent - start > this.#maxBytes ? recent : start;
    }
    if (recent > this.#gapStart) {
      this.#gapHasData ||= hasData(this.#window.view(this.#gapStart, recent));
      this.#gapStart = recent;
    }
    return this.#gapStart;
  }

  #findStart(): OpenImage | undefined {
    const { bytes, base } = this.#window;
    // A marker is judged with the byte behind it.
    let at = findMarker(bytes, this.#at - base);
    for (; at + 2 < bytes.length; at = findMarker(bytes, at + 2)) {
      // Amid other data, it takes the next marker to tell an SOI from chance.
      const isSure = bytes[at + 2] === 0xff || base + at === 0;
      if (bytes[at + 1] === Marker.SOI && isSure) return this.#open(base + at);
      if (bytes[at + 1] === Marker.SOS && bytes[at + 2] === 0) {
        this.#strayScan ??= base + at;
      }
    }
    this.#at = Math.max(this.#at, base + bytes.length - 2);
    return undefined;
  }

  #open(start: number): OpenImage {
    const between = this.#window.view(this.#gapStart, start);
    const head = partHeadAtEnd(between);
    const isBlank = !this.#gapHasData && !hasData(between);
    const byteOffset = this.#strayScan;
    if (
      byteOffset !== undefined && this.#hasFrames && !this.#filter.followsPhoto
    ) {
      const reason = "A picture is lost, as its SOI marker is missing";
      this.#report(new DecodeError("invalid", reason, { byteOffset }));
    }
    this.#strayScan = undefined;
    this.#gapHasData = false;
    this.#at = start + 2;
    return {
      start,
      gap: head ? "part-head" : isBlank ? "blank" : "other",
      declaredEnd: start + Math.max(2, head?.contentLength ?? Infinity),
      components: Infinity,
      phase: "headers",
    };
  }

  /** The offset behind the image, if the bytes so far show it. */
  #findEnd(image: OpenImage): number | undefined {
    const { bytes, base } = this.#window;
    for (;;) {
      const at = findMarker(bytes, this.#at - base), marker = bytes[at + 1];
      const isSegment = image.phase === "headers"
        ? hasSegment(marker)
        : image.phase === "scans" && mayFollowScan(marker);
      const hasLength = isSegment && at + 4 <= bytes.length;
      const end = hasLength ? segmentEnd(bytes, at) : at + 2;
      if (this.#endsAsDeclared(image, base + end)) return image.declaredEnd;
      if (marker === Marker.EOI) return base + end;
      // All else is judged with the byte behind it.
      if (end >= bytes.length || isSegment && !hasLength) {
        this.#at = Math.max(this.#at, base + Math.min(at, bytes.length - 1));
        return undefined;
      }
      if (marker === Marker.SOI && bytes[end] === 0xff) {
        return this.#endBefore(image, base + at);
      }
      if (isSegment) {
        const inner = this.#imageInSegment(at, end);
        if (inner !== undefined) return this.#endBefore(image, inner);
        enterSegment(image, bytes.subarray(at, end));
      }
      this.#at = base + end;
    }
  }

  /** Content-Length is often wrong, so it holds only if a boundary follows. */
  #endsAsDeclared({ declaredEnd }: OpenImage, reached: number): boolean {
    const { bytes, base } = this.#window;
    const isDue = declaredEnd < reached &&
      declaredEnd + BOUNDARY_BYTES > this.#at;
    return isDue && declaredEnd >= base &&
      isBoundaryAt(bytes, declaredEnd - base);
  }

  /**
   * If an image is cut off inside its tables, their length reaches into the next
   * image. That shows when no marker follows. Application data may hold a
   * thumbnail, so it is not searched.
   */
  #imageInSegment(at: number, end: number): number | undefined {
    const { bytes, base } = this.#window;
    const marker = bytes[at + 1];
    if (bytes[end] === 0xff || isApplication(marker)) return undefined;
    if (base + at < this.#searched) return undefined;
    this.#searched = base + end;
    const inner = findImage(bytes.subarray(0, end + 1), at + 2);
    return inner < end ? base + inner : undefined;
  }

  /** The end of an image that runs into the next, which may have a part head. */
  #endBefore({ start }: OpenImage, next: number): number {
    const from = Math.max(start + 2, next - MAX_PART_HEAD);
    return next - (partHeadAtEnd(this.#window.view(from, next))?.size ?? 0);
  }

  #close({ start, gap }: OpenImage, end: number): CodedPacket | undefined {
    this.#image = undefined;
    this.#at = this.#gapStart = end;
    if (end - start > this.#maxBytes) {
      const subject = `A picture of ${end - start} bytes`;
      const location = { byteOffset: start };
      this.#report(
        pastLimit(subject, "maxUnitBytes", this.#maxBytes, location),
      );
      return undefined;
    }
    // A doubled SOI is no damage, and a run of fragments is reported once.
    const isFragment = end - start < MIN_IMAGE_BYTES;
    if (end - start === 2 || isFragment && this.#followsFragment) {
      return undefined;
    }
    this.#followsFragment = isFragment;
    const data = this.#window.view(start, end);
    if (!this.#filter.isFrame(data, start, gap)) return undefined;
    this.#hasFrames = true;
    return { data, byteOffset: start };
  }
}

function enterSegment(image: OpenImage, segment: Uint8Array): void {
  const marker = segment[1];
  if (marker === Marker.SOS) {
    const isOnly = image.phase === "headers" && segment[4] >= image.components;
    image.phase = isOnly ? "last-scan" : "scans";
  } else if (isFrameHeader(marker) && marker < Marker.SOF2) {
    image.components = segment[9];
  }
}

/** Whether there is more than padding and line breaks. */
function hasData(bytes: Uint8Array): boolean {
  return bytes.some((byte) =>
    byte !== 0 && byte !== 0xff && byte !== 0x0a && byte !== 0x0d
  );
}
