/** Reads the flags and the input of a command. @module */
import { UsageError } from "./failure.ts";

/** The flags that a command takes, in the form of `parseArgs`. */
export type FlagTypes = Record<
  string,
  { type: "string" | "boolean"; short?: string }
>;

/** The flags that were given. */
export type Flags<T extends FlagTypes> = {
  [Name in keyof T]?: T[Name]["type"] extends "string" ? string : boolean;
};

/** Splits a command's arguments into its one input and its flags. */
export async function parseArguments<T extends FlagTypes>(
  args: string[],
  options: T,
): Promise<{ input: string; flags: Flags<T> }> {
  let positionals = args;
  let flags = {};
  // Loading node:util delays the first frame, so it waits for a flag.
  if (args.some((argument) => /^-./.test(argument))) {
    const { parseArgs } = await import("node:util");
    try {
      const config = { args, options, allowPositionals: true };
      ({ positionals, values: flags } = parseArgs<
        typeof config & { options: FlagTypes }
      >(config));
    } catch (error) {
      throw new UsageError((error as Error).message.split(/\.\s/)[0]);
    }
  }
  if (positionals.length === 0) throw new UsageError("No input is given");
  if (positionals.length > 1) {
    // They are not shown: a blank in a password cuts a URL in two.
    throw new UsageError(`Expected one input: received ${positionals.length}`);
  }
  return { input: positionals[0], flags };
}

// Each reader below throws a `UsageError` for a wrong value, and gives nothing
// for a flag that is absent.

/** One of `choices`. */
export function oneOf<const T extends string>(
  flag: string,
  value: string | undefined,
  choices: readonly T[],
): T | undefined {
  if (value === undefined || choices.includes(value as T)) {
    return value as T | undefined;
  }
  throw new UsageError(
    `${flag} must be one of ${choices.join(", ")}: received ${value}`,
  );
}

/** A whole number from 1 up to `max`. */
export function positiveInteger(
  flag: string,
  value: string | undefined,
  max: number = Infinity,
): number | undefined {
  if (value === undefined) return undefined;
  const isWhole = /^0*[1-9]\d*$/.test(value);
  if (isWhole && Number(value) <= max) return Number(value);
  const wanted = isWhole ? `at most ${max}` : "a whole number from 1 up";
  throw new UsageError(`${flag} must be ${wanted}: received ${value}`);
}

/** The value of `--threads`. */
export function threadsOf(
  value: string | undefined,
): number | "auto" | undefined {
  if (value === undefined || value === "auto") return value;
  if (/^0*[1-9]\d*$/.test(value)) return Number(value);
  throw new UsageError(
    `--threads must be auto, or a whole number from 1 up: received ${value}`,
  );
}

/** The width or height of a picture. */
export function sideOf(
  flag: string,
  value: string | undefined,
): number | undefined {
  return positiveInteger(flag, value, 16384);
}

/** A number above 0, and in `range`. It may be a ratio, such as 30000/1001. */
export function positiveNumber(
  flag: string,
  value: string | undefined,
  range?: readonly [min: number, max: number],
): number | undefined {
  if (value === undefined) return undefined;
  const [min, max] = range ?? [Number.MIN_VALUE, Number.MAX_VALUE];
  const [above, below = 1] = value.split("/").map(Number);
  if (above / below >= min && above / below <= max) return above / below;
  const wanted = range ? `from ${min} to ${max}` : "above 0";
  throw new UsageError(`${flag} must be a number ${wanted}: received ${value}`);
}

/** A time, in seconds. */
export function secondsOf(
  flag: string,
  time: string | undefined,
): number | undefined {
  if (time === undefined) return undefined;
  if (/^(\d+:){0,2}(\d+\.?\d*|\.\d+)$/.test(time)) {
    return time.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  }
  throw new UsageError(
    `${flag} must be seconds from 0 up, or a time such as 1:02:03.5: received ${time}`,
  );
}

/** The value of `--fit`. */
export function fitOf(
  { fit, width, height }: { fit?: string; width?: string; height?: string },
): "contain" | "cover" | "fill" | undefined {
  const chosen = oneOf("--fit", fit, ["contain", "cover", "fill"]);
  if (!chosen || width !== undefined && height !== undefined) return chosen;
  throw new UsageError("--fit needs both --width and --height");
}
