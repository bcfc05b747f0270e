/**
 * `deno task verify thorough [FILE...]`: the tests that `deno task test` cuts
 * short or leaves out. Properties get all their cases and the checked builds,
 * and the files `*_slow_test.ts`, which need the compiler, run too.
 *
 * @module
 */
import { importsOf } from "./imports.ts";
import { ROOT, testFiles } from "./source_files.ts";
import { configFlag } from "./tools.ts";

const files = Deno.args.length > 0
  ? Deno.args
  : testFiles().filter((file) =>
    file.endsWith("_slow_test.ts") ||
    importsOf(file).some(({ target }) =>
      target === "verify/harness/property.ts"
    )
  );
const { code } = await new Deno.Command(Deno.execPath(), {
  args: [
    "test",
    "-A",
    "--no-check",
    "--reporter=dot",
    configFlag("compiler"),
    ...files,
  ],
  env: { FRAMEPIPE_THOROUGH: "1" },
  cwd: ROOT,
}).spawn().status;
Deno.exit(code);
