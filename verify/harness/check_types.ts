/**
 * Type-checks all source. Tests are left out, and so is `hw/asm/`: that is
 * AssemblyScript, which its own compiler checks in `deno task build`.
 *
 * @module
 */
import { ROOT, sourceFiles } from "./source_files.ts";
import { configFlag, toolOf } from "./tools.ts";

const files = sourceFiles().filter((file) => !file.startsWith("hw/asm/"));
// What needs no tool joins the largest group, so that it is checked only once.
const groups = Map.groupBy(files, (file) => toolOf(file) ?? "compiler");
for (const [tool, group] of groups) {
  const { code } = await new Deno.Command(Deno.execPath(), {
    args: ["check", "--quiet", configFlag(tool), ...group],
    cwd: ROOT,
  }).spawn().status;
  if (code !== 0) Deno.exit(code);
}
console.log(`Type-checked ${files.length} files`);
