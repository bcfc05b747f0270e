/** The NAL units of a decoder's input, which is raw bytes or packets. @module */
import type { DecodeError } from "../../../core/errors.ts";
import type { NalSyntax, NalUnit } from "../../../core/h26x/nal.ts";
import { NalReader } from "../../../core/h26x/nal_reader.ts";
import {
  PacketReader,
  parseDescription,
  unitsOf,
} from "../../../core/h26x/packet_reader.ts";
import { limitsOf } from "../../../core/limits.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type { Ending } from "../../../core/process/process.ts";
import { type NalStreamOptions, toBytes } from "../../decode/options.ts";

/** Reads raw bytes, until a track's configuration says that packets will come. */
export class UnitInput<Unit extends NalUnit> {
  readonly #syntax: NalSyntax<Unit>;
  readonly #bytes: NalReader<Unit>;
  readonly #packets: PacketReader<Unit>;
  #reader: NalReader<Unit> | PacketReader<Unit>;
  #refusal: DecodeError | undefined;

  /** @throws {DecodeError} If the description is not the codec's record, nor Annex B. */
  constructor(syntax: NalSyntax<Unit>, options: NalStreamOptions) {
    this.#syntax = syntax;
    const limits = limitsOf(options);
    const { description } = options;
    this.#reader = this.#bytes = new NalReader(
      syntax,
      limits,
      description &&
        parseDescription(syntax, toBytes(description, "description")),
    );
    this.#packets = new PacketReader(
      (data, timestamp) =>
        syntax.makeNal(
          data.subarray(0, this.#bytes.buffer.limit),
          undefined,
          timestamp,
        ),
      limits.maxUnitBytes,
    );
  }

  /** Bytes of input that are used up. */
  get offset(): number {
    return this.#reader.offset;
  }

  /** How many bytes of each unit are kept. */
  set limit(bytes: number) {
    this.#bytes.buffer.limit = bytes;
  }

  push(bytes: Uint8Array, timestamp?: number, ends?: Ending): void {
    this.#bytes.push(bytes, timestamp, ends);
  }

  pushPacket(packet: Packet, ends: Ending): void {
    this.#packets.push(packet, ends);
  }

  /** Takes on the form of a track's packets, and gives its parameter sets. */
  configure({ description }: TrackConfig): readonly Unit[] {
    this.#reader = this.#packets;
    const parsed = description && parseDescription(this.#syntax, description);
    this.#packets.lengthSize = parsed?.lengthSize ?? 0;
    return parsed?.parameterSets ?? [];
  }

  /** The units of a packet that is not queued. */
  *unitsOf({ data }: Packet): Generator<Unit> {
    for (const unit of unitsOf(data, this.#packets.lengthSize)) {
      yield this.#syntax.makeNal(unit);
    }
  }

  end(): void {
    this.#reader.end();
  }

  reset(): void {
    this.#reader.reset();
    this.#refusal = undefined;
  }

  /** The next unit, which is valid until the next call, or a boundary. */
  next(): Unit | Ending | "end" | "needs-input" {
    const nal = this.#reader.next();
    if (nal === "end" && this.#reader === this.#bytes) {
      this.#refusal = this.#bytes.refusal;
    }
    return nal;
  }

  /** Gives, once, why the input up to the last end is not of this codec. */
  takeRefusal(): DecodeError | undefined {
    const refusal = this.#refusal;
    this.#refusal = undefined;
    return refusal;
  }
}
