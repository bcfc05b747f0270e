/**
 * The large tools. Deno fetches all of a lock file at its first run, so each has
 * a configuration and lock file of its own, in `tools/`.
 *
 * @module
 */
import { type Import, PACKAGE, reachOf } from "./imports.ts";
import { pathOf } from "./source_files.ts";

const TOOLS = {
  compiler: "assemblyscript",
  bench: "@ffmpeg/core",
  browser: "playwright-core",
};

export type Tool = keyof typeof TOOLS;

/** The tool that a file, given by its path from the root, imports or reaches. */
export function toolOf(
  file: string,
  kinds?: readonly Import["kind"][],
): Tool | undefined {
  const reached = [...reachOf(file, kinds)];
  return (Object.keys(TOOLS) as Tool[]).find((tool) =>
    reached.some((target) => target.startsWith(`${PACKAGE} ${TOOLS[tool]}`))
  );
}

/** The flag with which Deno finds a tool, beside the project's own dependencies. */
export function configFlag(tool: Tool | undefined): string {
  return `--config=${pathOf(tool ? `tools/${tool}/deno.json` : "deno.json")}`;
}
