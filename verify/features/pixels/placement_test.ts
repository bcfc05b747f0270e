// The options `upright` and `fit`.
import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../harness/property.ts";
import { makePicture } from "./pictures.ts";
import { copy, rectOf, side } from "./test_support.ts";

const rowsOf = (bytes, width) =>
  Array.from(
    { length: bytes.length / width },
    (_, y) => [...bytes.subarray(y * width, (y + 1) * width)],
  );

function turn(rows, { rotation, flip }) {
  for (let done = 0; done < rotation; done += 90) {
    rows = rows[0].map((_, x) => rows.map((row) => row[x]).reverse());
  }
  return flip ? rows.map((row) => row.toReversed()) : rows;
}

const cut = (rows, { x, y, width, height }) =>
  rows.slice(y, y + height).map((row) => row.slice(x, x + width));
const turns = fc.record({
  rotation: fc.constantFrom(0, 90, 180, 270),
  flip: fc.boolean(),
});

Deno.test("upright crops, turns and mirrors, and takes any rectangle of the result", () => {
  const cases = fc.record({ width: side(40), height: side(40) }).chain((size) =>
    fc.tuple(
      fc.constant(size),
      rectOf({ ...size, format: "I444" }),
      turns,
      fc.nat(),
      fc.nat(),
    )
  );
  fc.assert(
    fc.property(cases, ([size, crop, turning, a, b]) => {
      const plain = makePicture({ ...size, colorSpace: { fullRange: true } });
      const seen = turn(
        cut(rowsOf(copy(plain, { format: "GRAY" }), size.width), crop),
        turning,
      );
      const [x, y] = [a % seen[0].length, b % seen.length];
      const rect = {
        x,
        y,
        width: 1 + b % (seen[0].length - x),
        height: 1 + a % (seen.length - y),
      };
      const picture = { ...plain, crop, ...turning };
      assert.deepEqual(
        copy(picture, { format: "GRAY", upright: true }),
        Uint8Array.from(seen.flat()),
      );
      assert.deepEqual(
        copy(picture, { format: "GRAY", upright: true, rect }),
        Uint8Array.from(cut(seen, rect).flat()),
      );
    }),
    { seed: 90, numRuns: share(600) },
  );
});

Deno.test("every plane and every byte of a pixel is turned", () => {
  // Chroma in broad stripes, which resampling leaves alone in their middles.
  const sample = (plane, x, y) =>
    plane === 0 ? 20 + 5 * x + y : x < 8 ? 60 * plane : 200;
  const plain = makePicture({ width: 32, height: 16, sample });
  const picture = { ...plain, rotation: 90 };
  const rgba = (source, upright) =>
    new Uint32Array(copy(source, { format: "RGBA", upright }).buffer);
  assert.deepEqual(
    [...rgba(picture, true)],
    turn(rowsOf(rgba(plain), 32), picture).flat(),
  );
  for (
    const [format, cb] of [["I420", [512, 639]], ["I422", [512, 767]], [
      "NV12",
      [512, 766],
    ]]
  ) {
    const bytes = copy(picture, { format, upright: true });
    assert.deepEqual([bytes[0], bytes[15], bytes[cb[0]], bytes[cb[1]]], [
      35,
      20,
      60,
      200,
    ], format);
  }
  assert.throws(
    () => copy(picture, { format: "YUY2", upright: true }),
    TypeError,
  );
});

Deno.test("upright makes pixels square", () => {
  const picture = {
    ...makePicture({ width: 8, height: 6 }),
    displayWidth: 16,
    displayHeight: 6,
    rotation: 270,
  };
  assert.equal(copy(picture, { format: "GRAY", upright: true }).length, 96);
  assert.equal(
    copy(picture, { format: "GRAY", upright: true, width: 3 }).length,
    24,
  );
});

Deno.test("contain adds black bars, and cover cuts off the sides", () => {
  const picture = makePicture({
    width: 16,
    height: 4,
    colorSpace: { fullRange: true },
    sample: (plane, x) => plane ? 128 : 10 * x + 10,
  });
  const grey = (options) =>
    rowsOf(copy(picture, { format: "GRAY", ...options }), options.width);
  assert.deepEqual(grey({ width: 4, height: 4, fit: "cover" })[0], [
    70,
    80,
    90,
    100,
  ]);
  assert.deepEqual(
    grey({ width: 3, height: 4, fit: "cover" })[0].map((x) =>
      Math.round(x / 5)
    ),
    [15, 17, 19],
  );
  assert.deepEqual(
    grey({ width: 16, height: 8, fit: "contain" }).map((row) => row[0]),
    [0, 0, 10, 10, 10, 10, 0, 0],
  );
  const limited = makePicture({ width: 8, height: 2, sample: () => 99 });
  const options = { width: 8, height: 6, fit: "contain" };
  const planes = copy(limited, options);
  assert.deepEqual([0, 16, 47, 48, 52, 71].map((at) => planes[at]), [
    16,
    99,
    16,
    128,
    99,
    128,
  ]);
  assert.deepEqual([
    ...copy(limited, { ...options, format: "RGBA" }).subarray(0, 4),
  ], [0, 0, 0, 255]);
  assert.throws(() => copy(limited, { fit: "inside" }), /fit must be/);
});

Deno.test("a crop of less than a pixel, as a reduced photo has, still gives one", () => {
  const crop = { x: 2, y: 0, width: 0.5, height: 0.25 };
  const picture = {
    ...makePicture({ width: 8, height: 6 }),
    crop,
    displayWidth: 2,
    displayHeight: 1,
  };
  assert.equal(copy(picture, { format: "GRAY", upright: true }).length, 1);
});
