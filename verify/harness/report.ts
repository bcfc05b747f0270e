/** Prints the outcomes of the checks that run as programs. @module */

/** Prints the outcome of a check, and lets a failure set the exit status. */
export function report(passed: boolean, text: string): void {
  console.log(`${passed ? "pass" : "FAIL"} ${text}`);
  if (!passed) Deno.exitCode = 1;
}

/** A number of bytes, for a report. */
export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}
