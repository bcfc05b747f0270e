/** The one validator of options. Each public function names its rules. @module */
import { quoted } from "../../core/errors.ts";
import type { DecodeEvent } from "../../core/events.ts";

/** Throws if the option `name` may not have `value`, which is not `undefined`. */
export type Rule = (name: string, value: unknown) => void;

/** A rule for each option of `Options`, so that none is forgotten. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

/** For an option that is only tested for truth, or is checked where it is used. */
export const anything: Rule = () => {};

/** A rule whose values `pass`. A message says that they must be `wanted`. */
export function rule(
  wanted: string,
  passes: (value: unknown) => boolean,
  Refusal: new (message: string) => Error = TypeError,
): Rule {
  return (name, value) => {
    if (passes(value)) return;
    throw new Refusal(
      `Cannot use ${name} as it must be ${wanted}: received ${quoted(value)}`,
    );
  };
}

/** One of a few values. */
export function oneOf(...choices: readonly unknown[]): Rule {
  const list = choices.map(quoted);
  return rule(
    list.length === 2 ? list.join(" or ") : `one of ${list.join(", ")}`,
    (value) => choices.includes(value),
  );
}

/** Any value of a type. A message gives only the type of another: it may be a secret. */
export function ofType(type: string): Rule {
  return (name, value) => {
    const found: string = typeof value;
    if (found === type) return;
    throw new TypeError(
      `Cannot use ${name} as it must be a ${type}: received ${found}`,
    );
  };
}

/**
 * A number from `min` up to `max`. A new option refuses others with a
 * `RangeError`; one that was released with a `TypeError` keeps that.
 */
export function inRange(
  min: number,
  max: number = Infinity,
  kind: "number" | "whole number" = "number",
  Refusal: new (message: string) => Error = RangeError,
): Rule {
  const range = max === Infinity ? `from ${min} up` : `in ${min}..${max}`;
  return rule(
    `a ${kind} ${range}`,
    (value) =>
      typeof value === "number" && value >= min && value <= max &&
      (kind === "number" || Number.isInteger(value)),
    Refusal,
  );
}

/**
 * Throws now for options that would fail obscurely later, and else returns them.
 * A misspelt name may not throw, so it gives `onEvent` a warning.
 */
export function checkOptions<Options extends object>(
  options: Options,
  rules: Readonly<Record<string, Rule>>,
): Options {
  const values = options as Record<string, unknown>;
  for (const [name, check] of Object.entries(rules)) {
    if (values[name] !== undefined) check(name, values[name]);
  }
  const { onEvent } = options as { onEvent?: (event: DecodeEvent) => void };
  for (const name of onEvent && rules.onEvent ? Object.keys(options) : []) {
    const meant = nameMeantBy(name, Object.keys(rules));
    if (!meant) continue;
    const message = `The option ${
      quoted(name)
    } is ignored: did you mean "${meant}"?`;
    // Not from within a constructor. What the callback throws cannot stop a
    // program that ran before there were warnings.
    Promise.resolve().then(() => onEvent!({ type: "warning", message }))
      .catch(() => {});
  }
  return options;
}

/** The nearest of `known`, if `name` is none of them but only a slip away. */
function nameMeantBy(
  name: string,
  known: readonly string[],
): string | undefined {
  if (known.includes(name) || name.length > 32) return undefined;
  const plain = name.toLowerCase().replace(/[-_]/g, "");
  let [nearest, least] = [
    undefined as string | undefined,
    name.length > 6 ? 3 : 2,
  ];
  for (const candidate of known) {
    const distance = editDistance(plain, candidate.toLowerCase());
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest;
}

/** Letters added, dropped, changed, or swapped with their neighbour. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}
