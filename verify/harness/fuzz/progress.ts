/** Shows how far a long run has come. @module */
import { showStatus } from "../../../cli/terminal.ts";

const IS_TERMINAL = Deno.stderr.isTerminal();
let shown = performance.now();

/** Replaces the last line on a terminal, and adds one to a log now and then. */
export function showProgress(line: string): void {
  if (performance.now() - shown < (IS_TERMINAL ? 100 : 15_000)) return;
  shown = performance.now();
  if (IS_TERMINAL) showStatus(line);
  else console.error(line);
}
