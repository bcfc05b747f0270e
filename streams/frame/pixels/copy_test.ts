import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { workspaceFor } from "../../../hw/host/pixels/workspace.ts";
import { allocationSize, copyPixels } from "./copy.ts";

function picture(width, height, yuv = [81, 90, 240], colorSpace = {}) {
  const planes = yuv.map((value, i) => {
    const stride = i === 0 ? width : Math.ceil(width / 2);
    const rows = i === 0 ? height : Math.ceil(height / 2);
    return { data: new Uint8Array(stride * rows).fill(value), stride };
  });
  return { width, height, format: "I420", planes, colorSpace };
}

function copy(source, options, module) {
  const buffer = new ArrayBuffer(allocationSize(source, options));
  copyPixels(source, buffer, options, module);
  return [...new Uint8Array(buffer)];
}

const compile = () =>
  new WebAssembly.Module(
    readFileSync(new URL("../../../hw/modules/pixels.wasm", import.meta.url)),
  );

Deno.test("Each format orders the bytes of a red pixel as its name says", () => {
  const expected = {
    I420: [81, 90, 240],
    NV12: [81, 90, 240],
    NV21: [81, 240, 90],
    YUY2: [81, 90, 81, 240],
    UYVY: [90, 81, 240, 81],
    GRAY: [76],
    RGB565: [0x00, 0xf8],
    RGB: [254, 0, 0],
    BGR: [0, 0, 254],
    RGBA: [254, 0, 0, 255],
    RGBX: [254, 0, 0, 255],
    BGRA: [0, 0, 254, 255],
    BGRX: [0, 0, 254, 255],
  };
  for (const [format, bytes] of Object.entries(expected)) {
    assert.deepEqual(copy(picture(1, 1), { format }), bytes, format);
  }
});

Deno.test("An unknown matrix follows the primaries, or else the size", () => {
  const color = (width, height, colorSpace) =>
    copy(picture(width, height, [120, 90, 180], colorSpace), {
      format: "RGB",
      rect: { width: 1, height: 1 },
    });
  const by = (matrix) => color(2, 2, { matrix, fullRange: false });
  assert.notDeepEqual(by("smpte170m"), by("bt709"));
  assert.deepEqual(color(1024, 576, { matrix: null }), by("smpte170m"));
  assert.deepEqual(color(1280, 540, { matrix: null }), by("bt709"));
  assert.deepEqual(color(960, 720, { matrix: null }), by("bt709"));
  assert.deepEqual(color(2, 2, { primaries: "bt2020" }), by("bt2020-ncl"));
});

Deno.test("One side alone keeps the aspect ratio of the rectangle", () => {
  const size = (options) => {
    const gray = { format: "GRAY", ...options };
    const out = new Uint8Array(allocationSize(picture(160, 90), gray));
    const [{ stride }] = copyPixels(picture(160, 90), out, gray);
    return [stride, out.length / stride];
  };
  assert.deepEqual(size({ width: 100 }), [100, 56]);
  assert.deepEqual(size({ height: 100 }), [178, 100]);
  assert.deepEqual(size({ width: 8, rect: { width: 40, height: 90 } }), [
    8,
    18,
  ]);
  assert.deepEqual(size({ width: 8, rect: { width: 160, height: 1 } }), [8, 1]);
});

Deno.test("Shrinking averages fine stripes, rather than sampling them", () => {
  const stripes = picture(300, 300);
  const { data } = stripes.planes[0];
  data.forEach((_, i) => data[i] = (i + Math.floor(i / 300)) % 2 * 200);
  for (const width of [100, 60, 43, 7, 1]) {
    const luma = copy(stripes, { width }).slice(0, width * width);
    assert.ok(luma.every((value) => Math.abs(value - 100) <= 2), `${width}`);
  }
});

Deno.test("A rect's fractional size is truncated, as in WebCodecs", () => {
  const rect = { width: 3.9, height: 2.5 };
  assert.equal(allocationSize(picture(4, 4), { format: "RGB", rect }), 18);
});

Deno.test("Shared memory can be the destination", () => {
  const buffer = new SharedArrayBuffer(3);
  copyPixels(picture(1, 1), buffer, { format: "RGB" });
  assert.deepEqual([...new Uint8Array(buffer)], [254, 0, 0]);
});

Deno.test("The caller's module is used, and its memory stays small", () => {
  const module = compile();
  const source = picture(1920, 1080);
  const out = new Uint8Array(4 * 1920 * 1080);
  copyPixels(source, out, { format: "RGBA" }, module);
  assert.equal(workspaceFor(module).bytes.length, 65536);
  for (const width of [1, 320, 1919, 1, 320]) {
    copyPixels(source, out, { format: "RGBA", width }, module);
  }
  const { length } = workspaceFor(module).bytes;
  assert.ok(length > 65536 && length <= 512 * 1024, `${length}`);
});

Deno.test("Another module is refused", () => {
  const empty = new WebAssembly.Module(
    Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0),
  );
  for (const module of [empty, new Uint8Array(8), "pixels.wasm"]) {
    assert.throws(() => copy(picture(2, 2), { format: "RGB" }, module), {
      name: "TypeError",
      message: /must be pixels.wasm/,
    });
  }
});

Deno.test("Bad options are refused by name, before anything is written", () => {
  const rect = { width: 2, height: 2 };
  const at = (offset, stride) => ({ offset, stride });
  const cases = [
    ["RGBA", TypeError, /options must be an object/],
    [{ format: "rgba" }, TypeError, /one of I420, .*: received "rgba"/],
    [{ format: "toString" }, TypeError, /format must be one of/],
    [{ rect: { ...rect, x: 1 } }, TypeError, /rect.x must be even/],
    [{ rect: { ...rect, y: -2 } }, TypeError, /rect.y .* at least 0/],
    [{ rect: { ...rect, x: NaN } }, TypeError, /rect.x .* NaN/],
    [{ rect: { ...rect, y: 4 } }, TypeError, /frame's height of 4: received 6/],
    [{ rect: { width: 2 } }, TypeError, /rect.height .* at least 1/],
    [{ width: 0 }, RangeError, /width must be an integer in 1..65535/],
    [{ height: 2.5 }, RangeError, /height .* received 2.5/],
    [{ width: "4" }, TypeError, /width .* received "4"/],
    [{ height: 65535 }, RangeError, /width that keeps the aspect ratio/],
    [{ width: 65535, height: 65535 }, TypeError, /below 4 GiB/],
    [{ layout: at(0, 8) }, TypeError, /layout must be an array/],
    [{ layout: [at(0, 8)] }, TypeError, /layout.length must be 3/],
    [{ format: "RGB", layout: [at(0, 23)] }, TypeError, /stride .* least 24/],
    [{ format: "RGB", layout: [at(-1, 24)] }, TypeError, /\[0\].offset/],
    [{ format: "RGB", layout: [null] }, TypeError, /\[0\].offset/],
    [{ format: "NV12", layout: [at(0, 8), at(31, 8)] }, TypeError, /overlap/],
    [{ format: "RGBA" }, TypeError, /least 128 bytes long: received 127/],
  ];
  const out = new Uint8Array(127);
  for (const [options, { name }, message] of cases) {
    assert.throws(() => copyPixels(picture(8, 4), out, options), {
      name,
      message,
    });
  }
  assert.deepEqual(out, new Uint8Array(127));
  assert.throws(() => copyPixels(picture(8, 4), 1000), /an ArrayBuffer or/);
});

Deno.test("Planes that are short, or detached, are refused", () => {
  const short = picture(8, 4);
  short.planes[2].data = short.planes[2].data.subarray(1);
  assert.throws(() => copy(short), /planes\[2\].data.length .* least 8/);

  const detached = picture(8, 4);
  const { buffer } = detached.planes[0].data;
  structuredClone(buffer, { transfer: [buffer] });
  assert.throws(() => copy(detached, { format: "RGB" }), /frame has none/);
});
