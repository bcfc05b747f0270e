/** Reads the frames of each packet, and keeps what their headers leave behind. @module */
import type { PictureHeader } from "../process/simple_codec.ts";
import type { FrameReader } from "../process/slot_codec.ts";
import {
  type ConfigurationRecord,
  describeShape,
  parseRecord,
} from "./description.ts";
import {
  type FrameHeader,
  type FrameShape,
  parseFrameHeader,
  shapeIn,
} from "./frame_header.ts";
import { framesOf } from "./superframe.ts";

/** A frame with data of its own, and what it takes from the one before. */
export interface CodedFrame extends FrameHeader {
  /** Counts the frames, so that a back end can tell that it missed one. */
  readonly number: number;
  /** UsePrevFrameMvs (7.2.6). */
  readonly usesPreviousVectors: boolean;
  /** Whether LastFrameType is KEY_FRAME. */
  readonly followsKey: boolean;
}

export interface Vp9Header extends PictureHeader {
  /** Absent where a frame is shown again. */
  readonly frame?: CodedFrame;
}

/** Gives the bytes that a decoder needs, once it has seen this frame too. */
export type MemoryPlanner = (frame: FrameHeader) => number;

export class Vp9Reader implements FrameReader<Vp9Header> {
  readonly #record: ConfigurationRecord;
  readonly #planMemory: MemoryPlanner;
  #slots: (FrameShape | undefined)[] = Array(8).fill(undefined);
  #last: CodedFrame | undefined;
  #memory = 0;
  #count = 0;
  /** Whether every frame since the key frame has been error resilient. */
  #isResilient = false;

  constructor(description: Uint8Array | undefined, planMemory: MemoryPlanner) {
    this.#record = parseRecord(description);
    this.#planMemory = planMemory;
  }

  *read(data: Uint8Array): Iterable<Vp9Header> {
    for (const bytes of framesOf(data)) {
      const header = parseFrameHeader(bytes, {
        slots: this.#slots,
        last: this.#last,
      });
      yield typeof header === "number"
        ? this.#repeat(header)
        : this.#take(header);
    }
  }

  reset(): void {
    this.#slots.fill(undefined);
    this.#last = undefined;
  }

  #repeat(slot: number): Vp9Header {
    return {
      ...describeShape(shapeIn(this.#slots, slot), this.#record),
      type: "P",
      reference: false,
      slots: { reads: 1 << slot, writes: 0, repeats: slot },
      memory: this.#memory,
    };
  }

  #take(header: FrameHeader): Vp9Header {
    const last = this.#last;
    const { profile, width, height, color, refreshFrameFlags: writes } = header;
    const frame: CodedFrame = {
      ...header,
      number: ++this.#count,
      usesPreviousVectors: !header.isIntra && !header.isErrorResilient &&
        last?.width === width && last.height === height && last.isShown,
      followsKey: last?.isKey ?? false,
    };
    const shape = { profile, width, height, color };
    this.#slots = this.#slots.map((old, i) => writes >> i & 1 ? shape : old);
    this.#last = { ...frame, partitions: [] };
    this.#memory = this.#planMemory(header);
    this.#isResilient = header.isKey ||
      this.#isResilient && header.isErrorResilient;
    // The next frame takes this one's vectors and probabilities, unless it is error
    // resilient. That is assumed only if all frames so far were, as in a video call
    // with temporal layers.
    const reference = writes !== 0 || !this.#isResilient;
    const described = describeShape(shape, this.#record);
    return {
      ...described,
      metadata: { ...described.metadata, reference },
      type: header.isKey ? "I" : "P",
      reference,
      slots: {
        reads: header.refFrameIdx.reduce((mask, slot) => mask | 1 << slot, 0),
        writes,
        hidden: !header.isShown,
      },
      memory: this.#memory,
      frame,
    };
  }
}
