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
