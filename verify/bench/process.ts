/** Runs the programs that the benchmark needs. No shell is involved. @module */
import { fileURLToPath } from "node:url";

/** A program and its arguments. */
export type Command = readonly string[];

/** A program could not be started, or did not do its job. */
export class ProgramError extends Error {}

/** The path of a script in `runners/`. */
export function runnerPath(name: string): string {
  return fileURLToPath(new URL(`./runners/${name}.ts`, import.meta.url));
}

/** `deno run`, with the Deno that runs the benchmark. */
export const DENO_RUN: Command = [Deno.execPath(), "run", "-A"];

/** Runs a command to its end, and gives its output and wall-clock time. */
export function run(
  [program, ...args]: Command,
): { output: string; seconds: number } {
  const command = new Deno.Command(program, { args, env: { NO_COLOR: "1" } });
  const start = performance.now();
  let result: Deno.CommandOutput;
  try {
    result = command.outputSync();
  } catch (cause) {
    throw new ProgramError(`Cannot start ${program}: is it installed?`, {
      cause,
    });
  }
  const seconds = (performance.now() - start) / 1000;
  const output = [result.stdout, result.stderr]
    .map((bytes) => new TextDecoder().decode(bytes)).join("\n").trim();
  if (!result.success) {
    const lines = output.split("\n");
    const cause = lines.find((line) => /error/i.test(line)) ?? lines.at(-1);
    throw new ProgramError(
      `${program} ended with status ${result.code}: ${cause}`,
    );
  }
  return { output, seconds };
}
