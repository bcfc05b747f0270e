import type { BitReader } from "../h26x/bit_reader.ts";

/** Twelve lists in zig-zag order: six of 4x4, then six of 8x8 (Table 7-2). */
export type ScalingLists = readonly Uint8Array[];

// Tables 7-3 and 7-4.
// deno-fmt-ignore
const DEFAULT_4X4_INTRA = Uint8Array.of(
  6, 13, 13, 20, 20, 20, 28, 28, 28, 28, 32, 32, 32, 37, 37, 42,
);
// deno-fmt-ignore
const DEFAULT_4X4_INTER = Uint8Array.of(
  10, 14, 14, 20, 20, 20, 24, 24, 24, 24, 27, 27, 27, 30, 30, 34,
);
// deno-fmt-ignore
const DEFAULT_8X8_INTRA = Uint8Array.of(
  6, 10, 10, 13, 11, 13, 16, 16, 16, 16, 18, 18, 18, 18, 18, 23,
  23, 23, 23, 23, 23, 25, 25, 25, 25, 25, 25, 25, 27, 27, 27, 27,
  27, 27, 27, 27, 29, 29, 29, 29, 29, 29, 29, 31, 31, 31, 31, 31,
  31, 33, 33, 33, 33, 33, 36, 36, 36, 36, 38, 38, 38, 40, 40, 42,
);
// deno-fmt-ignore
const DEFAULT_8X8_INTER = Uint8Array.of(
  9, 13, 13, 15, 13, 15, 17, 17, 17, 17, 19, 19, 19, 19, 19, 21,
  21, 21, 21, 21, 21, 22, 22, 22, 22, 22, 22, 22, 24, 24, 24, 24,
  24, 24, 24, 24, 25, 25, 25, 25, 25, 25, 25, 27, 27, 27, 27, 27,
  27, 28, 28, 28, 28, 28, 30, 30, 30, 30, 32, 32, 32, 33, 33, 35,
);

const DEFAULT_LISTS: ScalingLists = Array.from({ length: 12 }, (_, i) => {
  if (i < 6) return i < 3 ? DEFAULT_4X4_INTRA : DEFAULT_4X4_INTER;
  return i % 2 === 0 ? DEFAULT_8X8_INTRA : DEFAULT_8X8_INTER;
});

/** Flat_4x4_16 and Flat_8x8_16, for streams without a scaling matrix. */
export const FLAT_LISTS: ScalingLists = DEFAULT_LISTS.map((list) =>
  list.map(() => 16)
);

/**
 * Parses the `count` optional lists of an SPS or PPS, and infers the rest
 * (Table 7-2): by fall-back rule B from `sequenceLists`, or without them by
 * rule A from the defaults.
 */
export function parseScalingLists(
  bits: BitReader,
  flagName: string,
  count: number,
  sequenceLists: ScalingLists = DEFAULT_LISTS,
): ScalingLists {
  const lists: Uint8Array[] = [];
  for (let i = 0; i < 12; i++) {
    if (i < count && bits.at(i).flag(flagName)) {
      lists.push(parseScalingList(bits, DEFAULT_LISTS[i]));
    } else if (i === 0 || i === 3 || i === 6 || i === 7) {
      lists.push(sequenceLists[i]);
    } else {
      lists.push(lists[i < 6 ? i - 1 : i - 2]);
    }
  }
  return lists;
}

/** scaling_list() (7.3.2.1.1.1). */
function parseScalingList(bits: BitReader, standard: Uint8Array): Uint8Array {
  const list = new Uint8Array(standard.length);
  let lastScale = 8;
  for (let j = 0; j < list.length; j++) {
    const nextScale = lastScale + bits.se("delta_scale", -128, 127) & 255;
    if (nextScale === 0) return j === 0 ? standard : list.fill(lastScale, j);
    list[j] = lastScale = nextScale;
  }
  return list;
}
