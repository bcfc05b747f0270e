/** Reads the headers of a VP8 stream, frame by frame. @module */
import { colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import { DecodeError } from "../errors.ts";
import type { PictureHeader, SlotUse } from "../process/simple_codec.ts";
import type { FrameReader } from "../process/slot_codec.ts";
import { BoolDecoder, type BoolState } from "../vpx/bool_decoder.ts";
import {
  type FrameHeader,
  INITIAL,
  parseFrameHeader,
  type Persistent,
} from "./frame_header.ts";
import { parseFrameTag } from "./frame_tag.ts";

/** A frame whose macroblocks are still to be read. */
export interface Vp8Header extends PictureHeader {
  readonly version: number;
  readonly frame: FrameHeader;
  /** The first partition, and then those of the tokens, as far as they have come. */
  readonly partitions: readonly Uint8Array[];
  /** Where the macroblocks' modes begin in the first. */
  readonly modesStart: BoolState;
}

/** The bytes that a decoder needs for frames of a size. */
export type MemoryPlanner = (width: number, height: number) => number;

const [LAST, GOLDEN, ALTREF] = [0, 1, 2];
const LAST_VERSION = 3;
/** 9.2 names BT.601, which is SMPTE 170M's matrix. Browsers also record BT.709. */
const COLOR_SPACE = colorSpaceOf(UNSPECIFIED, UNSPECIFIED, 6, false);

/** Each packet is one frame. */
export class Vp8Reader implements FrameReader<Vp8Header> {
  readonly #memoryFor: MemoryPlanner;
  #size: { readonly width: number; readonly height: number } | undefined;
  #persistent: Persistent = INITIAL;

  constructor(memoryFor: MemoryPlanner) {
    this.#memoryFor = memoryFor;
  }

  *read(data: Uint8Array): Iterable<Vp8Header> {
    // An empty packet stands for a frame that the encoder dropped.
    if (data.length > 0) yield this.#readFrame(data);
  }

  reset(): void {
    this.#size = undefined;
  }

  #readFrame(data: Uint8Array): Vp8Header {
    const { version, shown, size: newSize, start, end } = parseFrameTag(data);
    const key = newSize !== undefined;
    const size = newSize ?? this.#size;
    if (!size) {
      const reason = "An inter frame comes before any key frame";
      throw new DecodeError("missing-reference", reason);
    }
    const first = data.subarray(start, end);
    const bools = new BoolDecoder(first);
    const before = key ? INITIAL : this.#persistent;
    const frame = parseFrameHeader(bools, key, before);
    if (bools.bitsPastEnd > 0) {
      throw new DecodeError("truncated", "A VP8 frame ends within its header");
    }
    if (frame.copyToGolden > 2 || frame.copyToAltref > 2) {
      const reason =
        "A VP8 frame copies a reference from buffer 3: expected 0..2";
      throw new DecodeError("invalid", reason);
    }
    this.#size = size;
    this.#persistent = frame.refreshProbabilities
      ? frame
      : { ...frame, probabilities: before.probabilities };

    const slots = slotUseOf(frame, key, shown);
    // The segment map is all that the macroblocks leave behind besides samples.
    const reference = slots.writes !== 0 ||
      frame.copyToGolden + frame.copyToAltref > 0 ||
      frame.segmentProbabilities !== undefined;
    const { width, height } = size;
    return {
      width,
      height,
      format: "I420",
      colorSpace: COLOR_SPACE,
      metadata: {
        coded: {
          width: width + 15 & ~15,
          height: height + 15 & ~15,
          x: 0,
          y: 0,
        },
        fieldOrder: "progressive",
        fieldCount: 2,
        reference,
      },
      type: key ? "I" : "P",
      reference,
      slots,
      codecString: "vp8",
      profile: `Version ${version}`,
      unsupported: version > LAST_VERSION ? `version ${version}` : undefined,
      memory: this.#memoryFor(width, height),
      version,
      frame,
      partitions: [
        first,
        ...cutPartitions(data.subarray(end), frame.partitionCount),
      ],
      modesStart: bools.state,
    };
  }
}

function slotUseOf(frame: FrameHeader, key: boolean, shown: boolean): SlotUse {
  // 9.7 leaves the order open. In libvpx, golden takes altref after altref's copy.
  const altref = [ALTREF, LAST, GOLDEN][frame.copyToAltref];
  const golden = [GOLDEN, LAST, altref][frame.copyToGolden];
  return {
    reads: key ? 0 : 1 << LAST | 1 << GOLDEN | 1 << ALTREF,
    writes: Number(frame.refreshLast) << LAST |
      Number(frame.refreshGolden) << GOLDEN |
      Number(frame.refreshAltref) << ALTREF,
    copies: [[GOLDEN, golden], [ALTREF, altref]],
    hidden: !shown,
  };
}

/** Cuts out the token partitions (9.5). If one is cut short, decoding finds that. */
function cutPartitions(data: Uint8Array, count: number): Uint8Array[] {
  let start = 3 * (count - 1);
  return Array.from({ length: count }, (_, i) => {
    const size = i < count - 1
      ? data[3 * i] | data[3 * i + 1] << 8 | data[3 * i + 2] << 16
      : data.length;
    return data.subarray(start, start += size);
  });
}
