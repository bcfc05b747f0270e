/**
 * Upsampling as libjpeg-turbo does it. Each kernel makes one row, in whole
 * vectors. Its triangle filter weighs the nearer sample 3 and the farther 1, and
 * rounds up and down in turn.
 */

/** `3 * near + far`, for 8 samples. @inline */
function weighRows(near: usize, far: usize): v128 {
  const nearer = i16x8.mul(v128.load8x8_u(near), i16x8.splat(3));
  return i16x8.add(nearer, v128.load8x8_u(far));
}

/** Doubles down only: `bias` is 1 for the upper row of two, and 2 for the lower. */
export function blendRows(
  target: usize,
  near: usize,
  far: usize,
  width: i32,
  bias: i32,
): void {
  for (let x = 0; x < width; x += 8) {
    const sums = i16x8.add(
      weighRows(near + x, far + x),
      i16x8.splat(i16(bias)),
    );
    const samples = i16x8.shr_u(sums, 2);
    v128.store64_lane(target + x, i8x16.narrow_i16x8_u(samples, samples), 0);
  }
}

/** Doubles `width` samples both ways. `sums` is scratch. */
export function doubleRow(
  target: usize,
  near: usize,
  far: usize,
  width: i32,
  sums: usize,
): void {
  triangle(target, near, far, width, sums, 8, 7);
}

/** Doubles `width` samples across only. */
export function doubleRowAlone(
  target: usize,
  row: usize,
  width: i32,
  sums: usize,
): void {
  triangle(target, row, row, width, sums, 4, 8);
}

function triangle(
  target: usize,
  near: usize,
  far: usize,
  width: i32,
  sums: usize,
  leftBias: i16,
  rightBias: i16,
): void {
  for (let x = 0; x < width; x += 8) {
    v128.store(sums + 2 * x, weighRows(near + x, far + x), 2);
  }
  // The samples at the ends are their own neighbours.
  store<u16>(sums, load<u16>(sums, 2));
  store<u16>(sums + 2 * width, load<u16>(sums + 2 * width), 2);
  for (let x: usize = 0; x < usize(2 * width); x += 16) {
    const own = i16x8.mul(v128.load(sums + x, 2), i16x8.splat(3));
    const left = i16x8.add(v128.load(sums + x), i16x8.splat(leftBias));
    const right = i16x8.add(v128.load(sums + x, 4), i16x8.splat(rightBias));
    v128.store(
      target + x,
      v128.or(
        i16x8.shr_u(i16x8.add(own, left), 4),
        i16x8.shl(i16x8.shr_u(i16x8.add(own, right), 4), 8),
      ),
    );
  }
}

/**
 * Makes `width` samples by repeating. At every ratio of two sampling factors,
 * twelve come from a whole number of samples: `perTwelve`.
 */
export function repeatSamples(
  target: usize,
  row: usize,
  width: i32,
  perTwelve: i32,
): void {
  const factor = i16x8.splat(i16(perTwelve * 171));
  // 171 / 2048 is a twelfth, near enough.
  const picks = i8x16.narrow_i16x8_u(
    i16x8.shr_u(i16x8.mul(i16x8(0, 1, 2, 3, 4, 5, 6, 7), factor), 11),
    i16x8.shr_u(i16x8.mul(i16x8(8, 9, 10, 11, 0, 0, 0, 0), factor), 11),
  );
  for (let x = 0; x < width; x += 12, row += perTwelve) {
    v128.store(target + x, i8x16.swizzle(v128.load(row), picks));
  }
}
