import { ByteBuffer } from "../../byte_buffer.ts";
import { type RtpPacket, uint16 } from "../packet.ts";
import {
  type Depacketizer,
  MAX_UNIT_BYTES,
  type RtpTrack,
  type UnitSink,
} from "../types.ts";
import { Assembler } from "../h26x/assembler.ts";
import { Deinterleaver } from "../h26x/deinterleaver.ts";
import { KnownSets } from "../h26x/known_sets.ts";
import { Likeness, likenessToH264 } from "./likeness.ts";
import { forEachAggregated, FU_END, FU_START, PacketType } from "./payload.ts";

/**
 * The payload format of H.264 (RFC 6184). It goes by each packet's type and not
 * by `packetization-mode`, which cameras declare wrongly.
 */
export class H264Depacketizer implements Depacketizer {
  readonly #sets: KnownSets;
  readonly #assembler: Assembler;
  readonly #deinterleaver: Deinterleaver;
  /** The unit that fragments are going into. Empty if there is none. */
  readonly #fragments = new ByteBuffer();
  readonly #header = new Uint8Array(1);
  #fragmentTimestamp = 0;
  #fragmentDon: number | undefined;
  /** Whether the last unit had a decoding order number. */
  #interleaved = false;

  constructor(track: RtpTrack, emit: UnitSink) {
    this.#sets = new KnownSets(track);
    this.#assembler = new Assembler(this.#sets, emit);
    this.#deinterleaver = new Deinterleaver(track, this.#assembler);
  }

  opens(payload: Uint8Array): boolean {
    const needed = this.#sets.size > 1 ? Likeness.Idr : Likeness.Sps;
    return likenessToH264(payload) >= needed;
  }

  push({ payload, timestamp, marker }: RtpPacket): void {
    const type = payload[0] & 31;
    if (type === PacketType.FuA || type === PacketType.FuB) {
      this.#addFragment(payload, timestamp);
    } else if (payload.length > 0) {
      // With no packet lost, a unit that lacks its end bit is whole all the same.
      this.#endFragments(false);
      if (type < PacketType.StapA) this.#add(payload, undefined, timestamp);
      else if (type < PacketType.FuA) this.#addAggregate(payload, timestamp);
    }
    if (!marker || this.#fragments.length > 0) return;
    if (!this.#interleaved || this.#deinterleaver.inOrder) {
      this.#assembler.end();
    }
  }

  /** The head of a slice is passed on: its macroblocks beat concealed ones. */
  lose(): void {
    this.#endFragments(true);
    this.#assembler.lose();
  }

  flush(): void {
    if (this.#fragments.length > 0) this.lose();
    this.#deinterleaver.flush();
    this.#assembler.end();
  }

  /** 5.7.1 and 5.7.2. */
  #addAggregate(payload: Uint8Array, timestamp: number): void {
    const type = payload[0] & 31;
    let don = uint16(payload, 1);
    const fits = forEachAggregated(payload, (nal, fields) => {
      if (type === PacketType.StapA) this.#add(nal, undefined, timestamp);
      else if (type === PacketType.StapB) this.#add(nal, don++, timestamp);
      else {
        let offset = uint16(payload, fields + 1);
        if (type === PacketType.Mtap24) {
          offset = offset << 8 | payload[fields + 3];
        }
        this.#add(nal, don + payload[fields], timestamp + offset | 0);
      }
    });
    if (!fits) this.lose();
  }

  /** 5.8. Only the first fragment's type counts, and the reserved bit never. */
  #addFragment(payload: Uint8Array, timestamp: number): void {
    const numbered = (payload[0] & 31) === PacketType.FuB;
    const start = numbered ? 4 : 2;
    if (payload.length < start) return this.lose();
    if (payload[1] & FU_START) {
      this.#endFragments(false);
      this.#header[0] = payload[0] & 0xe0 | payload[1] & 31;
      this.#fragments.append(this.#header);
      this.#fragmentTimestamp = timestamp;
      this.#fragmentDon = numbered ? uint16(payload, 2) : undefined;
    } else if (this.#fragments.length === 0) return;
    if (this.#fragments.length + payload.length > MAX_UNIT_BYTES) {
      this.#fragments.take();
      return this.lose();
    }
    this.#fragments.append(payload.subarray(start));
    if (payload[1] & FU_END) this.#endFragments(false);
  }

  #endFragments(cut: boolean): void {
    if (this.#fragments.length === 0) return;
    const nal = this.#fragments.take();
    this.#add(nal, this.#fragmentDon, this.#fragmentTimestamp, cut);
  }

  #add(
    nal: Uint8Array,
    don: number | undefined,
    timestamp: number,
    cut: boolean = false,
  ): void {
    this.#interleaved = don !== undefined;
    if (don === undefined) this.#assembler.add(nal, timestamp, cut);
    else this.#deinterleaver.add(nal, don, timestamp, cut);
  }
}
