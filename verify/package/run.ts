/** Runs the programs that the package's checks need. @module */

/** A program that runs scripts. */
export interface Runtime {
  readonly program: string;
  /** What comes before the script. */
  readonly args: readonly string[];
  readonly env?: Record<string, string>;
}

/** Where and how to run a program. */
export interface RunOptions {
  readonly cwd: string;
  readonly env?: Record<string, string>;
  /** Gives the output of a program that fails, rather than throwing. */
  readonly mayFail?: boolean;
}

/** Runs a program to its end, and gives all that it printed. */
export async function run(
  [program, ...args]: readonly string[],
  { cwd, env, mayFail }: RunOptions,
): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, {
    args,
    cwd,
    env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", ...env },
    stdin: "null",
  }).output();
  const decoder = new TextDecoder();
  const output = decoder.decode(stdout) + decoder.decode(stderr);
  if (success || mayFail) return output;
  throw new Error(`Failed in ${cwd}: ${program} ${args.join(" ")}\n${output}`);
}
