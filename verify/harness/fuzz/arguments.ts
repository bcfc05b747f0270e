/**
 * The command lines of `deno task fuzz` and `deno task verify mutate h264`.
 *
 * @module
 */

/** Gives what `parse` does. Prints `help` and exits if it throws, or if asked. */
export function parseOrExit<T>(help: string, parse: () => T): T {
  if (Deno.args.includes("--help") || Deno.args.includes("-h")) {
    console.log(help);
    Deno.exit(0);
  }
  try {
    return parse();
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${help}`);
    Deno.exit(2);
  }
}

/** @throws {RangeError} If `text` is not an integer from 1 to 2 ** 32 - 1. */
export function positiveInteger(flag: string, text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new RangeError(
    `--${flag} must be a positive integer: received ${text}`,
  );
}
