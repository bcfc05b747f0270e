/** Undoes DC prediction (7.8). */
import { rarely } from "../hints.ts";
import { zeros } from "../simd.ts";
import { dcs, mapStride, references } from "./state.ts";
import { DC_WEIGHTS } from "./tables.ts";

/** LASTDC, by reference. */
const LAST_DC = memory.data(8, 8);
/** For 16 blocks: which neighbours have the same reference, as a row of `DC_WEIGHTS`. */
const NEIGHBOURS = memory.data(16, 16);

export function beginDcPrediction(): void {
  store<u64>(LAST_DC, 0);
}

/** `bit` in each byte where the cell at `at` has the same reference. @inline */
function alike(own: v128, at: usize, bit: i8): v128 {
  return v128.and(i8x16.eq(own, v128.load(at)), i8x16.splat(bit));
}

/** @inline */
function isFar(a: i32, b: i32): bool {
  return u32(a - b + 128) > 256;
}

/** Turns the differences in row `y` of `dcs` into coefficients. */
export function undoDcPrediction(y: i32, columns: i32): void {
  const stride = mapStride;
  for (let x = 0; x < columns; x += 16) {
    const cells = references + y * stride + x;
    const own = v128.load(cells);
    let rest = i8x16.bitmask(i8x16.gt_s(own, zeros()));
    if (rest == 0) continue;
    const below = cells - stride;
    v128.store(
      NEIGHBOURS,
      v128.or(
        v128.or(alike(own, cells - 1, 1), alike(own, below - 1, 2)),
        v128.or(alike(own, below, 4), alike(own, below + 1, 8)),
      ),
    );
    const row = dcs + 2 * (y * stride + x);
    do {
      const i = ctz(rest);
      const at = row + 2 * i;
      const neighbours = i32(load<u8>(NEIGHBOURS + i));
      const last = LAST_DC + 2 * usize(load<u8>(cells + i));
      const weights = load<i64>(DC_WEIGHTS + 8 * neighbours);
      const left = i32(load<i16>(at - 2));
      const lowerLeft = i32(load<i16>(at - 2 * stride - 2));
      const lower = i32(load<i16>(at - 2 * stride));
      const sum = i32(i16(weights >> 16)) * lowerLeft +
        i32(i16(weights >> 32)) * lower +
        i32(weights >> 48) * load<i16>(at - 2 * stride, 2) +
        i32(i16(weights)) * left;
      let predictor = select<i32>(
        sum + (sum >> 31 & 127) >> 7,
        load<i16>(last),
        neighbours,
      );
      const far = i32(isFar(predictor, lower)) | i32(isFar(predictor, left)) |
        i32(isFar(predictor, lowerLeft));
      if (rarely((far & i32((neighbours & 7) == 7)) != 0)) {
        predictor = isFar(predictor, lower)
          ? lower
          : isFar(predictor, left)
          ? left
          : lowerLeft;
      }
      const dc = predictor + load<i16>(at);
      store<i16>(at, dc);
      store<i16>(last, dc);
      rest &= rest - 1;
    } while (rest != 0);
  }
}
