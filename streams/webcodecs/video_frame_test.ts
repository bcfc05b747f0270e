import assert from "node:assert/strict";
import { annexB, fixture, picturesOf } from "../test_support.ts";
import {
  EncodedVideoChunk,
  VideoColorSpace,
  VideoDecoder,
  VideoFrame,
} from "./mod.ts";

const counting = (length) => Uint8Array.from({ length }, (_, i) => i + 1);
const INIT = { format: "I420", codedWidth: 4, codedHeight: 2, timestamp: 7 };
const make = (init = {}, data = counting(64)) =>
  new VideoFrame(data, { ...INIT, ...init });

async function read(frame, options = undefined) {
  const bytes = new Uint8Array(frame.allocationSize(options));
  await frame.copyTo(bytes, options);
  return [...bytes];
}

Deno.test("a chunk copies its data, or takes over a transferred buffer", () => {
  const data = counting(5);
  const init = { type: "key", timestamp: -1.5, data: data.subarray(1, 4) };
  const copied = new EncodedVideoChunk(init);
  data[1] = 9;
  const { buffer } = data;
  const twice = { ...init, transfer: [buffer, buffer] };
  assert.throws(() => new EncodedVideoChunk(twice), { name: "DataCloneError" });
  const moved = new EncodedVideoChunk({ ...init, transfer: [buffer] });
  assert.equal(buffer.byteLength, 0);
  const out = new Uint8Array(6);
  copied.copyTo(out);
  moved.copyTo(out.subarray(3));
  assert.deepEqual([...out], [2, 3, 4, 9, 3, 4]);
  assert.deepEqual([moved.timestamp, moved.duration], [-1, null]);
  assert.throws(() => moved.copyTo(new ArrayBuffer(2)), TypeError);
  for (const bad of [{ type: "I" }, { timestamp: NaN }, { duration: -1 }]) {
    const attempt = { ...init, data: out, ...bad };
    assert.throws(() => new EncodedVideoChunk(attempt), TypeError);
  }
});

Deno.test("copyTo follows the rect and the layout", async () => {
  const frame = make();
  assert.deepEqual(await read(frame), [...counting(12)]);
  const rect = { x: 2, width: 2, height: 2 };
  assert.deepEqual(await read(frame, { rect }), [3, 4, 7, 8, 10, 12]);
  const layout = [[2, 3], [1, 1], [0, 1]]
    .map(([offset, stride]) => ({ offset, stride }));
  assert.deepEqual(await read(frame, { rect, layout }), [
    12,
    10,
    3,
    4,
    0,
    7,
    8,
    0,
  ]);
  assert.deepEqual(
    await frame.copyTo(new ArrayBuffer(8), { rect, layout }),
    layout,
  );
  assert.deepEqual(
    await read(frame, { rect: frame.codedRect }),
    await read(frame),
  );
  for (
    const options of [
      { rect: { ...rect, x: 1 } },
      { rect: { ...rect, width: 3 } },
      { rect: {} },
      { layout },
      { format: "RGB" },
    ]
  ) await assert.rejects(frame.copyTo(new ArrayBuffer(99), options), TypeError);
  await assert.rejects(frame.copyTo(new ArrayBuffer(11)), TypeError);
  await assert.rejects(read(frame, { format: "NV12" }), {
    name: "NotSupportedError",
  });
});

Deno.test("every format is held, and the 8-bit 4:2:0 and RGB ones convert", async () => {
  const sizes = { I420A: 20, I422: 16, I444P10: 48, NV12: 12, BGRX: 32 };
  for (const [format, size] of Object.entries(sizes)) {
    assert.deepEqual(await read(make({ format })), [...counting(size)]);
    assert.throws(() => make({ format }, counting(size - 1)), TypeError);
  }
  const rgba = (format, bytes) =>
    read(
      make({ format, codedWidth: 1, codedHeight: 1 }, Uint8Array.from(bytes)),
      {
        format: "RGBA",
      },
    );
  // BT.709 red.
  assert.deepEqual(await rgba("I420", [62, 102, 240]), [254, 0, 0, 255]);
  assert.deepEqual(await rgba("NV12", [62, 102, 240]), [254, 0, 0, 255]);
  assert.deepEqual(await rgba("I420A", [62, 102, 240, 9]), [254, 0, 0, 9]);
  assert.deepEqual(await rgba("BGRA", [1, 2, 3, 4]), [3, 2, 1, 4]);
  assert.deepEqual(await rgba("RGBX", [1, 2, 3, 4]), [1, 2, 3, 255]);
  assert.equal(
    new VideoFrame(make({ format: "I420A" }), { alpha: "discard" }).format,
    "I420",
  );
});

Deno.test("a frame of a frame crops, turns and keeps the shape of its pixels", async () => {
  const base = make({
    rotation: 90,
    flip: true,
    displayWidth: 2,
    displayHeight: 8,
  });
  const frame = new VideoFrame(base, {
    visibleRect: { x: 2, width: 2, height: 2 },
    rotation: 90,
    duration: 3,
  });
  base.close();
  const { rotation, flip, displayWidth, displayHeight, timestamp } = frame;
  assert.deepEqual(
    [rotation, flip, displayWidth, displayHeight, timestamp, frame.duration],
    [0, true, 4, 2, 7, 3],
  );
  assert.equal(frame.visibleRect.right, 4);
  assert.deepEqual(await read(frame), [3, 4, 7, 8, 10, 12]);
  assert.deepEqual(new VideoColorSpace({ matrix: "rgb" }).toJSON(), {
    primaries: null,
    transfer: null,
    matrix: "rgb",
    fullRange: null,
  });
});

Deno.test("a closed frame keeps only its time, and its clone keeps the pixels", async () => {
  let clone, pixels, first;
  const decoder = new VideoDecoder({
    output(frame) {
      first ??= frame;
      clone ??= frame.clone();
      pixels ??= read(frame);
      frame.close();
      frame.close();
    },
    error: assert.fail,
  });
  decoder.configure({ codec: "avc1.42001e" });
  for (const units of picturesOf(fixture("baseline-slices-crop.264"))) {
    const data = annexB(units);
    decoder.decode(new EncodedVideoChunk({ type: "key", timestamp: 4, data }));
  }
  await decoder.flush();
  decoder.close();
  assert.deepEqual(await read(clone), await pixels);
  const { format, codedWidth, displayWidth, visibleRect, timestamp } = first;
  assert.deepEqual(
    [format, codedWidth, displayWidth, visibleRect, timestamp],
    [null, 0, 0, null, 4],
  );
  assert.deepEqual(first.colorSpace.toJSON(), new VideoColorSpace().toJSON());
  assert.equal(clone.colorSpace.fullRange, false);
  const invalid = { name: "InvalidStateError" };
  for (const method of ["clone", "allocationSize", "metadata"]) {
    assert.throws(() => first[method](), invalid);
  }
  await assert.rejects(first.copyTo(new ArrayBuffer(1)), invalid);
});

Deno.test("a display size of 0 is refused, whether given or worked out", () => {
  assert.throws(() => make({ displayWidth: 0, displayHeight: 2 }), TypeError);
  const tiny = make({ displayWidth: 1, displayHeight: 1 });
  const visibleRect = { width: 1, height: 1 };
  assert.throws(() => new VideoFrame(tiny, { visibleRect }), /at least 1x1/);
});

Deno.test("objects name their class as a browser's do", () => {
  const data = new Uint8Array(1);
  const objects = {
    VideoFrame: make(),
    VideoColorSpace: new VideoColorSpace(),
    VideoDecoder: new VideoDecoder({ output() {}, error() {} }),
    EncodedVideoChunk: new EncodedVideoChunk({
      type: "key",
      timestamp: 0,
      data,
    }),
  };
  for (const [name, object] of Object.entries(objects)) {
    assert.equal(`${object}`, `[object ${name}]`);
  }
});
