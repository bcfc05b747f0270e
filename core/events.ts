import type { DecodeError } from "./errors.ts";

/** What a decoder tells `onEvent`. Later releases may add more types. */
export type DecodeEvent =
  /** A fault in the input that decoding went on after. */
  | { readonly type: "damage"; readonly error: DecodeError }
  /** Frames will be absent or concealed until the sender makes a key frame. */
  | { readonly type: "key-frame-needed" }
  /** The next frame has another size than the one before it. */
  | {
    readonly type: "resize";
    readonly width: number;
    readonly height: number;
  }
  /** Something that is no damage but should be known, such as a misspelt option. */
  | { readonly type: "warning"; readonly message: string };

/** Receives events. It may throw, which ends decoding. */
export type EventSink = (event: DecodeEvent) => void;
