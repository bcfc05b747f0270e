/**
 * Type-checks all source, and that every public name has its doc comment and its
 * types. Tests are left out, and so is `hw/asm/`: that is AssemblyScript, which
 * its own compiler checks in `deno task build`.
 *
 * @module
 */
import config from "../../deno.json" with { type: "json" };
import { ROOT, sourceFiles } from "./source_files.ts";
import { configFlag, toolOf } from "./tools.ts";

async function deno(...args: string[]): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), { args, cwd: ROOT });
  const { code } = await command.spawn().status;
  if (code !== 0) Deno.exit(code);
}

const files = sourceFiles().filter((file) => !file.startsWith("hw/asm/"));
// Files that need no tool join the compiler's group, which imports most of them anyway.
const groups = Map.groupBy(files, (file) => toolOf(file) ?? "compiler");
for (const [tool, group] of groups) {
  await deno("check", "--quiet", configFlag(tool), ...group);
}
await deno("doc", "--lint", ...Object.values(config.exports));
console.log(`Type-checked ${files.length} files`);
