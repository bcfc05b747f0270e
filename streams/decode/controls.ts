import type { Controls } from "../../core/controls.ts";
import { checkOptions, type DecoderOptions, toBytes } from "./options.ts";

/** What a decoder has done since it was made. */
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

const CONTROLS: readonly string[] = ["skip", "degrade", "order", "concealment"];

/** Counters at zero. */
export function createCounters(): Counters {
  return { bytes: 0, frames: 0, concealed: 0, skipped: 0, damage: 0, work: 0 };
}

/** What a public class shares with a decoder, which may not be loaded yet. */
export class Panel {
  /** A copy of the caller's options. The decoder reads it at each picture. */
  readonly options: DecoderOptions;
  readonly counters: Counters = createCounters();

  constructor(options: DecoderOptions) {
    checkOptions(options);
    const { description } = options;
    this.options = {
      ...options,
      description: description && toBytes(description).slice(),
    };
  }

  get stats(): DecoderStats {
    return { ...this.counters, work: Math.ceil(this.counters.work) };
  }

  update(controls: Controls): void {
    for (const name of Object.keys(controls)) {
      if (CONTROLS.includes(name)) continue;
      throw new TypeError(
        `Cannot update ${name} as only ${CONTROLS.join(", ")} can be changed`,
      );
    }
    checkOptions(controls);
    Object.assign(this.options, controls);
  }
}
