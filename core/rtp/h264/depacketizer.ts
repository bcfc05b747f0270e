import { H264_SYNTAX } from "../../framing/h264_syntax.ts";
import { NalType } from "../../h264/nal.ts";
import { parseSps } from "../../h264/sps.ts";
import { ifParsable } from "../../h26x/bit_reader.ts";
import { NalDepacketizer } from "../h26x/depacketizer.ts";
import {
  forEachAggregated,
  FU_END,
  FU_START,
  unitsOfParameter,
} from "../h26x/payload.ts";
import { uint16 } from "../packet.ts";
import type { RtpTrack, Size, UnitSink } from "../types.ts";
import { H264_RECOGNITION, LAYOUTS, PacketType } from "./payload.ts";

/** For a stream without `sprop-interleaving-depth`. */
const ASSUMED_DEPTH = 64;
/** An SDP may have hundreds of tracks, and an SPS that fails is slow to parse. */
const MAX_TRIED_SPS = 4;

/**
 * The payload format of H.264 (RFC 6184). It goes by each packet's type and not
 * by `packetization-mode`, which cameras declare wrongly.
 */
export class H264Depacketizer extends NalDepacketizer {
  constructor({ parameters }: RtpTrack, emit: UnitSink) {
    const depth = parseInt(parameters?.["sprop-interleaving-depth"] ?? "");
    super({
      syntax: H264_SYNTAX,
      sets: unitsOfParameter(parameters?.["sprop-parameter-sets"])
        .filter((nal) => (nal[0] & 0x9f) !== NalType.Sps || sizeOfSps(nal)),
      depth: depth >= 0 ? depth : ASSUMED_DEPTH,
    }, emit);
  }

  protected judge(payload: Uint8Array): number {
    return H264_RECOGNITION.judge(payload);
  }

  protected read(payload: Uint8Array, timestamp: number): void {
    const type = payload[0] & 31;
    if (type < PacketType.StapA) this.addUnit(payload, timestamp);
    else if (type < PacketType.FuA) this.#readAggregate(payload, timestamp);
    else if (type <= PacketType.FuB) this.#readFragment(payload, timestamp);
  }

  /** 5.7.1 and 5.7.2. */
  #readAggregate(payload: Uint8Array, timestamp: number): void {
    const type = payload[0] & 31;
    let don = uint16(payload, 1);
    const fits = forEachAggregated(payload, LAYOUTS[type], (nal, sizeAt) => {
      if (type === PacketType.StapA) this.addUnit(nal, timestamp);
      else if (type === PacketType.StapB) this.addUnit(nal, timestamp, don++);
      else {
        let offset = uint16(payload, sizeAt + 3);
        if (type === PacketType.Mtap24) {
          offset = offset << 8 | payload[sizeAt + 5];
        }
        this.addUnit(nal, timestamp + offset | 0, don + payload[sizeAt + 2]);
      }
    });
    if (!fits) this.lose();
  }

  /** 5.8. Only the first fragment's type counts, and the reserved bit never. */
  #readFragment(payload: Uint8Array, timestamp: number): void {
    const numbered = (payload[0] & 31) === PacketType.FuB;
    const start = numbered ? 4 : 2;
    if (payload.length < start) return this.lose();
    if (payload[1] & FU_START) {
      const header = Uint8Array.of(payload[0] & 0xe0 | payload[1] & 31);
      const don = numbered ? uint16(payload, 2) : undefined;
      this.beginFragments(header, timestamp, don);
    }
    this.addFragment(payload.subarray(start), (payload[1] & FU_END) !== 0);
  }
}

/** The size by the first SPS of `sprop-parameter-sets` that parses (8.1). */
export function h264SizeOf({ parameters }: RtpTrack): Size | undefined {
  return unitsOfParameter(parameters?.["sprop-parameter-sets"])
    .filter((nal) => (nal[0] & 0x9f) === NalType.Sps).slice(0, MAX_TRIED_SPS)
    .map(sizeOfSps)
    .find(Boolean);
}

function sizeOfSps(nal: Uint8Array): Size | undefined {
  return ifParsable(() => parseSps(nal).visible);
}
