import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../harness/property.ts";
import { colorSpaceOf, UNSPECIFIED } from "../../../core/color_space.ts";
import { HEAP } from "../../../hw/asm/pixels/memory_map.ts";
import { workspaceFor } from "../../../hw/host/pixels/workspace.ts";
import {
  allocationSize,
  copyPixels,
} from "../../../streams/frame/pixels/copy.ts";
import {
  cropped,
  depthOf,
  GBR,
  MATRICES,
  resample,
  sampleAt,
  spanOf,
  tabulate,
  toGray,
  toRgb,
  toYCbCr,
} from "./oracle.ts";
import { makePicture } from "./pictures.ts";
import {
  assertClose,
  copy,
  layPixel,
  rectOf,
  RGB_FORMATS,
  side,
} from "./test_support.ts";

const SAMPLINGS = ["I420", "I422", "I440", "I444"];
const named = (sampling, depth) => sampling + (depth > 8 ? `P${depth}` : "");

// Rounding to a byte costs 0.5. The rest is the fixed-point arithmetic.
const MATRIX_ERROR = 0.6;
const FILTER_ERROR = 0.53;
// Floats lose next to nothing, even at 14 bits.
const FLOAT_ERROR = 0.51;

const signal = (matrix, fullRange) => ({
  matrixCoefficients: matrix,
  colorSpace: colorSpaceOf(UNSPECIFIED, UNSPECIFIED, matrix, fullRange),
});

const sampling = fc.constantFrom(...SAMPLINGS);
const depth = fc.integer({ min: 8, max: 16 });
const depths = fc.oneof(
  fc.constant([8, 8]),
  depth.map((bits) => [bits, bits]),
  fc.tuple(depth, depth),
);
const coding = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.tuple(sampling, depths, fc.constantFrom(...MATRICES)),
  },
  {
    weight: 2,
    arbitrary: fc.tuple(fc.constant("I444"), depths, fc.constant(GBR)),
  },
  // Lossless YCgCo.
  {
    weight: 1,
    arbitrary: fc.integer({ min: 8, max: 13 }).map((
      n,
    ) => ["I444", [n, n + 1], 8]),
  },
);
const spec = fc.record({
  width: side(70),
  height: side(150),
  padding: fc.nat(19),
  seed: fc.integer(),
  interlaced: fc.boolean(),
  fullRange: fc.boolean(),
  coding,
}).map((
  { coding: [sampling, [luma, chroma], matrix], fullRange, ...rest },
) => ({
  ...rest,
  ...signal(matrix, fullRange),
  format: named(sampling, Math.max(luma, chroma)),
  bitDepth: { luma, chroma },
}));
// With no format, a frame keeps its own.
const format = fc.oneof(
  fc.constantFrom(...RGB_FORMATS),
  fc.constantFrom(
    ...SAMPLINGS,
    "NV12",
    "NV21",
    "YUY2",
    "UYVY",
    "GRAY",
    undefined,
  ),
  fc.tuple(sampling, depth).map((parts) => named(...parts)),
);
const request = spec.chain((spec) =>
  fc.record({ spec: fc.constant(spec), format, rect: rectOf(spec) })
);
const size = fc.record({ width: side(60), height: side(60) });

/**
 * The exact values of a format's samples, or for RGB565 of its channels.
 * `plane` gives a plane of the source in samples of some span.
 */
function arrange(format, picture, plane, whole) {
  if (!format) {
    return [0, 1, 2].map((i) => plane(i, spanOf(picture, i))).flat(2);
  }
  const each = (rows, element) =>
    rows.flatMap((row, j) => row.flatMap((_, i) => element(i, j)));
  const mixed = (first, span, convert) => {
    const planes = [], get = (n) => planes[n] ??= plane(n, span);
    return get(first).map((row, j) =>
      row.map((_, i) => convert((n) => get(n)[j][i]))
    );
  };
  if (format === "GRAY") {
    return mixed(0, [1, 1], (at) => toGray(at, picture)).flat();
  }
  if (RGB_FORMATS.includes(format)) {
    const pixel = (at) =>
      layPixel(format, toRgb([0, 1, 2].map(at), picture, whole));
    return mixed(0, [1, 1], pixel).flat(2);
  }
  const like = { format: format.includes("Y") ? "I422" : format };
  const depth = Number(format.split("P")[1] ?? 8);
  const [y, cb, cr] = [0, 1, 2].map((n) =>
    mixed(n, spanOf(like, n), (at) => toYCbCr(at, picture, n, depth))
  );
  if (format.startsWith("I")) return [y, cb, cr].flat(2);
  if (format.startsWith("NV")) {
    const [a, b] = format === "NV12" ? [cb, cr] : [cr, cb];
    return [...y.flat(), ...each(a, (i, j) => [a[j][i], b[j][i]])];
  }
  return each(cb, (i, j) => {
    const y0 = y[j][2 * i], y1 = y[j][2 * i + 1] ?? y0;
    return format === "YUY2"
      ? [y0, cb[j][i], y1, cr[j][i]]
      : [cb[j][i], y0, cr[j][i], y1];
  });
}

const converts = (format) => format === "GRAY" || RGB_FORMATS.includes(format);

Deno.test("Every format matches the oracle, from every other, cropped anywhere", () =>
  fc.assert(
    fc.property(request, ({ spec, format, rect }) => {
      const picture = makePicture(spec);
      const plane = (i, span) => cropped(picture, i, rect, span);
      assertClose(
        format ?? picture.format,
        copy(picture, { format, rect }),
        arrange(format, picture, plane, true),
        converts(format) ? MATRIX_ERROR : format ? FLOAT_ERROR : 0,
      );
    }),
    { seed: 1, numRuns: share(1500) },
  ));

Deno.test("Scaling matches a bicubic filter in floating point", () =>
  fc.assert(
    fc.property(request, size, ({ spec, format, rect }, { width, height }) => {
      fc.pre(width !== rect.width || height !== rect.height);
      const picture = makePicture(spec);
      const plane = (i, [spanX, spanY]) => {
        const own = spanOf(picture, i), max = 2 ** depthOf(picture, i) - 1;
        const from = [rect.width / own[0], rect.height / own[1]];
        const to = [width / spanX, height / spanY];
        return resample(cropped(picture, i, rect, own), from, to, max);
      };
      // 8-bit samples are rounded to bytes before the matrix, whose gains add
      // up to at most 3.5, and the result is rounded again.
      const deep = picture.format.includes("P");
      const twice = converts(format) && !deep;
      // The weights for 8-bit samples have 16 bits, which deeper results show.
      const gain = deep ? 1 : 2 ** ((format?.split("P")[1] ?? 8) - 8);
      assertClose(
        format ?? picture.format,
        copy(picture, { format, rect, width, height }),
        arrange(format, picture, plane, false),
        twice
          ? 3.5 * FILTER_ERROR + MATRIX_ERROR
          : 0.5 + gain * (FILTER_ERROR - 0.5),
      );
    }),
    { seed: 2, numRuns: share(800) },
  ));

Deno.test("Halves go up, as in a rounding shift", () => {
  const sample = (_, x) => x;
  const picture = makePicture({
    format: "I444P10",
    width: 1024,
    height: 1,
    sample,
  });
  const shifted = tabulate(1024, 3, (x) => Math.min(255, x + 2 >> 2));
  assert.deepEqual([...copy(picture, { format: "I444" })], shifted.flat());
});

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
    { seed: 3, numRuns: share(300) },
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
    { seed: 4, numRuns: share(300) },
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
      const expected = arrange("RGB", picture, plane, true);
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
    for (const [format, max] of [["I420", 255], ["I420P10", 1023]]) {
      const picture = makePicture({ format, width: from[0], height: from[1] });
      const luma = tabulate(...from, (x, y) => sampleAt(picture, 0, x, y));
      const expected = resample(luma, from, to, max).flat();
      const bytes = copy(picture, { width: to[0], height: to[1] });
      const length = expected.length * (max > 255 ? 2 : 1);
      assertClose(format, bytes.slice(0, length), expected, FILTER_ERROR);
    }
  }
});
