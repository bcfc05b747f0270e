import type { ColorSpace } from "../../core/color_space.ts";
import { oneOf, setClassString } from "./arguments.ts";

const NAMES = {
  primaries: ["bt709", "bt470bg", "smpte170m", "bt2020", "smpte432"],
  transfer: ["bt709", "smpte170m", "iec61966-2-1", "linear", "pq", "hlg"],
  matrix: ["rgb", "bt709", "bt470bg", "smpte170m", "bt2020-ncl"],
} as const;

/** What a frame's samples mean. A member is `null` where it is unknown. */
export class VideoColorSpace implements ColorSpace {
  readonly #members: ColorSpace;

  static {
    setClassString(this, "VideoColorSpace");
  }

  /** Makes one. A name that WebCodecs does not have is a `TypeError`. */
  constructor(init?: Partial<ColorSpace>) {
    const { primaries, transfer, matrix, fullRange = null } = init ?? {};
    const named = <T>(
      name: string,
      value: T | null | undefined,
      choices: readonly T[],
    ): T | null =>
      value === undefined || value === null
        ? null
        : oneOf(name, value, choices);
    this.#members = {
      primaries: named("primaries", primaries, NAMES.primaries),
      transfer: named("transfer", transfer, NAMES.transfer),
      matrix: named("matrix", matrix, NAMES.matrix),
      fullRange: fullRange === null ? null : Boolean(fullRange),
    };
  }

  /** The colour primaries. */
  get primaries(): ColorSpace["primaries"] {
    return this.#members.primaries;
  }

  /** The transfer function. */
  get transfer(): ColorSpace["transfer"] {
    return this.#members.transfer;
  }

  /** The matrix between YCbCr and RGB. */
  get matrix(): ColorSpace["matrix"] {
    return this.#members.matrix;
  }

  /** Whether samples span 0..255 rather than 16..235. */
  get fullRange(): boolean | null {
    return this.#members.fullRange;
  }

  /** The four members, as a plain object. */
  toJSON(): ColorSpace {
    return { ...this.#members };
  }
}
