/** The failures that the command line reports in one line. @module */

/** The command was given wrongly: exit status 2. */
export class UsageError extends Error {}

/** A file, pipe or URL could not be read or written: exit status 1. */
export class IoError extends Error {
  /** `action` is what failed, such as `read clip.264`. */
  constructor(action: string, cause: unknown) {
    // `fetch` says only that it failed, and keeps the reason in `cause`.
    const root = cause instanceof Error ? cause.cause ?? cause : cause;
    const reason = root instanceof Error ? root.message : String(root);
    // Deno and Node wrap the system's words in a code, the call and the path.
    const words = reason.replace(/ \(os error .*/s, "").replace(
      /^E[A-Z]+: (.)([^,]*).*/s,
      (_, first, rest) => first.toUpperCase() + rest,
    );
    super(`Cannot ${action}: ${words}`, { cause });
  }

  /** Whether the reader of a pipe has left, as `head` does: no fault. */
  get pipeClosed(): boolean {
    return (this.cause as { code?: string } | undefined)?.code === "EPIPE";
  }
}
