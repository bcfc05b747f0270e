import { checkOptions, oneOf } from "../decode/option_rules.ts";
import type { SourceOptions } from "../input/sources/source.ts";
import type { CaptureOptions } from "../decode/options.ts";

/** One number, or all from a first to a last one, which may be `Infinity`. */
export type TraceRange = number | readonly [first: number, last: number];

/** Options for {@linkcode readTrace}. */
export interface TraceOptions extends CaptureOptions, SourceOptions {
  /**
   * `"headers"` stops above the slice data. `"elements"`, the default, has every
   * syntax element, and `"bins"` adds the bins of CABAC.
   */
  readonly depth?: "headers" | "elements" | "bins";
  /** Only these frames, counted from 0 in decoding order. */
  readonly frames?: readonly TraceRange[];
  /** Of slice data, only the macroblocks, or coding tree units, at these addresses. */
  readonly macroblocks?: readonly TraceRange[];
  /** Makes a fault of every warning. */
  readonly strict?: boolean;
  /** After a fault, goes on with the next unit. The first fault is thrown at the end. */
  readonly keepGoing?: boolean;
}

/** Options for {@linkcode readTraceText}. */
export interface TraceTextOptions extends TraceOptions {
  /** Writes JSON Lines, rather than columns for people. */
  readonly json?: boolean;
}

/** The numbers that an option selects. */
export class Selection {
  /** The highest. */
  readonly last: number;
  readonly #ranges: (readonly [number, number])[];

  constructor(name: string, ranges: readonly TraceRange[] = [[0, Infinity]]) {
    this.#ranges = (Array.isArray(ranges) ? ranges : [])
      .map((range) =>
        Array.isArray(range) ? [range[0], range[1]] : [range, range]
      );
    const valid = ([first, last]: readonly number[]): boolean =>
      Number.isInteger(first) && first >= 0 && last >= first &&
      (Number.isInteger(last) || last === Infinity);
    if (this.#ranges.length === 0 || !this.#ranges.every(valid)) {
      throw new TypeError(
        `Cannot use ${name} as it must be a list such as [0, [5, 9]]: received ${
          JSON.stringify(ranges)
        }`,
      );
    }
    this.last = this.#ranges.reduce((max, [, last]) => Math.max(max, last), 0);
  }

  has(value: number): boolean {
    return this.#ranges.some(([first, last]) =>
      value >= first && value <= last
    );
  }
}

/** Checked options. */
export interface Settings {
  readonly depth: NonNullable<TraceOptions["depth"]>;
  readonly frames: Selection;
  readonly macroblocks: Selection;
  readonly strict: boolean;
}

/** @throws {TypeError} If an option is wrong. */
export function settingsOf(options: TraceOptions): Settings {
  const { depth = "elements", strict = false } = options;
  checkOptions(options, { depth: oneOf("headers", "elements", "bins") });
  const frames = new Selection("frames", options.frames);
  const macroblocks = new Selection("macroblocks", options.macroblocks);
  return { depth, frames, macroblocks, strict };
}
