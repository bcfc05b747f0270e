import type { Controls, ProcessOptions } from "../../core/controls.ts";
import { type AllLimits, limitsOf, pastLimit } from "../../core/limits.ts";
import { CONTROL_RULES, type DecoderOptions, toBytes } from "./options.ts";
import { checkOptions } from "./option_rules.ts";

/** What a decoder has done since it was made. `reset` does not clear it. */
export interface DecoderStats {
  /** Bytes of input that it has used up. */
  readonly bytes: number;
  /** Frames that it has given. */
  readonly frames: number;
  /** Those of them that were `concealed`. */
  readonly concealed: number;
  /** Frames that were left out for `skip`, or for `concealment: "off"`. */
  readonly skipped: number;
  /** Damage events. */
  readonly damage: number;
  /** Work, in the unit of `maxWork`. */
  readonly work: number;
}

/** The decoder's side of its statistics. */
export type Counters = { -readonly [Name in keyof DecoderStats]: number };

/** What a public class shares with its engine, which may not be loaded yet. */
export class DecoderContext {
  /** A copy of the caller's options. It never changes. */
  readonly options: Readonly<Omit<DecoderOptions, keyof Controls>>;
  readonly limits: AllLimits;
  /** The one part that changes. A process reads it at each picture. */
  readonly controls: {
    -readonly [Name in keyof ProcessOptions]: ProcessOptions[Name];
  };
  readonly counters: Counters;

  /** Takes options that the public function has checked. */
  constructor(options: DecoderOptions, parent?: DecoderContext) {
    const { description } = options;
    this.options = {
      ...options,
      description: description && toBytes(description).slice(),
    };
    this.limits = limitsOf(options);
    this.controls = parent?.controls ?? { ...options };
    this.counters = parent?.counters ??
      { bytes: 0, frames: 0, concealed: 0, skipped: 0, damage: 0, work: 0 };
  }

  get stats(): DecoderStats {
    return { ...this.counters, work: Math.ceil(this.counters.work) };
  }

  /**
   * Counts work that is about to be done.
   *
   * @throws {DecodeError} If that is past `maxWork`.
   */
  readonly spend = (work: number): void => {
    const { maxWork } = this.limits;
    if ((this.counters.work += work) <= maxWork) return;
    throw pastLimit("The work of decoding", "maxWork", maxWork);
  };

  /** A context with the same controls and counters, and some other options. */
  with(changes: DecoderOptions): DecoderContext {
    return new DecoderContext({ ...this.options, ...changes }, this);
  }

  /** Changes controls, as a user asks. */
  update(controls: Controls): void {
    const names = Object.keys(CONTROL_RULES);
    const fixed = Object.keys(controls).find((name) => !names.includes(name));
    if (fixed !== undefined) {
      throw new TypeError(
        `Cannot update ${fixed} as only ${names.join(", ")} can be changed`,
      );
    }
    Object.assign(this.controls, checkOptions(controls, CONTROL_RULES));
  }
}
