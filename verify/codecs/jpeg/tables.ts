/** JPEG's part of the registry of tables (`verify/codecs/h264/tables/registry.ts`). @module */
import { codesOf } from "../../../core/jpeg/huffman.ts";
import * as typical from "../../../core/jpeg/tables/huffman.ts";
import type { Code } from "../h264/tables/registry.ts";

/** The property `jpeg-typical-codes` holds both paths to every codeword of these. */
export const CODES: readonly Pick<Code, "name" | "source" | "codewords">[] =
  Object.entries(typical).map(([name, source]) => ({
    name,
    source,
    codewords: codesOf(source).map(({ code, length, symbol }) => [
      code.toString(2).padStart(length, "0"),
      symbol,
    ]),
  }));

export const NOT_CODES: Readonly<Record<string, readonly string[]>> = {
  "jpeg/idct.ts": ["IDCT_8", "IDCT_4", "IDCT_2"],
  "jpeg/quantisation.ts": ["LUMINANCE_STEPS", "CHROMINANCE_STEPS"],
  "jpeg/zigzag.ts": ["ZIGZAG"],
};
