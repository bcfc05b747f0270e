/** Traces the NAL units of HEVC that hold no slice segment of the base layer. @module */
import { inRange } from "../../../core/errors.ts";
import { BitReader, ifParsable } from "../../../core/h26x/bit_reader.ts";
import { HEADER_BYTES, type Nal, NalType } from "../../../core/hevc/nal.ts";
import { parsePps, parsePpsIds } from "../../../core/hevc/pps.ts";
import { parseSps } from "../../../core/hevc/sps.ts";
import { parseVps } from "../../../core/hevc/vps.ts";
import { HeaderBits, ppsWithoutSps, rbsp } from "../header_bits.ts";
import { seiRbsp } from "../sei_framing.ts";
import { nothingMore, stopBitOf, trailingBits } from "../trailing_bits.ts";
import type { Entries, Unit } from "../unit.ts";
import { HEVC_MESSAGES, type SeiContext } from "./sei.ts";

/** Table 7-1, and the two unspecified types that Dolby Vision uses. */
export const UNIT_NAMES: Readonly<Record<number, string>> = {
  ...["TRAIL", "TSA", "STSA", "RADL", "RASL"].flatMap((
    name,
  ) => [`${name}_N`, `${name}_R`]),
  16: "BLA_W_LP",
  17: "BLA_W_RADL",
  18: "BLA_N_LP",
  19: "IDR_W_RADL",
  20: "IDR_N_LP",
  21: "CRA_NUT",
  32: "VPS",
  33: "SPS",
  34: "PPS",
  35: "access unit delimiter",
  36: "end of sequence",
  37: "end of bitstream",
  38: "filler data",
  39: "prefix SEI",
  40: "suffix SEI",
  62: "unspecified (Dolby Vision's metadata)",
  63: "unspecified (Dolby Vision's enhancement layer)",
};

/** The flags of the extensions that the parsers do not read. */
const UNREAD_EXTENSION =
  /^vps_extension_flag|_(multilayer|3d|scc)_extension_flag|_extension_4bits/;

/** Whether a unit that is no segment of the base layer may begin an access unit (7.4.2.4.4). */
export function precedesPicture({ type, layerId }: Nal): boolean {
  return layerId === 0 &&
    (type >= NalType.Vps && type <= NalType.Delimiter ||
      type === NalType.PrefixSei ||
      type >= 41 && type <= 44 || type >= 48 && type <= 55);
}

/** The start of any unit, and its header (7.3.1.2). */
export function* nalHeader(unit: Unit): Entries {
  yield unit.start;
  const bits = new HeaderBits(unit, unit.nal.data);
  yield* bits.parse(() => {
    bits.u("forbidden_zero_bit", 1, 0);
    bits.u("nal_unit_type", 6);
    bits.u("nuh_layer_id", 6);
    inRange("nuh_temporal_id_plus1", bits.u("nuh_temporal_id_plus1", 3), 1, 7);
  });
  yield* bits.problem("fault");
}

/** All of such a unit. `headersOnly` leaves out the data of other layers' segments. */
export function* otherUnit(
  unit: Unit<Nal>,
  context: SeiContext,
  headersOnly: boolean,
): Entries {
  yield* nalHeader(unit);
  const { type, layerId, data } = unit.nal;
  switch (layerId === 0 && type) {
    case NalType.Vps:
      return yield* parameterSet(unit, "vps", parseVps);
    case NalType.Sps:
      return yield* parameterSet(unit, "sps", parseSps);
    case NalType.Pps: {
      const ids = ifParsable(() =>
        parsePpsIds(new BitReader(data, HEADER_BYTES))
      );
      const sps = ids && context.spsOf(ids.spsId);
      if (sps) {
        return yield* parameterSet(unit, "pps", (bits) => parsePps(bits, sps));
      }
      return yield* ppsWithoutSps(unit, parsePpsIds);
    }
    case NalType.PrefixSei:
    case NalType.SuffixSei:
      return yield* seiRbsp(unit, HEVC_MESSAGES, context);
    case NalType.Delimiter:
      return yield* rbsp(unit, false, (bits) => bits.u("pic_type", 3));
    case NalType.Filler:
      yield* unit.run("ff_byte", 8, stopBitOf(unit) & ~7);
      return yield* trailingBits(unit);
    case NalType.EndOfSequence:
    case NalType.EndOfBitstream:
      return yield* nothingMore(unit);
  }
  if (!headersOnly || type >= NalType.Vps) {
    yield* unit.run("rbsp_byte", 8, 8 * unit.bytes.length, 0);
  }
}

/** A parameter set. What an extension flag announces may go on to the stop bit. */
function* parameterSet(
  unit: Unit,
  kind: "vps" | "sps" | "pps",
  parser: (bits: BitReader) => unknown,
): Entries {
  let extended = false;
  const bits = new HeaderBits(unit);
  let result: unknown;
  for (const element of bits.parse(() => result = parser(bits))) {
    extended ||= element.value !== 0 && UNREAD_EXTENSION.test(element.name);
    yield element;
  }
  yield* bits.problem(kind !== "vps" && !result ? "fault" : "warning");
  if (bits.error) return yield* unit.unparsed();
  if (extended) {
    yield* unit.run(`${kind}_extension_data_flag`, 1, stopBitOf(unit));
  }
  yield* trailingBits(unit);
}
