/** sei_rbsp(), and the messages whose syntax is the same in H.264 and HEVC. @module */
import { endsBefore } from "../../core/h26x/bit_reader.ts";
import type { TraceEntry, TraceProblem } from "./entries.ts";
import { HeaderBits } from "./header_bits.ts";
import { stopBitOf, trailingBits } from "./trailing_bits.ts";
import type { Entries, Unit } from "./unit.ts";

interface Message<Context> {
  readonly name: string;
  /** Reads its fields. `false` says that the rest cannot be, without its SPS. */
  readonly parse?: (bits: HeaderBits, context: Context) => false | void;
  /** The name of the bytes that fill the rest of it. */
  readonly rest?: string;
}

/** By payloadType. `Context` has the parameter sets that they may depend on. */
export type Messages<Context> = Readonly<Record<number, Message<Context>>>;

/** The SPSs that messages may depend on. */
export interface SeiContextOf<Sps> {
  /** That of the messages' picture. */
  readonly active: Sps | undefined;
  spsOf(id: number): Sps | undefined;
}

/** pan_scan_rect(). The codecs differ in its last element, which `readEnd` reads. */
export function panScanRect(
  readEnd: (bits: HeaderBits) => unknown,
): Message<unknown> {
  const parse = (bits: HeaderBits): void => {
    bits.ue("pan_scan_rect_id");
    if (bits.flag("pan_scan_rect_cancel_flag")) return;
    const count = bits.ue("pan_scan_cnt_minus1", 0, 2) + 1;
    for (let i = 0; i < count; i++) {
      for (const side of ["left", "right", "top", "bottom"]) {
        bits.at(i).se(`pan_scan_rect_${side}_offset`);
      }
    }
    readEnd(bits);
  };
  return { name: "pan_scan_rect", parse };
}

export const SHARED_MESSAGES: Messages<unknown> = {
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
export function* seiRbsp<Context>(
  unit: Unit,
  messages: Messages<Context>,
  context: Context,
): Entries {
  const nameOf = (type: number): string =>
    `payloadType ${type} ${messages[type]?.name ?? ""}`.trimEnd();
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
    yield* seiPayload(unit, messages[type], payload, context);
    if (payload.length < size) return yield cutShort(unit, "sei_payload");
  }
  yield* trailingBits(unit);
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
function* seiPayload<Context>(
  unit: Unit,
  message: Message<Context> | undefined,
  payload: Uint8Array,
  context: Context,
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
