/** Packs the tables of `core/vp9/` for `hw/asm/vp9/`, at build time. @module */
import {
  extraBitsOf,
  pareto,
  scanOf,
} from "../../../../core/vp9/coefficients.ts";
import * as contexts from "../../../../core/vp9/reference_contexts.ts";
import { BLOCK_64X64 } from "../../../../core/vp9/symbols.ts";
import { DEFAULT_COEF_PROBS } from "../../../../core/vp9/tables/coefficient_probabilities.ts";
import * as modes from "../../../../core/vp9/tables/mode_probabilities.ts";
import {
  MV_REF_BLOCKS,
  SUBPEL_FILTERS,
} from "../../../../core/vp9/tables/prediction.ts";
import * as syntax from "../../../../core/vp9/tables/syntax.ts";
import { range } from "../../../build/tables.ts";
import { MODE_PROBABILITIES, TOKEN_CONTEXTS } from "../layout.ts";
import { adst4Factors, cos64 } from "./transforms.ts";

type Table = readonly number[] | ArrayBufferView;

const padded = (values: readonly number[], length: number): number[] =>
  range(length).map((i) => values[i] ?? 0);

/** All scans in a row, and where that of each size and type begins. */
function packScans(): Record<string, Table> {
  const scans = range(16).map((i) => scanOf(i >> 2, i & 3));
  const distinct = [...new Set(scans)];
  const starts = scans.map((scan) =>
    distinct.slice(0, distinct.indexOf(scan)).flat().length
  );
  return {
    // The steps from each position to the next repeat, so they compress better than
    // positions.
    SCAN_MOVES: Int16Array.from(
      distinct.flatMap((scan) => scan.map((at, c) => (scan[c + 1] ?? at) - at)),
    ),
    SCAN_STARTS: Int16Array.from(starts),
    BAND_STARTS: syntax.BAND_STARTS.flat(),
  };
}

/** A saved set of probabilities, in the order of the `P_` constants. */
function packDefaults(): number[] {
  const byComponent = (...tables: (readonly number[])[]): number[] =>
    [0, 1].flatMap((i) =>
      tables.flatMap((table) =>
        table.slice(i * table.length / 2, (i + 1) * table.length / 2)
      )
    );
  const all = [
    modes.DEFAULT_TX_PROBS,
    modes.DEFAULT_SKIP_PROB,
    modes.DEFAULT_INTER_MODE_PROBS,
    modes.DEFAULT_INTERP_FILTER_PROBS,
    modes.DEFAULT_IS_INTER_PROB,
    modes.DEFAULT_COMP_MODE_PROB,
    modes.DEFAULT_SINGLE_REF_PROB,
    modes.DEFAULT_COMP_REF_PROB,
    modes.DEFAULT_Y_MODE_PROBS,
    modes.DEFAULT_PARTITION_PROBS,
    modes.DEFAULT_MV_JOINT_PROBS,
    byComponent(
      modes.DEFAULT_MV_SIGN_PROB,
      modes.DEFAULT_MV_CLASS_PROBS,
      modes.DEFAULT_MV_CLASS0_BIT_PROB,
      modes.DEFAULT_MV_BITS_PROB,
    ),
    byComponent(modes.DEFAULT_MV_CLASS0_FR_PROBS, modes.DEFAULT_MV_FR_PROBS),
    byComponent(modes.DEFAULT_MV_CLASS0_HP_PROB, modes.DEFAULT_MV_HP_PROB),
    modes.DEFAULT_UV_MODE_PROBS,
  ].flat();
  return [
    ...padded(all, MODE_PROBABILITIES),
    ...range(TOKEN_CONTEXTS).flatMap((i) =>
      padded(DEFAULT_COEF_PROBS.slice(3 * i, 3 * i + 3), 4)
    ),
  ];
}

/**
 * By CompFixedRef and the `references` above and to the left, three bits each of
 * the contexts of is_inter, comp_mode, comp_ref, single_ref_p1 and single_ref_p2.
 */
function packReferenceContexts(): Uint16Array {
  return Uint16Array.from(range(3 * 256), (i) => {
    const fixed = 1 + (i >> 8);
    const neighbours = [i >> 4 & 15, i & 15].filter((code) => code !== 4)
      .map((code) => [code & 3, code >> 2].filter(Boolean));
    return contexts.isInterContext(neighbours) |
      contexts.compModeContext(neighbours, fixed) << 3 |
      contexts.compRefContext(neighbours, fixed) << 6 |
      contexts.singleRefP1Context(neighbours) << 9 |
      contexts.singleRefP2Context(neighbours) << 12;
  });
}

function packConstants(): Record<string, Table> {
  const [c8, c16, c24] = [8, 16, 24].map(cos64);
  const fourPoint = [
    [c16, c16],
    [c16, -c16],
    [c8, c24],
    [c24, -c8],
    ...adst4Factors(),
  ];
  const words = (order: number[]): number[] =>
    order.flatMap((i) => [2 * i, 2 * i + 1]);
  return {
    ...Object.fromEntries([
      ...[1, 3, 4, 8, 15, 16, 31, 127, 128].map((
        n,
      ) => [`BYTES_${n}`, new Uint8Array(16).fill(n)]),
      ...[1, 3, 4, 8, 32, 255, 16383].map((
        n,
      ) => [`WORDS_${n}`, new Int16Array(8).fill(n)]),
      ...[64, 8192].map((n) => [`INTS_${n}`, new Int32Array(4).fill(n)]),
    ]),
    WORDS_FILTER_BIAS: new Int16Array(8).fill(64 - 128 * 128),
    FIRST_LANES: range(32).map((i) => i >> 3 === 1 ? 0 : 255),
    ZIP_WORD_HALVES: words([0, 4, 1, 5, 2, 6, 3, 7]),
    EVEN_THEN_ODD: words([0, 2, 4, 6, 1, 3, 5, 7]),
    FOUR_POINT: Int16Array.from(
      fourPoint.flatMap((pair) => Array(4).fill(pair).flat()),
    ),
  };
}

/** The exports of `hw/asm/vp9/tables.ts`. */
export function packTables(): Record<string, Table> {
  return {
    ...packConstants(),
    ...packScans(),
    DEFAULT_CONTEXT: packDefaults(),
    REFERENCE_CONTEXTS: packReferenceContexts(),
    PARETO: range(256).flatMap((probability) => pareto(probability || 1)),
    EXTRA_BITS: [7, 8, 9, 10].flatMap((token) =>
      padded(extraBitsOf(token, 12), 32)
    ),
    // A `Block` that is as large as any, has no filter, and is `UNAVAILABLE`.
    NO_BLOCK: padded([BLOCK_64X64, 4, 4, 0, 0, 4, 3], 24),
    KF_PARTITION_PROBS: modes.KF_PARTITION_PROBS,
    KF_Y_MODE_PROBS: modes.KF_Y_MODE_PROBS,
    KF_UV_MODE_PROBS: modes.KF_UV_MODE_PROBS,
    INTRA_MODE_TREE: syntax.INTRA_MODE_TREE,
    SEGMENT_TREE: syntax.SEGMENT_TREE,
    MV_CLASS_TREE: syntax.MV_CLASS_TREE,
    MODE2TXFM_MAP: syntax.MODE2TXFM_MAP,
    MV_REF_BLOCKS,
    SUBPEL_FILTERS: Int16Array.from(SUBPEL_FILTERS),
  };
}
