/** The command lines of `deno task fuzz`, and of the checks that are like it. @module */
import { randomInt } from "node:crypto";

/** Gives what `parse` does. Prints `help` and exits if it throws, or if asked. */
export function parseOrExit<T>(help: string, parse: () => T): T {
  if (Deno.args.includes("--help") || Deno.args.includes("-h")) {
    console.log(help);
    Deno.exit(0);
  }
  try {
    return parse();
  } catch (error) {
    exitWithHelp(help, error as Error);
  }
}

/** Ends the program for wrong usage. */
export function exitWithHelp(help: string, { message }: Error): never {
  console.error(`${message}\n\n${help}`);
  Deno.exit(2);
}

/** @throws {RangeError} If `text` is not an integer from 1 to 2 ** 32 - 1. */
export function positiveInteger(flag: string, text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new RangeError(
    `--${flag} must be a positive integer: received ${text}`,
  );
}

/** @throws {RangeError} If `text` is not a number above 0. */
export function positiveNumber(flag: string, text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new RangeError(`--${flag} must be a positive number: received ${text}`);
}

/** Which random cases a run gets. It ends after this time, or after so many cases. */
export interface Extent {
  readonly seed: number;
  readonly milliseconds: number;
  readonly cases: number;
}

export const EXTENT_FLAGS = {
  minutes: { type: "string" },
  cases: { type: "string" },
  seed: { type: "string" },
} as const;

type ExtentFlags = { [Flag in keyof typeof EXTENT_FLAGS]?: string };

/** `usual` ends a run that has neither `--minutes` nor `--cases`. */
export function extentOf(flags: ExtentFlags, usual: ExtentFlags): Extent {
  const { seed = `${randomInt(1, 2 ** 31)}` } = flags;
  const { minutes, cases } = (flags.minutes ?? flags.cases) === undefined
    ? usual
    : flags;
  return {
    seed: positiveInteger("seed", seed),
    milliseconds: 60_000 * positiveNumber("minutes", minutes ?? "Infinity"),
    cases: cases === undefined ? Infinity : positiveInteger("cases", cases),
  };
}
