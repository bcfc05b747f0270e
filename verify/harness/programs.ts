/** Runs programs for tests, checks and benchmarks. No shell is involved. @module */
import { pathOf } from "./source_files.ts";

/** A program and its arguments. */
export type Command = readonly string[];

/** A program could not be started, or did not do its job. */
export class ProgramError extends Error {}

/** `deno run`, with the Deno that runs this. */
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

/** Starts a script, given by its path from the root. Its output is piped. */
export function spawnScript(
  script: string,
  args: readonly string[],
  options: Pick<Deno.CommandOptions, "cwd" | "stdin"> = {},
): Deno.ChildProcess {
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", pathOf(script), ...args],
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
}

/** Runs a script to its end. Each byte of its output gives one character. */
export async function runScript(
  script: string,
  ...args: string[]
): Promise<{ code: number; out: string; err: string }> {
  const { code, stdout, stderr } = await spawnScript(script, args).output();
  const [out, err] = [stdout, stderr].map((bytes) =>
    new TextDecoder("latin1").decode(bytes).trim()
  );
  return { code, out, err };
}

/** Calls `use` with a new temporary folder, and removes that afterwards. */
export async function withFolder<T>(
  use: (folder: string) => T | Promise<T>,
): Promise<T> {
  const folder = await Deno.makeTempDir({ prefix: "framepipe-" });
  try {
    return await use(await Deno.realPath(folder));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
