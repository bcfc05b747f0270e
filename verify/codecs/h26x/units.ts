/**
 * Streams as lists of NAL units, with the place and range of each header field.
 *
 * @module
 */
import { BitReader } from "../../../core/h26x/bit_reader.ts";
import { splitAtStartCodes } from "../../../core/h26x/start_codes.ts";
import { BitWriter, escaped } from "../../harness/bit_writer.ts";
import type { Dice } from "../../harness/dice.ts";

/** How a header is filled up to the byte at which CABAC data starts. */
export type Alignment = "ones" | "stop-bit";

/** What damaging a stream needs to know of its codec. */
export interface UnitSyntax {
  readonly headerBytes: number;
  kindOf(data: Uint8Array): "sps" | "pps" | "slice" | undefined;
  /** A header with other fields than those of `data`. */
  drawHeader(dice: Dice, data: Uint8Array): number[];
  readonly seiHeader: readonly number[];
  /** The SEI messages that the decoder parses. */
  readonly seiTypes: readonly number[];
  /** Makes the decoder's own reader of headers. It calls `onDamage` for a bad one. */
  createReader(
    onDamage: () => void,
  ): (data: Uint8Array) => Alignment | undefined;
}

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
  /** Present if what follows the fields starts at a byte. */
  readonly aligned?: Alignment;
}

const MAX_UE = 2 ** 32 - 2;
const MAX_SE = 2 ** 31 - 1;

/** Cuts an undamaged Annex B stream into units. */
export function unitsOf(syntax: UnitSyntax, stream: Uint8Array): Unit[] {
  const read = syntax.createReader(() => {});
  const units: Unit[] = [];
  for (const unit of splitAtStartCodes(stream)) {
    const data = Uint8Array.from(unit);
    const found = new Map<BitReader, Field[]>();
    const aligned = noting(found, () => read(data));
    const [all = [], ofPps] = found.values();
    const fields = all.filter(({ name }) => !name.startsWith("alignment_bit"));
    // A PPS is parsed only when a slice activates it.
    const pps = units.findLastIndex(({ data, fields }) =>
      ofPps && syntax.kindOf(data) === "pps" &&
      fields[0]?.value === ofPps[0].value
    );
    if (pps >= 0) units[pps] = { ...units[pps], fields: ofPps };
    units.push({ data, fields, aligned });
  }
  return units;
}

/** The Annex B stream of NAL units. */
export function joinUnits(units: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(
    units.reduce((sum, { length }) => sum + 4 + length, 0),
  );
  let at = 0;
  for (const unit of units) {
    bytes[at + 3] = 1;
    bytes.set(unit, at + 4);
    at += 4 + unit.length;
  }
  return bytes;
}

/** Whether the decoder's parsers take every header. */
export function headersParse(
  syntax: UnitSyntax,
  units: readonly Unit[],
): boolean {
  let damaged = false;
  const read = syntax.createReader(() => damaged = true);
  try {
    return units.every(({ data }) => {
      if (data.length > 0) read(data);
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
export function withValue(
  { headerBytes }: UnitSyntax,
  unit: Unit,
  index: number,
  wanted: number,
): Unit {
  const { data, fields, aligned } = unit;
  const field = fields[index], { descriptor, start, end } = field;
  const [least, most] = descriptor === "se"
    ? [-MAX_SE, MAX_SE]
    : [0, descriptor === "ue" ? MAX_UE : 2 ** (end - start) - 1];
  const value = Math.max(least, Math.min(most, wanted));

  const rbsp = data.filter((byte, i) =>
    i >= headerBytes && (byte !== 3 || data[i - 1] !== 0 || data[i - 2] !== 0)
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
  const stops = aligned === "stop-bit" && bits.flag(true);
  while (aligned && bits.position % 8 !== 0) bits.flag(!stops);

  const rest = rbsp.subarray(Math.ceil((last + Number(stops)) / 8));
  const payload = escaped([...bits.bytes(), ...rest]);
  return {
    data: Uint8Array.from([...data.subarray(0, headerBytes), ...payload]),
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
