/** HEVC's part of the registry of tables (`verify/codecs/h264/tables/registry.ts`). @module */
import * as cabac from "../../../core/hevc/tables/cabac.ts";
import * as deblock from "../../../core/hevc/tables/deblock.ts";
import * as prediction from "../../../core/hevc/tables/prediction.ts";
import * as quantisation from "../../../core/hevc/tables/quantisation.ts";
import * as scan from "../../../core/hevc/tables/scan.ts";
import * as transform from "../../../core/hevc/tables/transform.ts";

const TABLES = { cabac, deblock, prediction, quantisation, scan, transform };

/** All is arithmetic coded. The confirmed streams hold these tables to the peers'. */
export const NOT_CODES: Readonly<Record<string, readonly string[]>> = Object
  .fromEntries(
    Object.entries(TABLES).map((
      [name, tables],
    ) => [`hevc/${name}.ts`, Object.keys(tables)]),
  );
