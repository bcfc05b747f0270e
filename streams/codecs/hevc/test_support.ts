/** The fixtures of HEVC, and ways to edit them. @module */
import { isSegment, makeNal, NalType } from "../../../core/hevc/nal.ts";
import { SegmentReader } from "../../../core/hevc/segment_reader.ts";
import { splitAtStartCodes } from "../../../core/h26x/start_codes.ts";
import type { Outcome } from "../../../verify/codecs/hevc/properties/decode.ts";
import { BitWriter, escaped } from "../../../verify/harness/bit_writer.ts";

export {
  decode,
  drain,
} from "../../../verify/codecs/hevc/properties/decode.ts";
export { joinUnits as joined } from "../../../verify/codecs/h26x/units.ts";

export function read(name: string): Uint8Array {
  return Deno.readFileSync(
    new URL(`../../../fixtures/hevc/${name}`, import.meta.url),
  );
}

/** A NAL unit of a fixture. `poc` is that of a slice segment, and `first` its flag. */
export interface TestUnit {
  readonly data: Uint8Array;
  readonly type: number;
  readonly poc?: number;
  readonly first?: boolean;
}

export function unitsOf(name: string): TestUnit[] {
  const reader = new SegmentReader(() => {});
  return [...splitAtStartCodes(read(name))].map((data) => {
    const nal = makeNal(data), header = reader.read(nal)?.header;
    return {
      data,
      type: nal.type,
      poc: header?.pocLsb,
      first: header?.firstInPicture,
    };
  });
}

/** The units from the picture with an order count on, with all parameter sets before them. */
export function from(units: readonly TestUnit[], poc: number): TestUnit[] {
  const start = units.findIndex((unit) => unit.poc === poc);
  return units.filter(({ type }, i) =>
    i >= start || !isSegment(type) && type <= NalType.Pps
  );
}

/** A prefix SEI unit with one message. */
export function sei(type: number, write: (bits: BitWriter) => void): TestUnit {
  const bits = new BitWriter();
  write(bits);
  const payload = bits.position % 8 === 0 ? bits.bytes() : bits.finish();
  const data = Uint8Array.of(
    NalType.PrefixSei << 1,
    1,
    ...escaped([type, payload.length, ...payload, 0x80]),
  );
  return { data, type: NalType.PrefixSei };
}

/** The codes of the damage, and the types of the other events. */
export function eventsOf({ events }: Outcome): string[] {
  return events.map((event) =>
    event.type === "damage" ? event.error.code : event.type
  );
}

/** The order count of each frame, as text with a `!` if it is concealed. */
export function ordersOf({ frames }: Outcome): string {
  return frames.map(({ metadata, concealed }) =>
    `${metadata.pictureOrder}${concealed ? "!" : ""}`
  ).join(" ");
}
