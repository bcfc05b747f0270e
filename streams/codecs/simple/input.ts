/** From queued bytes to packets, each with the time that its bytes were given. @module */
import type {
  CodedPacket,
  Framer,
  FramingSink,
} from "../../../core/process/simple_codec.ts";
import { type AllLimits, pastLimit } from "../../../core/limits.ts";
import type { Packet } from "../../../core/process/packet.ts";
import { Queue } from "../../../core/queue.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import type { CodecTraits } from "./parts.ts";

/** Bounds the frames of a packet that are read where none is decoded. */
export const MAX_FRAMES = 64;
/** Bounds the search of one call. */
const PIECE_BYTES = 256 * 1024;
/** Bounds the times that are kept for bytes in which no picture begins. */
const MAX_STAMPS = 65536;

interface Chunk {
  bytes: Uint8Array;
  timestamp: number | undefined;
  alpha?: Uint8Array;
}

/** "packet" follows bytes that end one, and "end" is a flush. */
type Item = Chunk | "packet" | "loss" | "end";

/** The input of a decoder or a probe. */
export class PacketInput {
  /** Bytes that are used up since the last `reset`. */
  offset = 0;
  /** Absent where each chunk is a packet. */
  #framer: Framer | undefined;
  readonly #keepsEmpty: boolean;
  readonly #maxUnitBytes: number;
  readonly #report: FramingSink;
  #items = new Queue<Item>();
  /** The rest of a large chunk, or a flush that waits for the framer's last. */
  #held: Item | undefined;
  #ended = false;
  #stamps: { readonly offset: number; readonly timestamp: number }[] = [];

  constructor(
    codec: CodecTraits,
    limits: AllLimits,
    options: DecoderOptions,
    report: FramingSink,
  ) {
    this.#framer = codec.createFramer?.(limits, report, options);
    this.#keepsEmpty = codec.hasEmptyPictures ?? false;
    this.#maxUnitBytes = limits.maxUnitBytes;
    this.#report = report;
  }

  /** Queues a view of `bytes`, which is held until `next` needs input. */
  push(bytes: Uint8Array, timestamp?: number, endsPacket?: boolean): void {
    this.#items.push({ bytes, timestamp });
    if (endsPacket && this.#framer && !this.#framer.eager) {
      this.#items.push("packet");
    }
  }

  /** Queues a packet. From then on the input is packets. */
  pushPacket({ data, timestamp, alpha }: Packet): void {
    this.#framer = undefined;
    // An empty packet stands for a dropped frame, in most codecs.
    if (data.length > 0 || this.#keepsEmpty) {
      this.#items.push({ bytes: data, timestamp, alpha });
    }
  }

  /** Queues a mark, which `next` gives when it gets there. */
  mark(mark: "loss" | "end"): void {
    this.#items.push(mark);
  }

  reset(): void {
    this.#framer?.reset();
    this.#items = new Queue();
    this.#held = undefined;
    this.#ended = false;
    this.#stamps = [];
    this.offset = 0;
  }

  /** Takes a bounded step. A packet is valid until the next. */
  next(): CodedPacket | "loss" | "end" | "needs-input" | "pending" {
    const packet = this.#framer?.next();
    if (packet) return packet;
    const item = this.#held ?? this.#items.shift();
    this.#held = undefined;
    if (!item) return "needs-input";
    if (typeof item === "object") return this.#feed(item) ?? "pending";
    if (item === "loss" || this.#ended && item === "end") return item;
    this.#framer?.end();
    this.#ended = true;
    if (item === "end") this.#held = item;
    return "pending";
  }

  /** Where a packet lies. An offset within a container's payload would mislead. */
  locate({ byteOffset }: CodedPacket): number | undefined {
    return this.#framer && byteOffset;
  }

  /** The time that was given for the first picture to begin with this packet. */
  takeTimestamp({ byteOffset }: CodedPacket): number | undefined {
    const later = this.#stamps.findIndex(({ offset }) => offset > byteOffset);
    return this.#stamps.splice(0, later < 0 ? Infinity : later).pop()
      ?.timestamp;
  }

  #feed({ bytes, timestamp, alpha }: Chunk): CodedPacket | undefined {
    const { offset } = this;
    if (timestamp !== undefined) {
      if (this.#stamps.push({ offset, timestamp }) > MAX_STAMPS) {
        this.#stamps.splice(0, MAX_STAMPS / 2);
      }
    }
    if (this.#framer) {
      const piece = bytes.subarray(0, PIECE_BYTES);
      if (bytes.length > PIECE_BYTES) {
        this.#held = {
          bytes: bytes.subarray(PIECE_BYTES),
          timestamp: undefined,
        };
      }
      this.offset += piece.length;
      this.#ended = false;
      return void this.#framer.push(piece);
    }
    this.offset += bytes.length;
    if (bytes.length <= this.#maxUnitBytes) {
      return { data: bytes, alpha, byteOffset: offset };
    }
    const subject = `A picture of ${bytes.length} bytes`;
    this.#report(pastLimit(subject, "maxUnitBytes", this.#maxUnitBytes));
  }
}
