/** Reads the frames of each temporal unit, and keeps what their headers leave behind. @module */
import { DecodeError } from "../errors.ts";
import type { PictureHeader, SlotUse } from "../process/simple_codec.ts";
import type { FrameReader } from "../process/slot_codec.ts";
import { KEY_FRAME, NUM_REF_FRAMES } from "./constants.ts";
import { configObusOf, describeFrame } from "./description.ts";
import {
  type FrameHeader,
  readFrameHeader,
  readRepeat,
  type Slots,
} from "./frame_header.ts";
import { HeaderBits } from "./header_bits.ts";
import { type Metadata, parseMetadata } from "./metadata.ts";
import * as obus from "./obu.ts";
import {
  isSameLayout,
  type OperatingPoint,
  readSequenceHeader,
  type SequenceHeader,
} from "./sequence_header.ts";
import { readTileGroup } from "./tile_group.ts";

export interface Av1Header extends PictureHeader {
  /** The frame that is decoded, or shown again. */
  readonly frame: FrameHeader;
  /** The bytes of each tile that has come. They are views of the packet. */
  readonly tiles: readonly (Uint8Array | undefined)[];
}

export interface ReaderOptions {
  /** An `av1C` record. */
  readonly description?: Uint8Array;
  readonly operatingPoint?: number;
}

/** A frame whose tiles are being gathered. */
interface OpenFrame {
  readonly frame: FrameHeader;
  readonly slots: Slots;
  readonly tiles: (Uint8Array | undefined)[];
  readonly temporalId: number;
}

const NO_SLOTS: Slots = Array(NUM_REF_FRAMES).fill(undefined);
/** Bounds what one frame keeps of its packet. */
const MAX_USER_DATA = 64;

export class Av1Reader implements FrameReader<Av1Header> {
  readonly #operatingPoint: number;
  readonly #planMemory: (sequence: SequenceHeader) => number;
  #sequence: SequenceHeader | undefined;
  #slots = NO_SLOTS;
  /** The light levels of the sequence, and the user data of the next frame that is shown. */
  #metadata: Metadata = {};

  /** @throws {DecodeError} If the description cannot be read. */
  constructor(
    { description, operatingPoint = 0 }: ReaderOptions,
    planMemory: (sequence: SequenceHeader) => number,
  ) {
    this.#operatingPoint = operatingPoint;
    this.#planMemory = planMemory;
    if (description) this.#takeHeaders(configObusOf(description));
  }

  *read(data: Uint8Array): Iterable<Av1Header> {
    let open: OpenFrame | undefined;
    try {
      for (const obu of obus.obusOf(data)) {
        const { type } = obu;
        if (type === obus.OBU_SEQUENCE_HEADER) this.#takeSequence(obu, open);
        if (!obus.isInOperatingPoint(obu, this.#point?.idc ?? 0)) continue;
        let group = type === obus.OBU_TILE_GROUP ? obu.payload : undefined;
        if (type === obus.OBU_FRAME || type === obus.OBU_FRAME_HEADER) {
          const unfinished = open;
          open = undefined;
          if (unfinished) yield this.#close(unfinished);
          const bits = new HeaderBits(obu.payload);
          const repeat = this.#readRepeat(bits, obu);
          if (repeat) yield repeat;
          else open = this.#open(bits, obu);
          if (open && type === obus.OBU_FRAME) {
            group = obu.payload.subarray(bits.nextByte);
          }
        } else if (!group) this.#takeOther(obu);
        if (!group) continue;
        if (!open) {
          throw new DecodeError("invalid", "Tiles come without their header");
        }
        if (readTileGroup(group, open.frame.tiles, open.tiles)) {
          yield this.#close(open);
          open = undefined;
        }
      }
    } catch (error) {
      if (open) yield this.#close(open);
      throw error;
    }
    if (open) yield this.#close(open);
  }

  skip(data: Uint8Array): void {
    try {
      this.#takeHeaders(data);
    } catch (error) {
      // Damage is not reported for a packet that a seek leaves out.
      if (!(error instanceof DecodeError)) throw error;
    }
  }

  reset(): void {
    this.#slots = NO_SLOTS;
    this.#dropUserData();
  }

  /** The operating point that was asked for, or else the last one. */
  get #point(): OperatingPoint | undefined {
    const points = this.#sequence?.operatingPoints;
    return points?.[this.#operatingPoint] ?? points?.at(-1);
  }

  #takeHeaders(data: Uint8Array): void {
    for (const obu of obus.obusOf(data)) {
      if (obu.type === obus.OBU_SEQUENCE_HEADER) this.#takeSequence(obu);
      else if (obu.type === obus.OBU_METADATA) this.#takeOther(obu);
    }
    this.#dropUserData();
  }

  #takeSequence({ payload }: obus.Obu, open?: OpenFrame): void {
    const sequence = readSequenceHeader(new HeaderBits(payload));
    const last = this.#sequence;
    if (last && !isSameLayout(sequence, last)) {
      if (open) {
        throw new DecodeError(
          "invalid",
          "A new sequence begins within a frame",
        );
      }
      this.#slots = NO_SLOTS;
    }
    if (last && last.color.transfer !== sequence.color.transfer) {
      this.#metadata = {};
    }
    this.#sequence = sequence;
  }

  #takeOther({ type, payload, isCut }: obus.Obu): void {
    if (type === obus.OBU_TILE_LIST) {
      const reason = "Cannot decode AV1 with large scale tiles";
      throw new DecodeError("unsupported", reason);
    }
    if (isCut) {
      const reason = `An OBU of type ${type} is longer than its packet`;
      throw new DecodeError("truncated", reason);
    }
    if (type !== obus.OBU_METADATA) return;
    const before = this.#metadata.userData ?? [];
    const { userData, ...levels } = parseMetadata(payload);
    this.#metadata = { ...this.#metadata, ...levels };
    if (userData && before.length < MAX_USER_DATA) {
      this.#metadata = { ...this.#metadata, userData: before.concat(userData) };
    }
  }

  #dropUserData(): void {
    const { userData: _, ...lasting } = this.#metadata;
    this.#metadata = lasting;
  }

  #readRepeat(bits: HeaderBits, obu: obus.Obu): Av1Header | undefined {
    if (!this.#sequence) {
      const reason = "A frame comes before any sequence header";
      throw new DecodeError("missing-reference", reason);
    }
    const repeat = readRepeat(bits, this.#sequence, this.#slots);
    if (!repeat) return undefined;
    const { slot, frame } = repeat;
    // Showing a key frame that was hidden makes it every reference (7.21).
    const writes = frame.frameType === KEY_FRAME ? 255 : 0;
    const use = { reads: 1 << slot, writes, repeats: slot };
    const temporalId = obu.layer?.temporalId ?? 0;
    const slots = this.#slots;
    return this.#present({ frame, slots, tiles: [], temporalId }, use);
  }

  #open(bits: HeaderBits, obu: obus.Obu): OpenFrame {
    return {
      ...readFrameHeader(bits, this.#sequence!, obu, this.#slots),
      tiles: [],
      temporalId: obu.layer?.temporalId ?? 0,
    };
  }

  #close(open: OpenFrame): Av1Header {
    const { refSlots, refreshFrameFlags: writes, isShown } = open.frame;
    const reads = refSlots
      .reduce((mask, slot) => slot < 0 ? mask : mask | 1 << slot, 0);
    return this.#present(open, { reads, writes, hidden: !isShown });
  }

  /** Puts a frame in its slots (7.20), and makes its header. */
  #present(
    { frame, slots, tiles, temporalId }: OpenFrame,
    use: SlotUse,
  ): Av1Header {
    const { orderHint } = frame, reference = use.writes !== 0;
    this.#slots = slots
      .map((slot, i) => use.writes >> i & 1 ? { orderHint, frame } : slot);
    const described = describeFrame(frame, this.#point!);
    const metadata = {
      ...described.metadata,
      ...this.#metadata,
      reference,
      temporalId,
    };
    if (!use.hidden) this.#dropUserData();
    const isKey = frame.frameType === KEY_FRAME && frame.isShown &&
      use.repeats === undefined;
    return {
      ...described,
      metadata,
      type: isKey ? "I" : "P",
      reference,
      slots: use,
      memory: this.#planMemory(frame.sequence),
      frame,
      tiles,
    };
  }
}
