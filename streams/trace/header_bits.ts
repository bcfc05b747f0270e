/** Traces what the header parsers read. @module */
import { type DecodeError, ElementError, inRange } from "../../core/errors.ts";
import { BitReader } from "../../core/h26x/bit_reader.ts";
import type { TraceEntry, TraceProblem } from "./entries.ts";
import { trailingBits } from "./trailing_bits.ts";
import { asDecodeError, type Draft, type Entries, type Unit } from "./unit.ts";

/** The elements of an array, which are only made when they are given out. */
type Run = Generator<Draft, void>;

/** A reader that takes note of each element. */
export class HeaderBits extends BitReader {
  /** The first error of a read, also if the parser went on without the element. */
  error: DecodeError | undefined;
  readonly #unit: Unit;
  /** Where in the unit `position` counts from. */
  readonly #origin: number;
  readonly #read: ({ name: string; value: number; end: number } | Run)[] = [];
  readonly #given: Draft[] = [];
  #indices = "";
  /** The element that could not be read to its end. */
  #unfinished: { name: string; end: number } | undefined;

  /** Reads the unit's RBSP; or `bytes` of the unit that begin at its position. */
  constructor(unit: Unit, bytes?: Uint8Array) {
    super(bytes ?? unit.nal.data, bytes ? 0 : unit.headerBytes);
    this.#unit = unit;
    this.#origin = bytes ? unit.position : 8 * unit.headerBytes;
  }

  override at(i: number, j?: number): this {
    this.#indices = j === undefined ? `[${i}]` : `[${i}][${j}]`;
    return this;
  }

  override flag(name: string): boolean {
    return this.u(name, 1) === 1;
  }

  override u(name: string, count: number, max: number = Infinity): number {
    if (count === 0) return 0;
    return this.#element(name, () => super.u(name, count), 0, max);
  }

  /** i(n). */
  i(name: string, count: number): number {
    const half = 2 ** (count - 1);
    return this.#element(
      name,
      () => (super.u(name, count) + half) % (2 * half) - half,
    );
  }

  override ue(name: string, min: number = 0, max?: number): number {
    return this.#element(name, () => super.ue(name), min, max);
  }

  override se(name: string, min?: number, max?: number): number {
    return this.#element(name, () => super.se(name), min, max);
  }

  override skip(name: string, length: number, size: number = 1): void {
    const start = this.#end;
    const room = 8 * this.#unit.bytes.length - start;
    const whole = Math.min(length, Math.floor(room / size));
    super.skip(name, whole, size);
    this.#read.push(this.#unit.run(name, size, this.#end, 0));
    if (whole < length) this.at(whole).u(name, size);
  }

  /**
   * Runs a parser over this reader, and gives the elements that it read.
   *
   * @returns What the parser returned; nothing if it threw `error`.
   */
  *parse<T>(parser: (bits: this) => T): Generator<Draft, T | undefined> {
    let result: T | undefined;
    try {
      result = parser(this);
    } catch (error) {
      this.error = asDecodeError(error);
    }
    for (const item of this.#read.splice(0)) {
      if (!("name" in item)) yield* item;
      else {
        this.#given.push(this.#unit.element(item.name, item.value, item.end));
        yield this.#given.at(-1)!;
      }
    }
    return result;
  }

  /** Gives the problem that `error` is, if there is one. */
  *problem(type: TraceProblem["type"]): Entries {
    const { error } = this;
    if (!error) return;
    const unit = this.#unit;
    const { position } = unit;
    const { name, end = position } = this.#unfinished ?? {};
    // A range may only be known some elements later.
    const named = error instanceof ElementError &&
      this.#given.findLast(({ name }) => name.startsWith(error.element));
    const at = name === undefined
      ? named || this.#given.at(-1)!
      : { name, position, bits: unit.bits(position, end) };
    yield unit.blame(type, error, at);
  }

  get #end(): number {
    return this.#origin + this.position;
  }

  #element(
    name: string,
    read: () => number,
    min: number = -Infinity,
    max: number = Infinity,
  ): number {
    const label = name + this.#indices;
    this.#indices = "";
    let value: number | undefined;
    try {
      value = read();
      this.#read.push({ name: label, value, end: this.#end });
      return inRange(name, value, min, max);
    } catch (error) {
      if (value === undefined) {
        this.#unfinished = { name: label, end: this.#end };
      }
      throw this.error = asDecodeError(error);
    }
  }
}

/**
 * Traces what `parser` reads, and says whether all was well. An error is a fault
 * if decoding `needs` the unit, and the parser itself cannot go on.
 */
export function* syntax(
  unit: Unit,
  needs: boolean,
  parser: (bits: HeaderBits) => unknown,
): Generator<TraceEntry | undefined, boolean> {
  const bits = new HeaderBits(unit);
  const result = yield* bits.parse(parser);
  yield* bits.problem(needs && result === undefined ? "fault" : "warning");
  return bits.error === undefined;
}

/** The same, for syntax that ends with rbsp_trailing_bits(). */
export function* rbsp(
  unit: Unit,
  needs: boolean,
  parser: (bits: HeaderBits) => unknown,
): Entries {
  const sound = yield* syntax(unit, needs, parser);
  yield* sound ? trailingBits(unit) : unit.unparsed();
}

/** A PPS whose SPS has not come. Only its ids can be read. */
export function* ppsWithoutSps(
  unit: Unit,
  parseIds: (bits: BitReader) => { spsId: number },
): Entries {
  let spsId: number | undefined;
  if (!(yield* syntax(unit, true, (bits) => spsId = parseIds(bits).spsId))) {
    return;
  }
  const reason = `The PPS names SPS ${spsId}, which the stream has not sent`;
  yield unit.problem("warning", "missing-parameter-set", reason);
  yield* unit.unparsed();
}
