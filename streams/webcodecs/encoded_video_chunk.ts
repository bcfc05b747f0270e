import {
  integer,
  oneOf,
  optionalDuration,
  refuse,
  setClassString,
  takeBytes,
  viewOf,
} from "./arguments.ts";

/** What an {@linkcode EncodedVideoChunk} is made of. */
export interface EncodedVideoChunkInit {
  /** `"key"` if decoding can start here. */
  type: "key" | "delta";
  /** When to show its frame, in microseconds. */
  timestamp: number;
  /** How long to show it, in microseconds. */
  duration?: number;
  /** One access unit. It is copied, unless its buffer is in `transfer`. */
  data: ArrayBufferView | ArrayBufferLike;
  /** Buffers to detach. */
  transfer?: ArrayBuffer[];
}

/** A chunk's own bytes, for the decoder to read without a copy. */
export let dataOf: (chunk: EncodedVideoChunk) => Uint8Array;

/** The coded bytes of one frame, and its time. It cannot be changed. */
export class EncodedVideoChunk {
  readonly #type: "key" | "delta";
  readonly #timestamp: number;
  readonly #duration: number | null;
  readonly #data: Uint8Array;

  static {
    setClassString(this, "EncodedVideoChunk");
    dataOf = (chunk) => chunk.#data;
  }

  /** Makes one. A missing or bad member is a `TypeError`. */
  constructor(init: EncodedVideoChunkInit) {
    this.#type = oneOf("type", init?.type, ["key", "delta"]);
    this.#timestamp = integer("timestamp", init.timestamp);
    this.#duration = optionalDuration(init.duration);
    this.#data = takeBytes(viewOf("data", init.data), init.transfer);
  }

  /** `"key"` if decoding can start here. */
  get type(): "key" | "delta" {
    return this.#type;
  }

  /** When to show its frame, in microseconds. */
  get timestamp(): number {
    return this.#timestamp;
  }

  /** How long to show it, in microseconds. */
  get duration(): number | null {
    return this.#duration;
  }

  /** The size of its data. */
  get byteLength(): number {
    return this.#data.length;
  }

  /** Copies its data. A destination that is too small is a `TypeError`. */
  copyTo(destination: ArrayBufferView | ArrayBufferLike): void {
    const bytes = viewOf("the destination", destination);
    if (bytes.length < this.byteLength) {
      const rule = `at least ${this.byteLength} bytes long`;
      refuse("the destination", rule, bytes.length);
    }
    bytes.set(this.#data);
  }
}
