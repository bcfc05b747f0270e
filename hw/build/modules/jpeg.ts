/** The JPEG module. @module */
import { PLACES, ROW_ORDER } from "../../../core/jpeg/record.ts";
import { IDCT_2, IDCT_4, IDCT_8 } from "../../../core/jpeg/tables/idct.ts";
import { STATE_START } from "../../host/jpeg/layout.ts";
import type { ModuleSpec } from "../compile.ts";
import { type Variant, variantSpec } from "../variants.ts";

type Matrix = readonly (readonly number[])[];

/**
 * Four vectors, one for each pair of a record's column. Lane `x` has the two
 * weights of that pair in sample `x`.
 */
function byPairs(rows: Matrix): number[] {
  return [0, 2, 4, 6].flatMap((pair) =>
    [0, 1, 2, 3].flatMap((x) =>
      ROW_ORDER.slice(pair, pair + 2).map((u) => rows[x]?.[u] ?? 0)
    )
  );
}

/** All the rows of a small transform. They are negated, since -32768 fits an i16 and 32768 does not. */
function reduced(half: Matrix): number[] {
  const mirrored = half.map((row) => row.map((w, u) => u % 2 ? -w : w));
  return byPairs([...half, ...mirrored.reverse()]).map((weight) => 0 - weight);
}

/** A build of `hw/asm/jpeg/`. */
export function jpegSpec(variant: Variant): ModuleSpec {
  return variantSpec({
    folder: "hw/asm/jpeg",
    contextStart: STATE_START,
    tables: {
      LEVEL_OFFSETS: PLACES.map((place) => 2 * place),
      WEIGHTS_8: Int16Array.from(byPairs(IDCT_8)),
      WEIGHTS_4: Int16Array.from(reduced(IDCT_4)),
      WEIGHTS_2: Int16Array.from(reduced(IDCT_2)),
    },
  }, variant);
}

export default jpegSpec({});
