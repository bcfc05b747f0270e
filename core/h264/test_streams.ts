/**
 * Writes the headers of small streams, for tests of all that lies above the
 * slice data.
 *
 * @module
 */
import { makeNal, type Nal } from "./nal.ts";
import { packBits, se, ue } from "./software/test_bits.ts";

export { se, ue };

/** What a test may choose of an SPS. Strings are bits, as they are coded. */
export interface SpsSpec {
  readonly id?: number;
  readonly profile?: number;
  readonly constraints?: number;
  readonly level?: number;
  /** From chroma_format_idc to the scaling lists, for the High profiles. */
  readonly high?: string;
  readonly log2MaxFrameNum?: number;
  /** pic_order_cnt_type and its fields. By default type 0, with 6 bits. */
  readonly poc?: string;
  readonly refs?: number;
  readonly gaps?: boolean;
  readonly widthInMbs?: number;
  readonly heightInMapUnits?: number;
  readonly fields?: boolean;
  readonly crop?: readonly number[];
  readonly vui?: string;
}

/** What a test may choose of a PPS. */
export interface PpsSpec {
  readonly id?: number;
  readonly spsId?: number;
  readonly sliceGroups?: string;
  readonly redundant?: boolean;
  /** From transform_8x8_mode_flag on. */
  readonly extension?: string;
}

/** What a test may choose of a slice header. */
export interface SliceSpec {
  readonly type: "IDR" | "I" | "P" | "B" | "SP";
  readonly frameNum?: number;
  /** pic_order_cnt_lsb; absent for the other types. */
  readonly poc?: number;
  /** By default, all but B slices are of reference pictures. */
  readonly reference?: boolean;
  /** Needed if, and only if, the SPS has `fields`. */
  readonly structure?: "frame" | "top" | "bottom";
  readonly firstMb?: number;
  readonly ppsId?: number;
  readonly redundant?: number;
  /** The length of each list. */
  readonly active?: number;
  /** The ue(v) values of list 0's modification, without the end mark. */
  readonly modify?: readonly number[];
  /** The ue(v) values of adaptive marking, without the end mark. */
  readonly mmco?: readonly number[];
  /** no_output_of_prior_pics_flag and long_term_reference_flag. */
  readonly idrFlags?: string;
  /** slice_data(). */
  readonly data?: string;
  readonly log2MaxFrameNum?: number;
}

/** The bit string of u(n). */
export function u(value: number | boolean, count: number = 1): string {
  return Number(value).toString(2).padStart(count, "0");
}

/** A unit of `bits` and a stop bit, with emulation prevention. */
export function nalOf(header: number, bits: string): Nal {
  const bytes = [header];
  for (const byte of packBits(bits + "1")) {
    if (byte <= 3 && bytes.at(-1) === 0 && bytes.at(-2) === 0) bytes.push(3);
    bytes.push(byte);
  }
  return makeNal(Uint8Array.from(bytes));
}

/** An SPS, by default of Main profile and two macroblocks. */
export function sps(spec: SpsSpec = {}): Nal {
  return nalOf(
    0x67,
    u(spec.profile ?? (spec.high ? 100 : 77), 8) + u(spec.constraints ?? 0, 8) +
      u(spec.level ?? 30, 8) + ue(spec.id ?? 0) + (spec.high ?? "") +
      ue((spec.log2MaxFrameNum ?? 4) - 4) + (spec.poc ?? ue(0) + ue(2)) +
      ue(spec.refs ?? 4) + u(spec.gaps ?? false) +
      ue((spec.widthInMbs ?? 2) - 1) + ue((spec.heightInMapUnits ?? 1) - 1) +
      (spec.fields ? "00" : "1") + "1" +
      (spec.crop ? "1" + spec.crop.map(ue).join("") : "0") +
      (spec.vui ? "1" + spec.vui : "0"),
  );
}

/** A VUI that has only a bitstream restriction. */
export function reorderVui(depth: number): string {
  return "00000000 1 1" + [0, 0, 9, 9, depth, depth].map(ue).join("");
}

/** A CAVLC PPS without weights. */
export function pps(spec: PpsSpec = {}): Nal {
  return nalOf(
    0x68,
    ue(spec.id ?? 0) + ue(spec.spsId ?? 0) + "00" +
      (spec.sliceGroups ?? ue(0)) + ue(0) + ue(0) + "000" +
      se(0) + se(0) + se(0) + "00" + u(spec.redundant ?? false) +
      (spec.extension ?? ""),
  );
}

/** A slice, which by default ends with its header. */
export function slice(spec: SliceSpec): Nal {
  const { type, structure, reference = type !== "B" } = spec;
  const steps = (values?: readonly number[], end: number = 0): string =>
    values ? "1" + [...values, end].map(ue).join("") : "0";
  let bits = ue(spec.firstMb ?? 0) +
    ue({ P: 0, B: 1, I: 2, IDR: 2, SP: 3 }[type]) + ue(spec.ppsId ?? 0) +
    u(spec.frameNum ?? 0, spec.log2MaxFrameNum ?? 4);
  if (structure) bits += { frame: "0", top: "10", bottom: "11" }[structure];
  if (type === "IDR") bits += ue(0);
  if (spec.poc !== undefined) bits += u(spec.poc, 6);
  if (spec.redundant !== undefined) bits += ue(spec.redundant);
  if (type !== "IDR" && type !== "I") {
    const size = ue((spec.active ?? 1) - 1);
    const list0 = steps(spec.modify, 3);
    bits += type === "B" ? `11${size}${size}${list0}0` : `1${size}${list0}`;
  }
  if (type === "IDR") bits += spec.idrFlags ?? "00";
  else if (reference) bits += steps(spec.mmco);
  bits += type === "SP" ? se(0) + "0" + se(0) : se(0);
  bits += spec.data ?? "";
  return nalOf((reference ? 0x20 : 0) | (type === "IDR" ? 5 : 1), bits);
}
