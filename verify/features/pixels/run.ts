/** Runs a peer on some bytes. @module */

/** The output of `program`, whose arguments `args` makes from the input's path. */
export function run(
  program: string,
  args: (path: string) => string[],
  input: Uint8Array,
): Uint8Array {
  const path = Deno.makeTempFileSync();
  try {
    Deno.writeFileSync(path, input);
    const { success, stdout, stderr } = new Deno.Command(program, {
      args: args(path),
      stdin: "null",
    }).outputSync();
    if (success) return stdout;
    throw new Error(`${program} failed: ${new TextDecoder().decode(stderr)}`);
  } finally {
    Deno.removeSync(path);
  }
}
