import assert from "node:assert/strict";
import fc from "fast-check";
import { colorSpaceOf, UNSPECIFIED } from "../../core/color_space.ts";
import { HEAP } from "../../hw/asm/pixels/memory_map.ts";
import { workspaceFor } from "../../hw/host/pixels/workspace.ts";
import { allocationSize, copyPixels } from "../../streams/pixels/copy.ts";
import { MATRICES, resample, sampleAt, tabulate, toRgb } from "./oracle.ts";
import { makePicture } from "./pictures.ts";

const RGB_FORMATS = ["RGB565", "RGB", "BGR", "RGBA", "RGBX", "BGRA", "BGRX"];
const FORMATS = [
  "I420",
  "NV12",
  "NV21",
  "YUY2",
  "UYVY",
  "GRAY",
  ...RGB_FORMATS,
];

// Rounding to a byte costs 0.5. The rest is the fixed-point arithmetic.
const MATRIX_ERROR = 0.6;
const FILTER_ERROR = 0.53;

const side = (max) =>
  fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max }));

const span = (length) =>
  fc.oneof(
    fc.constant([0, length]),
    fc.nat((length - 1) >> 1).chain((half) =>
      fc.integer({ min: 1, max: length - 2 * half }).map((n) => [2 * half, n])
    ),
  );

const signal = (matrix, fullRange) => ({
  matrixCoefficients: matrix,
  colorSpace: colorSpaceOf(UNSPECIFIED, UNSPECIFIED, matrix, fullRange),
});

const request = fc.tuple(side(70), side(150)).chain(([width, height]) =>
  fc.record({
    spec: fc.record({
      width: fc.constant(width),
      height: fc.constant(height),
      padding: fc.nat(19),
      seed: fc.integer(),
      interlaced: fc.boolean(),
      color: fc.tuple(fc.constantFrom(...MATRICES), fc.boolean()),
    }).map(({ color, ...spec }) => ({ ...spec, ...signal(...color) })),
    format: fc.constantFrom(...FORMATS),
    rect: fc.tuple(span(width), span(height))
      .map(([[x, width], [y, height]]) => ({ x, y, width, height })),
  })
);
const size = fc.record({ width: side(60), height: side(60) });

function copy(picture, options) {
  const bytes = new Uint8Array(allocationSize(picture, options));
  copyPixels(picture, bytes, options);
  return bytes;
}

/** The exact values of a format's bytes, or for RGB565 of its channels. */
function arrange(format, { matrixCoefficients, colorSpace }, plane) {
  const [y, cb, cr] = [0, 1, 2].map((i) => {
    if (i === 0 || RGB_FORMATS.includes(format)) return plane(i, 1, 1);
    return plane(i, 2, format.includes("Y") ? 1 : 2);
  });
  const rgb = (...yuv) => toRgb(yuv, matrixCoefficients, colorSpace.fullRange);
  const each = (rows, element) =>
    rows.flatMap((row, j) => row.flatMap((_, i) => element(i, j)));
  if (format === "I420") return [y, cb, cr].flat(2);
  if (format === "GRAY") return y.flat().map((luma) => rgb(luma, 128, 128)[1]);
  if (format.startsWith("NV")) {
    const [a, b] = format === "NV12" ? [cb, cr] : [cr, cb];
    return [...y.flat(), ...each(a, (i, j) => [a[j][i], b[j][i]])];
  }
  if (format.includes("Y")) {
    return each(cb, (i, j) => {
      const y0 = y[j][2 * i], y1 = y[j][2 * i + 1] ?? y0;
      return format === "YUY2"
        ? [y0, cb[j][i], y1, cr[j][i]]
        : [cb[j][i], y0, cr[j][i], y1];
    });
  }
  return each(y, (i, j) => {
    const [R, G, B] = rgb(y[j][i], cb[j][i], cr[j][i]);
    const channels = { R, G, B, A: 255, X: 255 };
    return [...format.replace("565", "")].map((name) => channels[name]);
  });
}

function assertClose(format, bytes, expected, tolerance) {
  let actual = [...bytes].map((byte) => [byte, byte]);
  if (format === "RGB565") {
    // A field stands for all the bytes that have its top bits.
    actual = [...new Uint16Array(bytes.buffer)].flatMap((word) => {
      const r = word >> 11 << 3,
        g = (word >> 5 & 63) << 2,
        b = (word & 31) << 3;
      return [[r, r + 7], [g, g + 3], [b, b + 7]];
    });
  }
  assert.equal(actual.length, expected.length);
  actual.forEach(([low, high], i) => {
    if (expected[i] >= low - tolerance && expected[i] <= high + tolerance) {
      return;
    }
    assert.fail(`Value ${i} is ${low}..${high}, not ${expected[i]}`);
  });
}

Deno.test("Every format matches the oracle, cropped anywhere", () =>
  fc.assert(
    fc.property(request, ({ spec, format, rect }) => {
      const picture = makePicture(spec);
      const { x, y, width, height } = rect;
      const plane = (i, spanX, spanY) => {
        // Where chroma stays 4:2:0, its rows are copied as they are.
        const from = spanY === 2 ? { ...picture, interlaced: false } : picture;
        const at = (u, v) => sampleAt(from, i, x + u * spanX, y + v * spanY);
        return tabulate(width / spanX, height / spanY, at);
      };
      const expected = arrange(format, picture, plane);
      assertClose(
        format,
        copy(picture, { format, rect }),
        expected,
        MATRIX_ERROR,
      );
    }),
    { seed: 1, numRuns: 400 },
  ));

Deno.test("Scaling matches a bicubic filter in floating point", () =>
  fc.assert(
    fc.property(request, size, ({ spec, format, rect }, { width, height }) => {
      fc.pre(width !== rect.width || height !== rect.height);
      const picture = makePicture(spec);
      const frame = { ...picture, interlaced: false };
      const plane = (i, spanX, spanY) => {
        const n = i === 0 ? 1 : 2;
        const from = [rect.width / n, rect.height / n];
        const at = (u, v) => sampleAt(frame, i, rect.x + u * n, rect.y + v * n);
        const to = [width / spanX, height / spanY];
        return resample(tabulate(...from, at), from, to);
      };
      // Samples are rounded to bytes before the matrix, whose gains add up to
      // at most 3.5, and the result is rounded again.
      const converts = format === "GRAY" || RGB_FORMATS.includes(format);
      assertClose(
        format,
        copy(picture, { format, rect, width, height }),
        arrange(format, picture, plane),
        converts ? 3.5 * FILTER_ERROR + MATRIX_ERROR : FILTER_ERROR,
      );
    }),
    { seed: 2, numRuns: 300 },
  ));

Deno.test("A layout moves the rows, and no other byte is touched", () =>
  fc.assert(
    fc.property(
      request,
      fc.option(size, { freq: 2 }),
      fc.array(fc.nat(9), { minLength: 7, maxLength: 7 }),
      ({ spec, format, rect }, scale, [lead, ...gaps]) => {
        const picture = makePicture(spec);
        const options = { format, rect, ...scale };
        const tight = new Uint8Array(allocationSize(picture, options));
        const planes = copyPixels(picture, tight, options);

        const layout = [];
        const expected = new Array(lead).fill(0xa5);
        const skip = (count) => expected.push(...new Array(count).fill(0xa5));
        // The planes go in backwards.
        for (let i = planes.length - 1; i >= 0; i--) {
          const { offset, stride } = planes[i];
          skip(gaps[i]);
          const wider = stride + gaps[i + 3];
          layout[i] = { offset: expected.length - lead, stride: wider };
          const end = planes[i + 1]?.offset ?? tight.length;
          for (let at = offset; at < end; at += stride) {
            expected.push(...tight.subarray(at, at + stride));
            skip(wider - stride);
          }
        }
        const placed = { ...options, layout };
        assert.equal(allocationSize(picture, placed), expected.length - lead);
        skip(64);

        const buffer = new Uint8Array(expected.length).fill(0xa5);
        const view = new DataView(buffer.buffer, lead);
        assert.deepEqual(copyPixels(picture, view, placed), layout);
        assert.deepEqual(buffer, Uint8Array.from(expected));
      },
    ),
    { seed: 3, numRuns: 300 },
  ));

Deno.test("Nothing that an earlier call left in memory can show", () => {
  fc.assert(
    fc.property(request, fc.option(size), ({ spec, format, rect }, scale) => {
      const picture = makePicture(spec);
      // As a float, 0xffffffff is NaN; as an address, it traps.
      const [clean, ...dirty] = [0, 0xff, 0x7b].map((litter) => {
        workspaceFor().bytes.fill(litter, HEAP);
        return copy(picture, { format, rect, ...scale });
      });
      assert.deepEqual(dirty, [clean, clean]);
    }),
    { seed: 4, numRuns: 300 },
  );
});

for (const [name, matrix] of [["BT.601", 6], ["BT.709", 1], ["BT.2020", 9]]) {
  Deno.test(`RGB is true to ${name} all over the colour cube`, () => {
    // Every fifth Cb and Cr, 0 and 255 among them, each with 8 levels of luma.
    const sample = (plane, x, y) => {
      if (plane > 0) return 5 * (plane === 1 ? x >> 1 : y);
      return (x & 3) * 73 + (y & 1) * 36;
    };
    for (const fullRange of [false, true]) {
      const picture = makePicture({
        width: 208,
        height: 104,
        ...signal(matrix, fullRange),
        sample,
      });
      const plane = (i) =>
        tabulate(208, 104, (x, y) => sampleAt(picture, i, x, y));
      const expected = arrange("RGB", picture, plane);
      assertClose(
        "RGB",
        copy(picture, { format: "RGB" }),
        expected,
        MATRIX_ERROR,
      );
    }
  });
}

Deno.test("Extreme ratios and the widest rows match the oracle", () => {
  for (
    const [from, to] of [
      [[65535, 9], [3, 2]],
      [[3, 65535], [2, 3]],
      [[2, 2], [65535, 1]],
    ]
  ) {
    const picture = makePicture({ width: from[0], height: from[1] });
    const luma = tabulate(...from, (x, y) => sampleAt(picture, 0, x, y));
    const expected = resample(luma, from, to).flat();
    const bytes = copy(picture, { width: to[0], height: to[1] });
    assertClose(
      "I420",
      bytes.slice(0, expected.length),
      expected,
      FILTER_ERROR,
    );
  }
});
