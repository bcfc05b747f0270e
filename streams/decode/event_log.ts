import { DecodeError } from "../../core/errors.ts";
import type { EventSink } from "../../core/events.ts";
import type { Counters } from "./context.ts";
import type { SliceStreamOptions } from "./options.ts";

/** Passes events on to the user, and remembers why an input gave nothing. */
export class EventLog {
  readonly emit: EventSink;
  #firstDamage: DecodeError | undefined;

  constructor({ strict, onEvent }: SliceStreamOptions, counters?: Counters) {
    this.emit = (event) => {
      if (event.type === "damage") {
        if (counters) counters.damage++;
        if (strict) throw event.error;
        this.#firstDamage ??= event.error;
      }
      onEvent?.(event);
    };
  }

  /** The error for an input that ended without a picture to show. */
  explainSilence(codec: string): DecodeError {
    const cause = this.#firstDamage;
    if (!cause) {
      return new DecodeError(
        "unrecognized",
        `The input has no ${codec} picture`,
      );
    }
    const reason = `No picture could be decoded. ${cause.reason}`;
    return new DecodeError(cause.code, reason, cause.location);
  }
}
