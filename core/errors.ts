/**
 * Why decoding failed. The values are stable.
 *
 * - `"invalid"`: the bytes break the standard.
 * - `"truncated"`: the data ends inside a syntax structure.
 * - `"unsupported"`: the stream uses a coding tool or format that framepipe
 *   lacks. The message names it.
 * - `"unrecognized"`: the input is empty, or is not video in a known format.
 * - `"missing-parameter-set"`: a slice names an SPS or PPS that has not come.
 * - `"missing-reference"`: a picture refers to one that was never decoded.
 * - `"missing-slice"`: no slice covered a part of a picture.
 * - `"limit"`: the stream is past a limit. The message names it.
 */
export type DecodeErrorCode =
  | "invalid"
  | "truncated"
  | "unsupported"
  | "unrecognized"
  | "missing-parameter-set"
  | "missing-reference"
  | "missing-slice"
  | "limit";

/** Where in the input a fault lies, as far as that is known. */
export interface DecodeErrorLocation {
  /** Offset of the NAL unit's first byte from the start of the input. */
  readonly byteOffset?: number;
  /** The NAL unit's `nal_unit_type`. */
  readonly nalType?: number;
  /** Address of the macroblock within its picture. */
  readonly macroblock?: number;
}

/** A fault in the input: what was wrong, and where. */
export class DecodeError extends Error {
  /** Always `"DecodeError"`. */
  override readonly name: string = "DecodeError";
  /** The kind of fault. */
  readonly code: DecodeErrorCode;
  /** What was wrong: the message without the location. */
  readonly reason: string;
  /** Where the fault lies. */
  readonly location: DecodeErrorLocation;

  /** Makes an error whose message is `reason`, followed by the location. */
  constructor(
    code: DecodeErrorCode,
    reason: string,
    location: DecodeErrorLocation = {},
  ) {
    super(reason + describe(location));
    this.code = code;
    this.reason = reason;
    this.location = location;
  }
}

/** The error of one syntax element, in the parts that a trace shows. */
export class ElementError extends DecodeError {
  /** The element, or a variable that is derived from it. */
  readonly element: string;
  readonly expected: string;
  /** Absent where the bits make no value. */
  readonly found: string | undefined;

  constructor(
    code: DecodeErrorCode,
    reason: string,
    element: string,
    expected: string,
    found?: string,
  ) {
    super(code, reason);
    this.element = element;
    this.expected = expected;
    this.found = found;
  }
}

/** Passes `value` on, or throws the error for a field that is out of range. */
export function inRange(
  name: string,
  value: number,
  min: number,
  max: number,
): number {
  if (value >= min && value <= max) return value;
  throw new ElementError(
    "invalid",
    `Cannot parse ${name} as it must be in ${min}..${max}: received ${value}`,
    name,
    `${min}..${max}`,
    String(value),
  );
}

/** Adds what an outer layer knows about the place of an inner layer's error. */
export function locate(
  error: DecodeError,
  location: DecodeErrorLocation,
): DecodeError {
  const merged = { ...location, ...error.location };
  return new DecodeError(error.code, error.reason, merged);
}

/** The error for a module of `hw/modules/` that the runtime cannot load or compile. */
export function missingModule(name: string, cause: unknown): DecodeError {
  return new DecodeError(
    "unsupported",
    `Cannot load ${name}.wasm, which the stream needs; pass it in the option "modules": ${cause}`,
  );
}

/** A wrong argument for a message, in which `"5"` must not pass for `5`. */
export function quoted(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

function describe(location: DecodeErrorLocation): string {
  const { byteOffset, nalType, macroblock } = location;
  const parts: string[] = [];
  if (byteOffset !== undefined) parts.push(`byte ${byteOffset}`);
  if (nalType !== undefined) parts.push(`NAL type ${nalType}`);
  if (macroblock !== undefined) parts.push(`macroblock ${macroblock}`);
  return parts.length > 0 ? ` (at ${parts.join(", ")})` : "";
}
