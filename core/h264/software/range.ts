import { DecodeError } from "../../errors.ts";

/** Records hold levels and motion vector differences in 16 bits. */
export const INT16_MIN = -32768;
export const INT16_MAX = 32767;

/** The error for bits that are no codeword of a syntax element. */
export function invalidCodeword(name: string): DecodeError {
  return new DecodeError(
    "invalid",
    `Cannot parse ${name} as its codeword is invalid`,
  );
}
