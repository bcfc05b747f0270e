/** What the stores of parameter sets have in common. @module */
import { DecodeError } from "../errors.ts";

/** The error for a set that is named by `subject` and has not come. */
export function missingSet(subject: string): DecodeError {
  const reason = `${subject}, which the stream has not sent`;
  return new DecodeError("missing-parameter-set", reason);
}

/** Whether two parameter sets are the same. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}
