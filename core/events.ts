import type { DecodeError } from "./errors.ts";

/** A fault in the input that decoding went on after. */
export interface DamageEvent {
  /** Tells this kind of event from others. */
  readonly type: "damage";
  /** What was wrong, and where. */
  readonly error: DecodeError;
}

/** What a decoder tells `onEvent`. Later releases add more types. */
export type DecodeEvent = DamageEvent;

/** Receives events. It may throw, which ends decoding. */
export type EventSink = (event: DecodeEvent) => void;
