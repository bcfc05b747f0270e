import assert from "node:assert/strict";
import { parseFormat } from "../../../cli/formats.ts";
import { y4mFormat, y4mHeader, y4mWarnings } from "../../../cli/y4m.ts";
import { fit, render } from "../../../streams/image/render.ts";
import { RasterResource } from "../../../streams/mediabunny/resource.ts";
import { registerDecoders } from "../../../streams/mediabunny/mod.ts";
import { adopt } from "../../../streams/webcodecs/adopt.ts";
import { VideoDecoder, VideoFrame } from "../../../streams/webcodecs/mod.ts";
import { frameOf } from "../../../streams/webcodecs/video_frame.ts";
import { canDecodeVideo, VideoSample } from "mediabunny";
import { makeFrame } from "./pictures.ts";
import { assertClose, copy } from "./test_support.ts";

const SIZE = { width: 18, height: 10 };
const RGB = { matrix: "rgb", fullRange: true };
const BT709 = { matrix: "bt709", fullRange: false };

/** Frames, and their formats in WebCodecs. */
const SOURCES = [
  [{ format: "I422" }, "I422"],
  [{ format: "I444", colorSpace: RGB }, "I444"],
  [{ format: "I420P9" }, "I420P10"],
  [{ format: "I422P10" }, "I422P10"],
  [{ format: "I420P10", bitDepth: { luma: 8, chroma: 10 } }, "I420P10"],
  [{ format: "I444P11", colorSpace: RGB }, "I444P12"],
  [{ format: "I444P14" }, "I444P12"],
].map(([spec, format]) => [{ ...SIZE, colorSpace: BT709, ...spec }, format]);

async function read(frame, options) {
  const bytes = new Uint8Array(frame.allocationSize(options));
  await frame.copyTo(bytes, options);
  return bytes;
}

Deno.test("A VideoFrame has a format of WebCodecs, and the frame's colours", async () => {
  for (const [spec, format] of SOURCES) {
    const source = makeFrame(spec);
    const [planes, rgba] = [copy(source), copy(source, { format: "RGBA" })];
    const times = { timestamp: 0, duration: null, displaySize: [18, 10] };
    const frame = frameOf(
      { ...adopt(source, source.colorSpace), ...times },
      {},
    );
    assert.equal(frame.format, format);
    assertClose("RGBA", await read(frame, { format: "RGBA" }), rgba, 1);
    if (format === spec.format && !spec.bitDepth) {
      assert.deepEqual(await read(frame), planes);
    }
    frame.close();
    assert.throws(() => source.planes, { name: "InvalidStateError" });
  }
});

Deno.test("A deep VideoFrame's alpha is scaled to a byte", async () => {
  const init = {
    format: "I444AP10",
    codedWidth: 1,
    codedHeight: 1,
    timestamp: 0,
  };
  const frame = new VideoFrame(Uint16Array.of(940, 512, 512, 341), init);
  assert.deepEqual([...await read(frame, { format: "RGBA" })], [
    255,
    255,
    255,
    85,
  ]);
});

Deno.test("mediabunny converts and transforms samples of each format", async () => {
  registerDecoders();
  for (const [spec, format] of SOURCES) {
    const source = makeFrame(spec);
    const rgba = copy(source, { format: "RGBA" });
    const small = copy(source, { format: "RGBA", width: 9 });
    const { picture } = adopt(source, source.colorSpace);
    const sample = new VideoSample(new RasterResource(picture, [18, 10]), {
      timestamp: 0,
    });
    assert.equal(sample.format, format);
    assertClose("RGBA", await read(sample, { format: "RGBA" }), rgba, 1);
    const scaled = await sample.transform({ width: 9 });
    assertClose("RGBA", await read(scaled), small, 1);
    scaled.close();
    sample.close();
  }
});

Deno.test("Both adapters take every single-layer profile", async () => {
  registerDecoders();
  for (
    const profile of [
      "2c",
      "42",
      "4d",
      "58",
      "64",
      "6e",
      "7A",
      "f4",
      "53",
      "76",
    ]
  ) {
    const codec = `avc1.${profile}001f`,
      expected = !["53", "76"].includes(profile);
    const { supported } = await VideoDecoder.isConfigSupported({ codec });
    assert.equal(supported, expected, codec);
    assert.equal(await canDecodeVideo("avc", { codec }), expected, codec);
  }
});

Deno.test("A thumbnail of any format loses the comb of its second field", () => {
  for (const [spec] of SOURCES) {
    const { bitDepth } = makeFrame(spec);
    const level = (plane, byte) =>
      byte * 2 ** ((plane ? bitDepth.chroma : bitDepth.luma) - 8);
    const still = (plane, x) => level(plane, 60 + 30 * plane + 3 * x);
    const sample = (plane, x, y) => y % 2 ? level(plane, 230) : still(plane, x);
    const combed = makeFrame({ ...spec, padding: 6, interlaced: true, sample });
    const expected = copy(makeFrame({ ...spec, sample: still }), {
      format: "RGB",
    });
    assert.deepEqual(render(combed, {}).data, expected, spec.format);
  }
});

Deno.test("--format takes the planar names of FFmpeg and of WebCodecs", () => {
  const names = ["yuv422p", "i444", "yuv420p10le", "YUV444P14", "I422P9"];
  assert.deepEqual(names.map(parseFormat), [
    "I422",
    "I444",
    "I420P10",
    "I444P14",
    "I422P9",
  ]);
  for (const name of ["yuv420p17le", "yuv420p10be"]) {
    assert.throws(() => parseFormat(name), /--format/);
  }
});

Deno.test("Y4M names the sampling, the depth and the place of chroma", () => {
  const tag = (format, codec) =>
    y4mHeader(makeFrame({ ...SIZE, format }), y4mFormat(format), { codec })
      .match(/ C(\S+)/)[1];
  assert.equal(tag("I420", "h264"), "420mpeg2");
  assert.equal(tag("I420", "jpeg"), "420jpeg");
  assert.equal(tag("I422", "theora"), "422");
  assert.equal(tag("I420P10", "h264"), "420p10");
  assert.equal(tag("I444P13", "h264"), "444p14");
});

Deno.test("Y4M warns of each frame that it cannot hold as it is", () => {
  const frame = (spec) => makeFrame({ ...SIZE, format: "I444P10", ...spec });
  const warnings = (spec, asked) =>
    y4mWarnings(frame(), asked)(frame(spec)).join();
  assert.equal(warnings({}), "");
  assert.match(
    warnings({ format: "I420" }),
    /holds I444P10, so frames in I420/,
  );
  assert.equal(warnings({ format: "I420" }, "I422"), "");
  assert.match(
    warnings({ bitDepth: { luma: 8, chroma: 10 } }),
    /8 and 10 bits/,
  );
  assert.match(warnings({ colorSpace: RGB }), /range changes.*no RGB/);
});

Deno.test("A picture fills the cell that was made for it", () => {
  const frame = makeFrame({ width: 251, height: 141 });
  const cell = { width: 200, height: 112 };
  assert.deepEqual(fit(frame, { width: 200 }), cell);
  assert.deepEqual(fit(frame, cell), cell);
  assert.deepEqual(fit(frame, { width: 200, height: 100 }), {
    width: 178,
    height: 100,
  });
});
