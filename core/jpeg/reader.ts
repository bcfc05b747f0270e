/**
 * Reads a packet's segments up to its first scan.
 *
 * @module
 */
import type { HeaderReader, PictureHeader } from "../process/simple_codec.ts";
import { colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import { DecodeError } from "../errors.ts";
import { type Hints, readHints, turnOf } from "./application.ts";
import { type FrameHeader, parseFrameHeader } from "./frame_header.ts";
import {
  findImage,
  isFrameHeader,
  Marker,
  nextSegment,
  type Segment,
} from "./markers.ts";
import { type Output, planOutput } from "./output.ts";
import { parseScanHeader } from "./scan_header.ts";
import {
  define,
  emptyTables,
  overlay,
  type TableSet,
  typicalTables,
} from "./table_set.ts";

/** What lies between an SOI and its EOI. */
export interface Image {
  readonly data: Uint8Array;
  readonly frame: FrameHeader;
  readonly hints: Hints;
  /** Its first SOS segment, and the tables that are in force there. */
  readonly firstScan: Segment;
  readonly tables: TableSet;
}

export interface JpegHeader extends PictureHeader {
  /** One image, or two fields, the top one first. */
  readonly images: readonly Image[];
  readonly output: Output;
}

/** The most bytes that decoding takes. */
export type MemoryEstimate = (frame: FrameHeader, output: Output) => number;

/** By how much to reduce a picture of this upright size: 1, 2, 4 or 8. */
export type Downscale = (width: number, height: number) => number;

/** Chroma samples lie midway between luma samples, both ways. */
const CENTRED = 1;

export class JpegReader implements HeaderReader<JpegHeader> {
  readonly #downscale: Downscale;
  readonly #memory: MemoryEstimate;
  /** Those of the images so far, for an abbreviated one (B.4). */
  #inherited: TableSet = typicalTables();
  /** What stands in for Huffman tables that are left out. */
  #defaults: TableSet = typicalTables();

  constructor(downscale: Downscale, memory: MemoryEstimate) {
    this.#downscale = downscale;
    this.#memory = memory;
  }

  read(data: Uint8Array): JpegHeader | undefined {
    // An empty packet is how a container marks a dropped frame.
    if (data.length === 0) return undefined;
    const first = this.#readImage(data);
    if (!first) return undefined;
    const { frame, hints } = first;
    const images = this.#withSecondField(first);
    const { width } = frame, height = frame.height * images.length;
    const turn = turnOf(hints.orientation);
    const downscale = turn.rotation % 180 === 0
      ? this.#downscale(width, height)
      : this.#downscale(height, width);
    const output = planOutput(frame, hints, downscale, images.length);
    const { pixelAspectRatio } = hints;
    const isYcbcr = output.model === "ycbcr" || output.model === "grey";
    return {
      images,
      output,
      width: output.width,
      height: output.height,
      format: output.format,
      // Code points of H.273. JFIF names a matrix and a range, and nothing else.
      colorSpace: colorSpaceOf(
        hints.primaries ?? UNSPECIFIED,
        UNSPECIFIED,
        isYcbcr ? 5 : 0,
        true,
      ),
      jfif: isYcbcr,
      ...turn,
      metadata: {
        coded: { width, height, x: 0, y: 0 },
        ...downscale > 1 && { downscale },
        ...pixelAspectRatio && { pixelAspectRatio },
        ...output.format !== "I444" && { chromaLocation: CENTRED },
        fieldOrder: images.length > 1 ? hints.fieldOrder! : "progressive",
        fieldCount: 2,
      },
      type: "I",
      reference: false,
      codecString: "jpeg",
      profile: frame.process,
      unsupported: frame.unsupported,
      memory: this.#memory(frame, output),
    };
  }

  reset(): void {}

  /** Nothing, if it only specifies tables (B.5). */
  #readImage(data: Uint8Array): Image | undefined {
    const isAtSoi = data[0] === 0xff && data[1] === Marker.SOI;
    const start = isAtSoi ? 0 : findImage(data, 0);
    if (start === data.length) {
      throw new DecodeError("invalid", "A JPEG picture has no SOI marker");
    }
    const own = emptyTables();
    const hints: Hints = {};
    let frameSegment: Segment | undefined;
    let segment = nextSegment(data, start + 2);
    for (
      ;
      segment?.marker !== Marker.SOS;
      segment = nextSegment(data, segment.end)
    ) {
      if (segment?.marker === Marker.EOI && !frameSegment) {
        this.#defaults = overlay(this.#defaults, own);
        this.#inherited = overlay(this.#inherited, own);
        return undefined;
      }
      if (!segment || segment.marker === Marker.EOI) {
        const reason = "A JPEG picture ends before its first scan";
        throw new DecodeError("truncated", reason);
      }
      if (isFrameHeader(segment.marker)) frameSegment ??= segment;
      define(own, segment);
      readHints(hints, segment);
    }
    if (!frameSegment) {
      throw new DecodeError("invalid", "A scan comes before any frame header");
    }
    const frame = parseFrameHeader(frameSegment, data, segment.end);
    // A frame with quantisation tables but no Huffman tables is Motion JPEG, and
    // means the typical ones, whatever the frame before it used.
    const isAbbreviated = own.quantisation.length === 0;
    const { quantisation, huffman } = this.#inherited;
    const tables = overlay({
      quantisation,
      huffman: isAbbreviated ? huffman : this.#defaults.huffman,
      restartInterval: 0,
    }, own);
    this.#inherited = tables;
    if (!frame.unsupported) parseScanHeader(segment.payload, frame, tables);
    return { data, frame, hints, firstScan: segment, tables };
  }

  /** A capture card puts both fields of a frame in one packet. */
  #withSecondField(first: Image): Image[] {
    const { data, frame, hints, firstScan } = first;
    if (!hints.fieldOrder) return [first];
    const start = findImage(data, firstScan.end);
    if (start === data.length) return [first];
    let second;
    try {
      second = this.#readImage(data.subarray(start));
    } catch (error) {
      // The first field is still a picture.
      if (!(error instanceof DecodeError)) throw error;
    }
    if (JSON.stringify(second?.frame) !== JSON.stringify(frame)) return [first];
    const fields = [{ ...first, data: data.subarray(0, start) }, second!];
    return hints.fieldOrder === "top-first" ? fields : fields.reverse();
  }
}
