/**
 * Checks that a trace accounts for every bit of a stream, once. It reads the
 * stream by itself, and shares no code with the trace.
 *
 * @module
 */
import assert from "node:assert/strict";
import type {
  TraceElement,
  TraceEntry,
  TraceNal,
} from "../../../streams/trace/mod.ts";

/** Elements whose codes only the tables of CAVLC can check. */
const TABLE_CODED =
  /^(coeff_token|total_zeros|run_before|coded_block_pattern)$/;

/** The bits of a NAL unit, without emulation prevention (7.3.1). */
function bitsOf(unit: Uint8Array): string {
  let bits = "";
  for (let i = 0, zeros = 0; i < unit.length; i++) {
    if (zeros < 2 || unit[i] !== 3) {
      bits += (256 + unit[i]).toString(2).slice(1);
    }
    zeros = unit[i] === 0 ? zeros + 1 : 0;
  }
  return bits;
}

/** Whether `bits` spell `value`, so that no element hides a neighbour's bits. */
function spells({ name, bits, value }: TraceElement): boolean {
  const number = parseInt(bits, 2);
  if (name === "level_prefix") return bits === "0".repeat(value) + "1";
  if (TABLE_CODED.test(name)) return true;
  if (/^time_offset($|_value)/.test(name)) {
    return BigInt.asIntN(bits.length, BigInt(number)) === BigInt(value);
  }
  if (name.startsWith("ref_idx") && bits === "0") return value === 1;
  const expGolomb = bits.length === 2 * bits.indexOf("1") + 1;
  const signed = number % 2 ? (1 - number) / 2 : number / 2;
  return value === number ||
    expGolomb && (value === number - 1 || value === signed);
}

/** Takes the entries of a raw stream at depth `"bins"`. */
export class Accounts {
  units = 0;
  slices = 0;
  elements = 0;
  bins = 0;
  /** Units that the trace said, in a warning, that it did not parse to the end. */
  excused = 0;
  readonly #stream: Uint8Array;
  readonly #open = new Map<
    number,
    { nal: TraceNal; bits: string; position: number; warned: boolean }
  >();
  readonly #isSlice: (nalType: number) => boolean;

  /** `isSlice` tells the codec's units of slice data, by default those of H.264. */
  constructor(
    stream: Uint8Array,
    isSlice = (nalType: number): boolean => nalType >= 1 && nalType <= 5,
  ) {
    this.#isSlice = isSlice;
    this.#stream = stream;
  }

  /** @throws {Error} At a gap, an overlap, or bits that are not the stream's. */
  add(entry: TraceEntry): void {
    if (entry.type === "nal") {
      const start = entry.byteOffset!;
      assert.equal(entry.nal, this.units++, "A unit is left out");
      const bits = bitsOf(this.#stream.subarray(start, start + entry.size));
      this.#open.set(entry.nal, {
        nal: entry,
        bits,
        position: 0,
        warned: false,
      });
      return;
    }
    const unit = this.#open.get(entry.nal)!;
    if (entry.type !== "element") return void (unit.warned = true);
    const { position, bits, bins, name } = entry;
    const fail = (what: string): never =>
      assert.fail(`${what}: ${JSON.stringify(entry)}`);
    if (position !== unit.position) fail(`Expected bit ${unit.position}`);
    if (!unit.bits.startsWith(bits, position)) {
      fail("These are not the stream's bits");
    }
    if (bins) {
      if (bins.map((bin) => bin.bits).join("") !== bits) {
        fail("The bins have other bits");
      }
      if (
        bins.some((bin) => bin.ctxIdx === "bypass" && bin.bits.length !== 1)
      ) fail("A bypass bin takes one bit");
    } else if (name === "rbsp_stop_one_bit" && bits === "") {
      if (unit.bits[position - 1] !== String(entry.value)) {
        fail("Not the last bit");
      }
    } else if (!spells(entry)) fail("The bits do not spell the value");
    const isSlice = this.#isSlice(unit.nal.nalType);
    if (name === "unparsed" && isSlice && !unit.warned) {
      unit.warned = this.#lostPartition(unit.nal) || fail("Bits are left over");
    }
    unit.position += bits.length;
    this.elements++;
    this.bins += bins?.length ?? 0;
  }

  /** @throws {Error} If the elements of a unit do not add up to its length. */
  close(): void {
    for (const { nal, bits, position, warned } of this.#open.values()) {
      if (warned && position < bits.length) this.excused++;
      else {
        assert.equal(position, bits.length, `The length of unit ${nal.nal}`);
        if (this.#isSlice(nal.nalType)) this.slices++;
      }
    }
  }

  /** Partition C cannot be read to its end without B. The warning for that stands in A. */
  #lostPartition({ nalType, picture }: TraceNal): boolean {
    return (nalType === 3 || nalType === 4) &&
      [...this.#open.values()].some(({ nal, warned }) =>
        warned && nal.nalType === 2 && nal.picture === picture
      );
  }
}
