import {
  COEFF_TOKEN,
  RUN_BEFORE,
  TOTAL_ZEROS_2X2,
  TOTAL_ZEROS_2X4,
  TOTAL_ZEROS_4X4,
} from "../../../../core/h264/tables/cavlc.ts";
import type { BitWriter } from "../../../harness/bit_writer.ts";
import type { Tally } from "./syntax.ts";

const TOTAL_ZEROS = {
  "2x2": TOTAL_ZEROS_2X2,
  "2x4": TOTAL_ZEROS_2X4,
  "4x4": TOTAL_ZEROS_4X4,
};

/** Writes residual_block_cavlc() (9.2) for levels in scanning order. */
export function writeCavlcBlock(
  bits: BitWriter,
  levels: ArrayLike<number>,
  nC: number,
  tally?: Tally,
): void {
  // From the highest frequency down, as they are coded.
  const places: number[] = [];
  for (let i = levels.length - 1; i >= 0; i--) if (levels[i]) places.push(i);
  const values = places.map((place) => levels[place]);
  const total = values.length;
  let ones = 0;
  while (ones < 3 && Math.abs(values[ones]) === 1) ones++;

  const column = nC < 0 ? 3 - nC : nC < 2 ? 0 : nC < 4 ? 1 : nC < 8 ? 2 : 3;
  const tokens = COEFF_TOKEN[column];
  const row = tokens.findIndex(([t1, tc]) => t1 === ones && tc === total);
  bits.code(tokens[row][2]);
  tally?.(`coeff_token ${column}`, row);
  if (total === 0) return;

  let suffixLength = total > 10 && ones < 3 ? 1 : 0;
  values.forEach((value, i) => {
    if (i < ones) return bits.flag(value < 0);
    // A level behind fewer than three trailing ones cannot be 1 or -1.
    const saving = i === ones && ones < 3 ? 2 : 0;
    const levelCode = (value > 0 ? 2 * value - 2 : -2 * value - 1) - saving;
    const prefix = writeLevel(bits, levelCode, suffixLength);
    tally?.(
      `level_prefix ${prefix > 19 ? "past 16 bits" : suffixLength}`,
      prefix,
    );
    suffixLength ||= 1;
    if (Math.abs(value) > 3 << suffixLength - 1 && suffixLength < 6) {
      suffixLength++;
    }
  });
  if (total === levels.length) return;

  let zerosLeft = places[0] + 1 - total;
  const shape = nC === -1 ? "2x2" : nC === -2 ? "2x4" : "4x4";
  bits.code(TOTAL_ZEROS[shape][total - 1][zerosLeft]);
  tally?.(`total_zeros ${shape} ${total}`, zerosLeft);
  for (let i = 0; i < total - 1 && zerosLeft > 0; i++) {
    const run = places[i] - places[i + 1] - 1;
    const table = Math.min(zerosLeft, 7);
    bits.code(RUN_BEFORE[table - 1][run]);
    tally?.(`run_before ${table}`, run);
    zerosLeft -= run;
  }
}

/** Writes level_prefix and level_suffix (9.2.2.1), and gives the prefix. */
function writeLevel(
  bits: BitWriter,
  levelCode: number,
  suffixLength: number,
): number {
  // Each prefix covers the codes that follow those of the prefix before it.
  for (let prefix = 0;; prefix++) {
    const size = prefix >= 15
      ? prefix - 3
      : prefix === 14 && suffixLength === 0
      ? 4
      : suffixLength;
    if (levelCode < 1 << size) {
      bits.u(prefix + 1, 1);
      bits.u(size, levelCode);
      return prefix;
    }
    levelCode -= 1 << size;
  }
}
