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

/** Returns `value` if it is one of `choices`. */
export function oneOf<T extends string>(
  flag: string,
  value: string,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  throw new UsageError(
    `${flag} must be one of ${choices.join(", ")}: received ${value}`,
  );
}

/** Returns `value` as a number if it is a whole one from 1 up. */
export function positiveInteger(flag: string, value: string): number {
  if (/^0*[1-9]\d*$/.test(value)) return Number(value);
  throw new UsageError(
    `${flag} must be a whole number from 1 up: received ${value}`,
  );
}

/** The value of a flag that may be absent, as a whole number from 1 up to `max`. */
export function upTo(
  flag: string,
  value: string | undefined,
  max: number,
): number | undefined {
  if (value === undefined) return undefined;
  if (positiveInteger(flag, value) <= max) return Number(value);
  throw new UsageError(`${flag} must be at most ${max}: received ${value}`);
}

/** The same for the side of a picture. */
export function sideOf(
  flag: string,
  value: string | undefined,
): number | undefined {
  return upTo(flag, value, 16384);
}

/** The same for any number in a range. It may be a ratio, such as 30000/1001. */
export function positiveNumber(
  flag: string,
  value: string | undefined,
  min: number,
  max: number = 1e9,
): number | undefined {
  if (value === undefined) return undefined;
  const [above, below = 1] = value.split("/").map(Number);
  if (above / below >= min && above / below <= max) return above / below;
  throw new UsageError(
    `${flag} must be a number from ${min} to ${max}: received ${value}`,
  );
}

/** The same for a time, in seconds. */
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
  if (fit === undefined) return undefined;
  const chosen = oneOf("--fit", fit, ["contain", "cover", "fill"]);
  if (width !== undefined && height !== undefined) return chosen;
  throw new UsageError("--fit needs both --width and --height");
}
