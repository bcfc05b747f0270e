/** AV1's part of the registry of tables (`verify/codecs/h264/tables/registry.ts`). @module */
import * as blocks from "../../../core/av1/tables/blocks.ts";
import * as contexts from "../../../core/av1/tables/coefficient_contexts.ts";
import * as filters from "../../../core/av1/tables/filters.ts";
import * as inter from "../../../core/av1/tables/inter.ts";
import * as intra from "../../../core/av1/tables/intra.ts";
import * as transform from "../../../core/av1/tables/transform.ts";

/** All is arithmetic coded, so there are no codewords. */
export const CODES: readonly never[] = [];

export const NOT_CODES: Readonly<Record<string, readonly string[]>> = {
  "av1/blocks.ts": Object.keys(blocks),
  "av1/coefficient_cdfs.ts": ["COEFFICIENT_CDFS"],
  "av1/coefficient_contexts.ts": Object.keys(contexts),
  "av1/film_grain.ts": ["GAUSSIAN_SEQUENCE"],
  "av1/filters.ts": Object.keys(filters),
  "av1/inter.ts": Object.keys(inter),
  "av1/intra.ts": Object.keys(intra),
  "av1/mode_cdfs.ts": ["MODE_CDFS"],
  "av1/quantisation.ts": ["DC_QLOOKUP", "AC_QLOOKUP"],
  "av1/quantiser_matrices.ts": ["QM_OFFSET", "QUANTIZER_MATRIX"],
  "av1/scans.ts": ["DEFAULT_SCANS"],
  "av1/transform.ts": Object.keys(transform),
};
