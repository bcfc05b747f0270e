/** VP8's part of the registry of tables (`verify/codecs/h264/tables/registry.ts`). @module */
import * as coefficients from "../../../core/vp8/tables/coefficients.ts";
import * as prediction from "../../../core/vp8/tables/prediction.ts";

/** All is arithmetic coded, so there are no codewords. */
export const CODES: readonly never[] = [];

export const NOT_CODES: Readonly<Record<string, readonly string[]>> = {
  "vp8/coefficients.ts": Object.keys(coefficients),
  "vp8/prediction.ts": Object.keys(prediction),
  "vp8/quantisation.ts": ["DC_FACTORS", "AC_FACTORS"],
  "vp8/vectors.ts": [
    "VECTOR_UPDATE_PROBABILITIES",
    "DEFAULT_VECTOR_PROBABILITIES",
  ],
};
