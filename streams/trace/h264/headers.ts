/** Traces the NAL units that hold no slice of the base layer. @module */
import { BitReader, ifParsable } from "../../../core/h26x/bit_reader.ts";
import { NalType } from "../../../core/h264/nal.ts";
import { parsePps, parsePpsIds } from "../../../core/h264/pps.ts";
import { parseSps, type Sps } from "../../../core/h264/sps.ts";
import { HeaderBits, ppsWithoutSps, rbsp, syntax } from "../header_bits.ts";
import { H264_MESSAGES, type SeiContext } from "./sei.ts";
import { seiRbsp } from "../sei_framing.ts";
import { nothingMore, stopBitOf, trailingBits } from "../trailing_bits.ts";
import type { Entries, Unit } from "../unit.ts";

// The values of nal_unit_type that a decoder passes over (Table 7-1).
const DELIMITER = 9;
const END_OF_STREAM = 11;
const FILLER = 12;
const SPS_EXTENSION = 13;
const SLICE_EXTENSION = 20;
/** Slices of auxiliary pictures, and of the layers of SVC, MVC and 3D-AVC. */
const OTHER_SLICES = [19, SLICE_EXTENSION, 21];
/** What of a parameter set is parsed, as in `ParameterSets`. */
const MAX_SET_BYTES = 65536;

/** The lengths of the fields of G.7.3.1.1 and H.7.3.1.1. */
// deno-fmt-ignore
const SVC_HEADER = {
  idr_flag: 1, priority_id: 6, no_inter_layer_pred_flag: 1, dependency_id: 3,
  quality_id: 4, temporal_id: 3, use_ref_base_pic_flag: 1, discardable_flag: 1,
  output_flag: 1, reserved_three_2bits: 2,
};
// deno-fmt-ignore
const MVC_HEADER = {
  non_idr_flag: 1, priority_id: 6, view_id: 10, temporal_id: 3,
  anchor_pic_flag: 1, inter_view_flag: 1, reserved_one_bit: 1,
};

/** Whether units of a type belong to the picture before them (7.4.1.2.3). */
export function followsPicture(type: number): boolean {
  return type >= NalType.EndOfSequence && type <= FILLER ||
    OTHER_SLICES.includes(type);
}

/** The start of any unit, and its header (7.3.1). */
export function* nalHeader(unit: Unit): Entries {
  yield unit.start;
  const bits = new HeaderBits(unit, unit.nal.data);
  yield* bits.parse(() => {
    bits.u("forbidden_zero_bit", 1, 0);
    bits.u("nal_ref_idc", 2);
    bits.u("nal_unit_type", 5);
  });
  yield* bits.problem("fault");
}

/**
 * All of a unit that is no slice.
 *
 * @param headersOnly Leaves out the data of other layers' slices.
 */
export function* otherUnit(
  unit: Unit,
  context: SeiContext,
  headersOnly: boolean,
): Entries {
  yield* nalHeader(unit);
  const { type } = unit.nal;
  const data = unit.nal.data.subarray(0, MAX_SET_BYTES);
  switch (type) {
    case NalType.Sps:
      return yield* rbsp(unit, true, (bits) => parseSps(data, bits));
    case NalType.Pps:
      return yield* pps(unit, data, context);
    case NalType.Sei:
      return yield* seiRbsp(unit, H264_MESSAGES, context);
    case DELIMITER:
      return yield* rbsp(unit, false, (bits) => bits.u("primary_pic_type", 3));
    case SPS_EXTENSION:
      return yield* rbsp(unit, false, spsExtension);
    case FILLER:
      yield* unit.run("ff_byte", 8, stopBitOf(unit) & ~7);
      return yield* trailingBits(unit);
    case NalType.EndOfSequence:
    case END_OF_STREAM:
      return yield* nothingMore(unit);
    case NalType.SubsetSps:
      yield* syntax(unit, false, (bits) => parseSps(data, bits));
      return yield* unit.unparsed();
    case NalType.Prefix:
    case SLICE_EXTENSION:
      if (!(yield* syntax(unit, false, headerExtension))) {
        return yield* unit.unparsed();
      }
  }
  if (headersOnly && OTHER_SLICES.includes(type)) return;
  yield* unit.run("rbsp_byte", 8, 8 * unit.bytes.length, 0);
}

/** The SPS that a unit holds, if it holds a sound one. */
export function spsIn({ type, data }: Unit["nal"]): Sps | undefined {
  if (type !== NalType.Sps && type !== NalType.SubsetSps) return undefined;
  return ifParsable(() => parseSps(data));
}

function* pps(unit: Unit, data: Uint8Array, context: SeiContext): Entries {
  const ids = ifParsable(() => parsePpsIds(new BitReader(data)));
  const sps = ids && context.spsOf(ids.spsId);
  if (sps) return yield* rbsp(unit, true, (bits) => parsePps(data, sps, bits));
  yield* ppsWithoutSps(unit, parsePpsIds);
}

/** 7.3.2.1.2. */
function spsExtension(bits: BitReader): void {
  bits.ue("seq_parameter_set_id", 0, 31);
  if (bits.ue("aux_format_idc", 0, 3) !== 0) {
    const length = bits.ue("bit_depth_aux_minus8", 0, 4) + 9;
    bits.flag("alpha_incr_flag");
    bits.u("alpha_opaque_value", length);
    bits.u("alpha_transparent_value", length);
  }
  bits.flag("additional_extension_flag");
}

function headerExtension(bits: BitReader): void {
  const fields = bits.flag("svc_extension_flag") ? SVC_HEADER : MVC_HEADER;
  for (const [name, length] of Object.entries(fields)) bits.u(name, length);
}
