/** What seeking needs to know about a sample, in any codec. @module */
import type {
  HeaderReader,
  PictureHeader,
} from "../../core/process/simple_codec.ts";
import { DecodeError } from "../../core/errors.ts";
import { parseAvcC } from "../../core/h264/length_prefixed.ts";
import { type Bitstream, loadKit } from "../codecs/kits.ts";
import { isSlice, packetOf, splitUnits } from "../codecs/h264/inspector.ts";

/** A sample of a video track. */
export interface Packet {
  /** In microseconds. */
  readonly timestamp: number;
  /** Its NAL units, each from its header byte on; in other codecs, all of it. */
  readonly units: readonly Uint8Array[];
  /**
   * Whether decoding can start here: at once, or with whole pictures only after
   * a gradual refresh.
   */
  readonly entry: "intra" | "refresh" | undefined;
  /** Whether another picture may be predicted from it. */
  readonly reference: boolean;
  /** In Ogg, the headers of its link. A link's packets share the one array. */
  readonly headers?: readonly Uint8Array[];
  /** Why packets may be missing before it. */
  readonly loss?: DecodeError;
}

/** No frame is reordered by more than 16 frames, which may be 32 packets. */
export const MAX_REORDERED_PACKETS = 32;

/** Makes packets of a track's samples. */
export class Unpacker {
  readonly bitstream: Bitstream;
  /** Theora's, which a container keeps apart. */
  readonly headers: Uint8Array | undefined;
  /** The avcC record whose parameter sets went out last. */
  record: Uint8Array | undefined;
  /** Of the lengths of NAL units, or 0 for start codes. */
  lengthSize = 0;
  readonly #reader: HeaderReader<PictureHeader> | undefined;

  private constructor(
    bitstream: Bitstream,
    headers: Uint8Array | undefined,
    reader: HeaderReader<PictureHeader> | undefined,
  ) {
    this.bitstream = bitstream;
    this.headers = headers;
    this.#reader = reader;
  }

  /** Loads what it takes to tell a key frame of `bitstream`. */
  static async open(
    bitstream: Bitstream,
    headers?: Uint8Array,
  ): Promise<Unpacker> {
    const reader = bitstream === "h264" || bitstream === "jpeg"
      ? undefined
      : (await loadKit(bitstream)).createReader({ description: headers });
    return new Unpacker(bitstream, headers, reader);
  }

  /** Whether a packet has any coded picture data. */
  hasPicture({ units }: Packet): boolean {
    return this.bitstream === "h264" ? units.some(isSlice) : units.length > 0;
  }

  /**
   * Judges a sample by its content: some muxers call every sample a key frame.
   * `record` is the avcC record that goes with it, or parameter sets with start
   * codes.
   */
  unpack(
    data: Uint8Array,
    timestamp: number,
    markedAsKey: boolean,
    record?: Uint8Array,
  ): Packet {
    if (this.bitstream === "h264") {
      const sets = this.#parameterSets(record);
      const units = sets.concat(splitUnits(data, this.lengthSize));
      return packetOf(timestamp, units, markedAsKey);
    }
    // An empty sample is a dropped frame, but Theora repeats the last for it.
    const units = data.length > 0 || this.bitstream === "theora" ? [data] : [];
    const { type, reference } = this.#inspect(units[0]) ??
      { type: "P", reference: true };
    const entry = type === "I" ? "intra" : undefined;
    return { timestamp, units, entry, reference };
  }

  #parameterSets(record: Uint8Array | undefined): Uint8Array[] {
    if (!record || record === this.record) return [];
    const parsed = record[0] === 0 ? undefined : parseAvcC(record);
    this.record = record;
    this.lengthSize = parsed?.lengthSize ?? 0;
    return parsed?.parameterSets.map((nal) => nal.data) ??
      splitUnits(record, 0);
  }

  #inspect(
    data: Uint8Array | undefined,
  ): Pick<PictureHeader, "type" | "reference"> | undefined {
    // A later JPEG frame may rely on the tables of an earlier one, but seldom does.
    if (!this.#reader) return data && { type: "I", reference: false };
    try {
      return data && this.#reader.read(data);
    } catch (error) {
      // The decoder will tell of it.
      if (!(error instanceof DecodeError)) throw error;
    }
  }
}
