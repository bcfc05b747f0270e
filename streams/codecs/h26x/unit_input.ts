/** The NAL units of a decoder's input, which is raw bytes or packets. @module */
import type { DecodeError } from "../../../core/errors.ts";
import { parseDescription } from "../../../core/h264/description.ts";
import { makeNal, type Nal } from "../../../core/h264/nal.ts";
import { NalReader } from "../../../core/h26x/nal_reader.ts";
import { PacketReader, unitsOf } from "../../../core/h26x/packet_reader.ts";
import { limitsOf } from "../../../core/limits.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type { Ending } from "../../../core/process/process.ts";
import { type NalStreamOptions, toBytes } from "../../decode/options.ts";

/** Reads raw bytes, until a track's configuration says that packets will come. */
export class UnitInput {
  readonly #bytes: NalReader;
  readonly #packets: PacketReader<Nal>;
  #reader: NalReader | PacketReader<Nal>;
  #refusal: DecodeError | undefined;

  /** @throws {DecodeError} If the description is not an avcC record, nor Annex B. */
  constructor(options: NalStreamOptions) {
    const limits = limitsOf(options);
    const { description } = options;
    this.#reader = this.#bytes = new NalReader(
      limits,
      description && parseDescription(toBytes(description, "description")),
    );
    this.#packets = new PacketReader(
      (data, timestamp) =>
        makeNal(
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
  configure({ description }: TrackConfig): readonly Nal[] {
    this.#reader = this.#packets;
    const parsed = description && parseDescription(description);
    this.#packets.lengthSize = parsed?.lengthSize ?? 0;
    return parsed?.parameterSets ?? [];
  }

  /** The units of a packet that is not queued. */
  *unitsOf({ data }: Packet): Generator<Nal> {
    for (const unit of unitsOf(data, this.#packets.lengthSize)) {
      yield makeNal(unit);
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
  next(): Nal | Ending | "end" | "needs-input" {
    const nal = this.#reader.next();
    if (nal === "end" && this.#reader === this.#bytes) {
      this.#refusal = this.#bytes.refusal;
    }
    return nal;
  }

  /** Gives, once, why the input up to the last end is not H.264. */
  takeRefusal(): DecodeError | undefined {
    const refusal = this.#refusal;
    this.#refusal = undefined;
    return refusal;
  }
}
