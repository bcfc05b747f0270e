/** The inverse transforms (7.13), a value at a time. @module */
import {
  cos128,
  inverseAdst,
  inverseDct,
  type Network,
  sin128,
} from "../../../../core/av1/butterflies.ts";
import {
  TX_HEIGHT_LOG2,
  TX_WIDTH_LOG2,
} from "../../../../core/av1/tables/blocks.ts";
import { TRANSFORM_ROW_SHIFT } from "../../../../core/av1/tables/transform.ts";
import { clamp, times } from "../../../harness/dice.ts";
import { type Block, blockOf, round2 } from "./arithmetic.ts";

/** The input breaks a requirement of bitstream conformance. */
export class OutOfRange extends Error {}

/** The transform of the columns and that of the rows, for each TxType. */
// deno-fmt-ignore
export const TX_TYPES: readonly (readonly string[])[] = [
  "DCT DCT", "ADST DCT", "DCT ADST", "ADST ADST", "FLIPADST DCT", "DCT FLIPADST",
  "FLIPADST FLIPADST", "ADST FLIPADST", "FLIPADST ADST", "IDENTITY IDENTITY",
  "DCT IDENTITY", "IDENTITY DCT", "ADST IDENTITY", "IDENTITY ADST",
  "FLIPADST IDENTITY", "IDENTITY FLIPADST",
].map((pair) => pair.split(" "));

function clampTo(bits: number, value: number): number {
  return clamp(value, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
}

/** The least value is refused too, as it has no negative in the range. */
function within(bits: number, value: number): number {
  if (Math.abs(value) >= 2 ** (bits - 1) - 1) throw new OutOfRange();
  return value;
}

function runNetwork(network: Network, input: number[], r: number): number[] {
  const t = network.inputs.map((i) => input[i]);
  for (const { a, b, angle, flip } of network.steps) {
    const [first, second] = flip ? [b, a] : [a, b];
    if (angle === undefined) {
      const [x, y] = [t[first], t[second]];
      [t[first], t[second]] = [clampTo(r, x + y), clampTo(r, x - y)];
      continue;
    }
    const x = t[a] * cos128(angle) - t[b] * sin128(angle);
    const y = t[a] * sin128(angle) + t[b] * cos128(angle);
    [t[first], t[second]] = [x, y].map((v) => within(r, round2(v, 12)));
  }
  return network.outputs.map(([i, negated]) =>
    negated ? 0 - within(r, t[i]) : t[i]
  );
}

/** 7.13.2.6. */
function adst4([t0, t1, t2, t3]: number[], r: number): number[] {
  const s0 = 1321 * t0 + 3803 * t2 + 2482 * t3;
  const s1 = 2482 * t0 - 1321 * t2 - 3803 * t3, s3 = 3344 * t1;
  return [s0 + s3, s1 + s3, 3344 * (t0 - t2 + t3), s0 + s1 - s3]
    .map((x) => within(r, round2(x, 12)));
}

function transform(kind: string, t: number[], r: number): number[] {
  const n = Math.log2(t.length);
  if (kind === "DCT") return runNetwork(inverseDct(n), t, r);
  if (kind === "IDENTITY") {
    return t.map((v) => round2(v * [5793, 8192, 11586, 16384][n - 2], 12));
  }
  const outputs = n === 2 ? adst4(t, r) : runNetwork(inverseAdst(n), t, r);
  return kind === "FLIPADST" ? outputs.reverse() : outputs;
}

/**
 * Residual (7.13.3), with its flips, from values that have been scaled for a
 * rectangle already.
 *
 * @throws {OutOfRange} If no stream may have those values.
 */
export function inverseTransform(
  dequant: Block,
  txSize: number,
  txType: number,
  bitDepth: number,
): Block {
  const [w, h] = [1 << TX_WIDTH_LOG2[txSize], 1 << TX_HEIGHT_LOG2[txSize]];
  const [columnKind, rowKind] = TX_TYPES[txType];
  const columnRange = Math.max(bitDepth + 6, 16);
  const rows = times(
    h,
    (i) =>
      transform(rowKind, times(w, (j) => dequant[i]?.[j] ?? 0), bitDepth + 8)
        .map((v) =>
          clampTo(columnRange, round2(v, TRANSFORM_ROW_SHIFT[txSize]))
        ),
  );
  const columns = times(
    w,
    (j) => transform(columnKind, rows.map((row) => row[j]), columnRange),
  );
  return blockOf(w, h, (x, y) => round2(columns[x][y], 4));
}

/** 7.13.2.10. */
function inverseWht(t: number[], shift: number): number[] {
  let [a, c, d, b] = t.map((v) => v >> shift);
  a += c;
  d -= b;
  const e = a - d >> 1;
  b = e - b;
  c = e - c;
  return [a - b, b, c, d + c];
}

export function inverseLossless(dequant: Block): Block {
  const rows = dequant.map((row) => inverseWht(row, 2));
  const columns = times(4, (j) => inverseWht(rows.map((row) => row[j]), 0));
  return blockOf(4, 4, (x, y) => columns[x][y]);
}
