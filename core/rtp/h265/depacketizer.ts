/** The payload format of H.265 (RFC 7798). @module */
import { H265_SYNTAX, readSps } from "../../framing/h265_syntax.ts";
import { NalDepacketizer } from "../h26x/depacketizer.ts";
import {
  type AggregateLayout,
  forEachAggregated,
  FU_END,
  FU_START,
  hasStartCode,
  leadingUnits,
  unitsOfParameter,
} from "../h26x/payload.ts";
import { Likeness, type Recognition } from "../likeness.ts";
import { uint16 } from "../packet.ts";
import type { RtpTrack, Size, UnitSink } from "../types.ts";

/** The packet types that are not NAL unit types (4.4). */
const AGGREGATE = 48;
const FRAGMENT = 49;
const CONTENT_INFORMATION = 50;

const PLAIN: AggregateLayout = { start: 2, before: 0, after: 0 };
/** With DONL before the first size, and DOND before the others. */
const NUMBERED: AggregateLayout = { start: 4, before: 1, after: 0 };

/** See `Recognition`. */
export const H265_RECOGNITION: Recognition = {
  judge(payload): number {
    if (hasStartCode(payload, 0)) {
      return Math.max(0, ...leadingUnits(payload).map(ofNal));
    }
    payload = unwrap(payload);
    const type = typeOf(payload);
    if (type === FRAGMENT && payload[2] & FU_START) {
      const head = [...headerOf(payload), ...payload.subarray(3, 8)];
      return ofNal(Uint8Array.from(head));
    }
    if (type === FRAGMENT) return ofNal(headerOf(payload));
    if (type !== AGGREGATE) return ofNal(payload);
    // Only the SDP tells whether there are numbers among the units.
    let most: number = Likeness.Possible;
    forEachAggregated(payload, PLAIN, (nal) => {
      most = Math.max(most, ofNal(nal));
    });
    return most;
  },
  suffices: ({ packets, possible }) => possible >= 0.9 * packets,
};

/** The payload inside a PACI packet (4.4.4), which has its type and PHSsize. */
function unwrap(payload: Uint8Array): Uint8Array {
  const start = 2 + (uint16(payload, 2) >> 4 & 31);
  if (payload[0] >> 1 !== CONTENT_INFORMATION || start + 2 > payload.length) {
    return payload;
  }
  const inner = payload.slice(start);
  inner.set([payload[2] & 0xfe | payload[0] & 1, payload[1]]);
  return inner;
}

/** The type of a header of the base layer (1.1.4), or else -1. */
function typeOf(bytes: Uint8Array): number {
  const valid = (bytes[0] & 0x81) === 0 && bytes[1] >= 1 && bytes[1] <= 7;
  return valid ? bytes[0] >> 1 : -1;
}

function ofNal(nal: Uint8Array): number {
  const type = typeOf(nal);
  if (type < 0) return Likeness.None;
  if (H265_SYNTAX.opensSequence(nal)) return Likeness.Proof;
  const intra = H265_SYNTAX.isIntra(nal);
  if (intra && H265_SYNTAX.isOrigin(nal)) return Likeness.Key;
  const used = intra || type <= 9 || type >= 32 && type <= 40;
  return used ? Likeness.Possible : Likeness.None;
}

/** The header of the unit that a fragment is of (4.4.3). */
function headerOf(payload: Uint8Array): Uint8Array {
  return Uint8Array.of(payload[0] & 0x81 | (payload[2] & 63) << 1, payload[1]);
}

/** 7.1. Some cameras put all sets into the parameter of H.264. */
function declaredSets({ parameters }: RtpTrack): Uint8Array[] {
  return ["sprop-vps", "sprop-sps", "sprop-pps", "sprop-parameter-sets"]
    .flatMap((name) => unitsOfParameter(parameters?.[name]));
}

/** The size by an SPS among the first few sets of the SDP. */
export function h265SizeOf(track: RtpTrack): Size | undefined {
  return declaredSets(track).slice(0, 8).map(readSps).find(Boolean);
}

/** See `Depacketizer`. */
export class H265Depacketizer extends NalDepacketizer {
  /** Whether packets have decoding order numbers, which only the SDP tells. */
  readonly #numbered: boolean;

  constructor(track: RtpTrack, emit: UnitSink) {
    const [distance, units] = ["sprop-max-don-diff", "sprop-depack-buf-nalus"]
      .map((name) => parseInt(track.parameters?.[name] ?? "") || 0);
    const depth = units > 0 ? units : distance;
    super({ syntax: H265_SYNTAX, sets: declaredSets(track), depth }, emit);
    this.#numbered = distance > 0;
  }

  protected judge(payload: Uint8Array): number {
    return H265_RECOGNITION.judge(payload);
  }

  protected read(payload: Uint8Array, timestamp: number): void {
    payload = unwrap(payload);
    const type = payload[0] >> 1 & 63;
    if (type === AGGREGATE) this.#readAggregate(payload, timestamp);
    else if (type === FRAGMENT) this.#readFragment(payload, timestamp);
    else if (!this.#numbered) this.addUnit(payload, timestamp);
    else if (payload.length < 4) this.lose();
    else {
      // 4.4.1: DONL lies between the header and the rest.
      const nal = payload.slice(2);
      nal.set(payload.subarray(0, 2));
      this.addUnit(nal, timestamp, uint16(payload, 2));
    }
  }

  /** 4.4.2. */
  #readAggregate(payload: Uint8Array, timestamp: number): void {
    const layout = this.#numbered ? NUMBERED : PLAIN;
    let don = uint16(payload, 2);
    const fits = forEachAggregated(payload, layout, (nal, sizeAt) => {
      if (sizeAt > layout.start) don += payload[sizeAt - 1] + 1;
      this.addUnit(nal, timestamp, this.#numbered ? don : undefined);
    });
    if (!fits) this.lose();
  }

  /** 4.4.3. Only the first fragment has DONL. */
  #readFragment(payload: Uint8Array, timestamp: number): void {
    const first = (payload[2] & FU_START) !== 0;
    const numbered = first && this.#numbered;
    const start = numbered ? 5 : 3;
    if (payload.length < start) return this.lose();
    const don = numbered ? uint16(payload, 3) : undefined;
    if (first) this.beginFragments(headerOf(payload), timestamp, don);
    this.addFragment(payload.subarray(start), (payload[2] & FU_END) !== 0);
  }
}
