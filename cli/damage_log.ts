/** Reports concealed damage without flooding the terminal. @module */
import { DecodeError, type DecodeEvent } from "../mod.ts";
import { report } from "./terminal.ts";

const MAX_WARNINGS = 5;

/**
 * Prints the first few faults, and counts the rest. It prints only when told
 * to, so that input without one good frame gets one message and no warnings.
 */
export class DamageLog {
  readonly #first: DecodeError[] = [];
  #printed = 0;
  #count = 0;

  /** The earliest fault. */
  get first(): DecodeError | undefined {
    return this.#first[0];
  }

  /** The error for an input that has given no frame. */
  whyNoFrame(): DecodeError {
    return this.first ??
      new DecodeError("truncated", "The input ends before its first picture");
  }

  /** Notes a fault. A decoder gives each warning once, so that is printed now. */
  readonly onEvent = (event: DecodeEvent): void => {
    if (event.type === "warning") report(`warning: ${event.message}`);
    if (event.type !== "damage") return;
    if (this.#count++ < MAX_WARNINGS) this.#first.push(event.error);
  };

  /** Prints the faults that have come since the last call. */
  flush(): void {
    while (this.#printed < this.#first.length) {
      report(`warning: ${this.#first[this.#printed++].message}`);
    }
  }

  /** Prints what is left, and how many faults were not shown. */
  finish(): void {
    this.flush();
    const hidden = this.#count - this.#printed;
    if (hidden > 0) report(`warning: ${hidden} more not shown`);
  }
}
