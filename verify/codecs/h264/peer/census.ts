/**
 * Counts the frames that have no witness, and bounds the counts.
 *
 * @module
 */
import { Witness } from "./compare.ts";
import type { FrameFacts } from "./parts.ts";

/** The share of frames, and of B fields, that may lack a witness. */
const MAX_UNWITNESSED = 0.05;

/** Stands in for a rule where FFmpeg leaves out a frame: see `judge.ts`. */
const UNPAIRED = "frame-lost-at-unpaired-field";

/** The frames under a rule, and how many of them have no witness. */
export type Counts = readonly [excused: number, unwitnessed: number];

/** A line of a report, and whether it keeps to its bound. */
export type Finding = readonly [passed: boolean, text: string];

export class Census {
  readonly #rules = new Map<string, Counts>();
  readonly #frames = new Map<string, number>();
  readonly #bFields = new Map<string, number>();

  /** Adds the frames of a stream, with a `Witness` for each. */
  add(facts: readonly FrameFacts[], witnesses: string): void {
    facts.forEach(({ rule, bFields }, i) => {
      const witness = witnesses[i];
      this.#frames.set(witness, (this.#frames.get(witness) ?? 0) + 1);
      this.#bFields.set(witness, (this.#bFields.get(witness) ?? 0) + bFields);
      if (!rule && witness === Witness.Ffmpeg) return;
      const [excused, unwitnessed] = this.#rules.get(rule ??= UNPAIRED) ??
        [0, 0];
      const lacks = Number(witness === Witness.None);
      this.#rules.set(rule, [excused + 1, unwitnessed + lacks]);
    });
  }

  /** The shares of frames and of B fields that have no witness. */
  shares(): Finding[] {
    return [share("frames", this.#frames), share("B fields", this.#bFields)];
  }

  /** The counts of each rule. With `ceilings`, a rule that has none has 0. */
  rules(ceilings?: Readonly<Record<string, Counts>>): Finding[] {
    return [...this.#rules].sort().map(([rule, [excused, unwitnessed]]) => {
      const most = ceilings ? ceilings[rule] ?? [0, 0] : [excused, unwitnessed];
      const passed = excused <= most[0] && unwitnessed <= most[1];
      const bound = passed ? "" : `. At most ${most.join(" and ")} may be`;
      return [
        passed,
        `${rule}: ${excused} frames, ${unwitnessed} without a witness${bound}`,
      ];
    });
  }
}

function share(name: string, counts: ReadonlyMap<string, number>): Finding {
  const [ffmpeg, jm, none] = Object.values(Witness).map((witness) =>
    counts.get(witness) ?? 0
  );
  const all = ffmpeg + jm + none, part = all && none / all;
  return [
    part < MAX_UNWITNESSED,
    `${none} of ${all} ${name} (${
      (100 * part).toFixed(1)
    }%) have no witness. ` +
    `FFmpeg confirms ${ffmpeg}, and the reference decoder ${jm}`,
  ];
}
