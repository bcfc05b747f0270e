/**
 * Streams as lists of NAL units, with the place and range of each header field.
 *
 * @module
 */
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import { BitReader } from "../../../core/h26x/bit_reader.ts";
import { makeNal, NalType } from "../../../core/h264/nal.ts";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import { NalReader } from "../../../core/h26x/nal_reader.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import { appendNal } from "../h264/model/nal.ts";

/** A syntax element of a parameter set or slice header. */
export interface Field {
  readonly name: string;
  readonly descriptor: "u" | "ue" | "se";
  /** Its bits in the RBSP. */
  readonly start: number;
  readonly end: number;
  readonly value: number;
  /** What the parser accepts. */
  readonly min: number;
  readonly max: number;
}

export interface Unit {
  /** From the header byte on, with emulation prevention bytes. */
  readonly data: Uint8Array;
  readonly fields: readonly Field[];
  /** Whether what follows the fields starts at a byte, as CABAC data does. */
  readonly aligned?: boolean;
}

const MAX_UE = 2 ** 32 - 2;
const MAX_SE = 2 ** 31 - 1;

/** Cuts an undamaged Annex B stream into units. */
export function unitsOf(stream: Uint8Array): Unit[] {
  const nals = new NalReader(H264_NALS);
  const slices = new SliceReader(() => {});
  nals.push(stream);
  nals.end();
  const units: Unit[] = [];
  for (let nal; typeof (nal = nals.next()) === "object";) {
    const own = { ...nal, data: nal.data.slice() };
    const found = new Map<BitReader, Field[]>();
    noting(found, () => slices.read(own));
    // Only slices with CAVLC wait for partitions, and may come in numbers.
    let slice;
    for (let next; (next = slices.take());) slice = next;
    const [fields = [], ofPps] = found.values();
    // A PPS is parsed only when a slice activates it.
    const pps = units.findLastIndex(({ data, fields }) =>
      (data[0] & 31) === NalType.Pps && fields[0].value === ofPps?.[0].value
    );
    if (pps >= 0) units[pps] = { ...units[pps], fields: ofPps };
    units.push({ data: own.data, fields, aligned: slice?.header.pps.cabac });
  }
  return units;
}

/** Whether the decoder's parsers take every header. */
export function headersParse(units: readonly Unit[]): boolean {
  let damaged = false;
  const slices = new SliceReader(({ type }) => damaged ||= type === "damage");
  try {
    return units.every(({ data }) => {
      if (data.length > 0) slices.read(makeNal(data));
      return !damaged;
    });
  } catch {
    // A parser that crashes must meet the input where that counts as a failure.
    return true;
  }
}

/** Runs the decoder's own parsers, so that no field that they read is missed. */
function noting<T>(found: Map<BitReader, Field[]>, parse: () => T): T {
  type Read = (this: BitReader, name: string, ...rest: number[]) => number;
  const reads = BitReader.prototype as unknown as Record<string, Read>;
  const { flag, u, ue, se } = reads;
  let nested = false;
  const watch = (
    read: Read,
    descriptor: Field["descriptor"],
    range: (...rest: number[]) => number[],
  ): Read =>
    function (name, ...rest): number {
      if (nested) return read.call(this, name, ...rest);
      const start = this.position;
      nested = true;
      try {
        const result = read.call(this, name, ...rest);
        const [min, max] = range(...rest);
        const value = Number(result), end = this.position;
        if (!found.has(this)) found.set(this, []);
        found.get(this)!.push({
          name,
          descriptor,
          start,
          end,
          value,
          min,
          max,
        });
        return result;
      } finally {
        nested = false;
      }
    };
  Object.assign(reads, {
    flag: watch(flag, "u", () => [0, 1]),
    u: watch(u, "u", (bits, max = 2 ** bits - 1) => [0, max]),
    ue: watch(ue, "ue", (min = 0, max = MAX_UE) => [min, max]),
    se: watch(se, "se", (min = -MAX_SE, max = MAX_SE) => [min, max]),
  });
  try {
    return parse();
  } finally {
    Object.assign(reads, { flag, u, ue, se });
  }
}

/** The unit with the nearest value that a field can code. All else stays. */
export function withValue(unit: Unit, index: number, wanted: number): Unit {
  const { data, fields, aligned } = unit;
  const field = fields[index], { descriptor, start, end } = field;
  const [least, most] = descriptor === "se"
    ? [-MAX_SE, MAX_SE]
    : [0, descriptor === "ue" ? MAX_UE : 2 ** (end - start) - 1];
  const value = Math.max(least, Math.min(most, wanted));

  const rbsp = data.filter((byte, i) =>
    i > 0 && (byte !== 3 || data[i - 1] !== 0 || data[i - 2] !== 0)
  );
  const bits = new BitWriter();
  const copy = (from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      bits.flag((rbsp[i >> 3] << i % 8 & 128) > 0);
    }
  };
  copy(0, start);
  if (descriptor === "u") bits.u(end - start, value);
  else bits[descriptor](value);
  const shift = bits.position - end;
  const last = aligned ? fields.at(-1)!.end : 8 * rbsp.length;
  copy(end, last);
  while (aligned && bits.position % 8 !== 0) bits.flag(true);

  const nal: number[] = [];
  const rest = rbsp.subarray(Math.ceil(last / 8));
  appendNal(nal, data[0] >> 5, data[0] & 31, [...bits.bytes(), ...rest], false);
  return {
    data: Uint8Array.from(nal.slice(3)),
    fields: fields.map((other, i) =>
      i < index ? other : {
        ...other,
        ...i === index ? { value } : { start: other.start + shift },
        end: other.end + shift,
      }
    ),
    aligned,
  };
}
