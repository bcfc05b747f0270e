/**
 * The syntax of SEI (7.3.2.3, D.1). A decoder picks a few fields from a few
 * messages, so the whole of it stands here, where only a trace loads it.
 *
 * @module
 */
import { endsBefore } from "../../core/h26x/bit_reader.ts";
import type { Sps } from "../../core/h264/sps.ts";
import type { TraceEntry, TraceProblem } from "./entries.ts";
import { HeaderBits } from "./header_bits.ts";
import { stopBitOf, trailingBits } from "./trailing_bits.ts";
import type { Entries, Unit } from "./unit.ts";

/** The SPSs that messages may depend on. */
export interface SeiContext {
  /** That of the messages' picture. */
  readonly active: Sps | undefined;
  spsOf(id: number): Sps | undefined;
}

interface Message {
  readonly name: string;
  /** Reads its fields. `false` says that the rest cannot be, without its SPS. */
  readonly parse?: (bits: HeaderBits, context: SeiContext) => false | void;
  /** The name of the bytes that fill the rest of it. */
  readonly rest?: string;
}

/** NumClockTS, by pic_struct (Table D-1). */
const CLOCK_TIMESTAMPS = [1, 1, 1, 2, 2, 3, 3, 2, 3];

/** By payloadType. */
const MESSAGES: Record<number, Message> = {
  0: { name: "buffering_period", parse: bufferingPeriod },
  1: { name: "pic_timing", parse: picTiming },
  2: { name: "pan_scan_rect", parse: panScanRect },
  3: { name: "filler_payload", rest: "ff_byte" },
  4: {
    name: "user_data_registered_itu_t_t35",
    parse(bits): void {
      if (bits.u("itu_t_t35_country_code", 8) !== 0xff) return;
      bits.u("itu_t_t35_country_code_extension_byte", 8);
    },
    rest: "itu_t_t35_payload_byte",
  },
  5: {
    name: "user_data_unregistered",
    // One element of 128 bits in the standard, which no number holds.
    parse(bits): void {
      for (let i = 0; i < 16; i++) bits.at(i).u("uuid_iso_iec_11578", 8);
    },
    rest: "user_data_payload_byte",
  },
  6: {
    name: "recovery_point",
    parse(bits): void {
      bits.ue("recovery_frame_cnt", 0, 65535);
      bits.flag("exact_match_flag");
      bits.flag("broken_link_flag");
      bits.u("changing_slice_group_idc", 2);
    },
  },
  47: {
    name: "display_orientation",
    parse(bits): void {
      if (bits.flag("display_orientation_cancel_flag")) return;
      bits.flag("hor_flip");
      bits.flag("ver_flip");
      bits.u("anticlockwise_rotation", 16);
      bits.ue("display_orientation_repetition_period", 0, 16384);
      bits.flag("display_orientation_extension_flag");
    },
  },
  137: {
    name: "mastering_display_colour_volume",
    parse(bits): void {
      for (let c = 0; c < 3; c++) {
        bits.at(c).u("display_primaries_x", 16);
        bits.at(c).u("display_primaries_y", 16);
      }
      bits.u("white_point_x", 16);
      bits.u("white_point_y", 16);
      bits.u("max_display_mastering_luminance", 32);
      bits.u("min_display_mastering_luminance", 32);
    },
  },
  144: {
    name: "content_light_level_info",
    parse(bits): void {
      bits.u("max_content_light_level", 16);
      bits.u("max_pic_average_light_level", 16);
    },
  },
  147: {
    name: "alternative_transfer_characteristics",
    parse: (bits) => void bits.u("preferred_transfer_characteristics", 8),
  },
};

/** sei_rbsp(). No picture depends on it, so whatever is wrong only warns. */
export function* seiRbsp(unit: Unit, context: SeiContext): Entries {
  const stopBit = stopBitOf(unit);
  while (unit.position < stopBit) {
    const type = yield* byteSum(unit, "last_payload_type_byte", nameOf);
    if (type === undefined) return;
    const size = yield* byteSum(
      unit,
      "last_payload_size_byte",
      (sum) => `payloadSize ${sum}`,
    );
    if (size === undefined) return;
    const start = unit.position / 8;
    const payload = unit.bytes.subarray(start, start + size);
    yield* seiPayload(unit, MESSAGES[type], payload, context);
    if (payload.length < size) return yield cutShort(unit, "sei_payload");
  }
  yield* trailingBits(unit);
}

function nameOf(type: number): string {
  return `payloadType ${type} ${MESSAGES[type]?.name ?? ""}`.trimEnd();
}

function cutShort(unit: Unit, name: string): TraceProblem {
  const at = { name, position: unit.position, bits: "" };
  return unit.blame("warning", endsBefore(name), at);
}

/** payloadType or payloadSize; nothing if the unit ends. */
function* byteSum(
  unit: Unit,
  name: string,
  describe: (sum: number) => string,
): Generator<TraceEntry, number | undefined> {
  for (let sum = 0;; sum += 255) {
    const byte = unit.bytes[unit.position / 8];
    if (byte === undefined) return void (yield cutShort(unit, name));
    const end = unit.position + 8;
    if (byte === 255) yield unit.element("ff_byte", byte, end);
    else {
      yield { ...unit.element(name, byte, end), note: describe(sum + byte) };
      return sum + byte;
    }
  }
}

/** sei_payload() (D.1.1). */
function* seiPayload(
  unit: Unit,
  message: Message | undefined,
  payload: Uint8Array,
  context: SeiContext,
): Entries {
  const end = unit.position + 8 * payload.length;
  if (!message) return yield* unit.run("payload_byte", 8, end, 0);
  const bits = new HeaderBits(unit, payload);
  const known = yield* bits.parse(() => message.parse?.(bits, context));
  yield* bits.problem("warning");
  if (known === false) {
    const reason = `The SPS that ${message.name} depends on has not come`;
    yield unit.problem("warning", "missing-parameter-set", reason);
  } else if (!bits.error) {
    if (message.rest) yield* unit.run(message.rest, 8, end);
    yield* unit.run(
      "bit_equal_to_one",
      1,
      Math.min(unit.position + 1, unit.nextByte),
    );
    yield* unit.zeroBits("bit_equal_to_zero");
  }
  yield* unit.unparsed(end);
}

/** D.1.2. */
function bufferingPeriod(bits: HeaderBits, context: SeiContext): false | void {
  const sps = context.spsOf(bits.ue("seq_parameter_set_id", 0, 31));
  if (!sps) return false;
  for (const { cpbCount, initialDelayLength } of sps.vui.hrds ?? []) {
    for (let i = 0; i < cpbCount; i++) {
      bits.at(i).u("initial_cpb_removal_delay", initialDelayLength);
      bits.at(i).u("initial_cpb_removal_delay_offset", initialDelayLength);
    }
  }
}

/** D.1.3. */
function picTiming(bits: HeaderBits, { active }: SeiContext): false | void {
  if (!active) return false;
  const hrd = active.vui.hrds?.at(-1);
  if (hrd) {
    bits.u("cpb_removal_delay", hrd.removalDelayLength);
    bits.u("dpb_output_delay", hrd.outputDelayLength);
  }
  if (!active.vui.picStructPresent) return;
  const count = CLOCK_TIMESTAMPS[bits.u("pic_struct", 4, 8)];
  for (let i = 0; i < count; i++) {
    if (!bits.at(i).flag("clock_timestamp_flag")) continue;
    bits.u("ct_type", 2);
    bits.flag("nuit_field_based_flag");
    bits.u("counting_type", 5);
    const full = bits.flag("full_timestamp_flag");
    bits.flag("discontinuity_flag");
    bits.flag("cnt_dropped_flag");
    bits.u("n_frames", 8);
    for (const part of ["seconds", "minutes", "hours"]) {
      if (!full && !bits.flag(`${part}_flag`)) break;
      bits.u(`${part}_value`, part === "hours" ? 5 : 6);
    }
    // E.2.2 infers 24 where there are no HRD parameters.
    const offsetLength = hrd?.timeOffsetLength ?? 24;
    if (offsetLength > 0) bits.i("time_offset", offsetLength);
  }
}

/** D.1.4. */
function panScanRect(bits: HeaderBits): void {
  bits.ue("pan_scan_rect_id");
  if (bits.flag("pan_scan_rect_cancel_flag")) return;
  const count = bits.ue("pan_scan_cnt_minus1", 0, 2) + 1;
  for (let i = 0; i < count; i++) {
    for (const side of ["left", "right", "top", "bottom"]) {
      bits.at(i).se(`pan_scan_rect_${side}_offset`);
    }
  }
  bits.ue("pan_scan_rect_repetition_period", 0, 16384);
}
