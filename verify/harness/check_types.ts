/**
 * Type-checks all source. Tests are left out, and so is `hw/asm/`: that is
 * AssemblyScript, which its own compiler checks in `deno task build`.
 *
 * @module
 */
import { ROOT, sourceFiles } from "./source_files.ts";

const files = sourceFiles().filter((file) => !file.startsWith("hw/asm/"));
const { code } = await new Deno.Command(Deno.execPath(), {
  args: ["check", "--quiet", ...files],
  cwd: ROOT,
}).spawn().status;
if (code === 0) console.log(`Type-checked ${files.length} files`);
Deno.exit(code);
