// Whole files: the fixtures, and the forms in which devices write them.
import assert from "node:assert/strict";
import { decode as decodePng } from "fast-png";
import { Marker } from "../../../core/jpeg/markers.ts";
import fixtures from "../../../fixtures/jpeg/jpeg.json" with { type: "json" };
import { DecodeStream, JpegDecoder } from "../../../mod.ts";
import { openEngine } from "../../../streams/codecs/plugins.ts";
import { DecoderContext } from "../../../streams/decode/context.ts";
import { thumbnail } from "../../../streams/image/mod.ts";
import { chunked, fixture } from "../../../streams/test_support.ts";
import { Dice, times } from "../../harness/dice.ts";
import { ascii, concat, md5Of } from "../../harness/bytes.ts";
import { decode } from "./decode.ts";
import { drawPicture } from "./picture.ts";
import { exif, jpeg, patched, without, withSegments } from "./test_files.ts";
import { segment, word, writePicture } from "./writer.ts";

const baseline = jpeg("baseline-420");

async function firstFrame(file) {
  const [frame] = await Array.fromAsync(
    chunked(file).pipeThrough(new DecodeStream()),
  );
  return frame;
}

for (const { file, md5 } of fixtures) {
  Deno.test(`${file} equals libjpeg-turbo's RGB at every size, on both paths`, async () => {
    for (const entropy of ["packed", "software"]) {
      for (const downscale of [1, 2, 4, 8]) {
        const options = { entropy, downscale, rgb: true };
        const { pictures, ...faults } = await decode(
          fixture(`jpeg/${file}`),
          options,
        );
        assert.deepEqual(faults, { damage: [] });
        const hash = md5Of(pictures[0].samples);
        assert.equal(hash, md5[downscale], `${entropy} at 1/${downscale}`);
      }
    }
  });
}

Deno.test("each sampling and colour model has its format", async () => {
  const expected = {
    "baseline-420": "I420 bt470bg",
    "restarts-422": "I422 bt470bg",
    "progressive-440": "I444 bt470bg",
    "grey": "I420 bt470bg",
    "rgb": "I444 rgb",
  };
  for (const [name, description] of Object.entries(expected)) {
    const { format, colorSpace } = await firstFrame(jpeg(name));
    assert.equal(`${format} ${colorSpace.matrix}`, description);
    assert.equal(colorSpace.fullRange, true);
  }
});

Deno.test("other coding processes are refused by name", async () => {
  const refusals = [
    [[0xc9], "arithmetic coding"],
    [[0xca], "arithmetic coding"],
    [[0xc3], "lossless coding"],
    [[0xc5], "hierarchical coding"],
    [[0xde], "hierarchical coding"],
    [[0xf7], "JPEG-LS"],
    [[0xc1, 0, 17, 12], "12-bit samples"],
  ];
  for (const [bytes, name] of refusals) {
    const { pictures, error } = await decode(
      patched(baseline, Marker.SOF0, 1, ...bytes),
    );
    assert.deepEqual(pictures, []);
    assert.match(error, new RegExp(`^unsupported: .*${name}`));
  }
});

Deno.test("a frame without Huffman tables has the typical ones, whatever came before", async () => {
  const before = jpeg("restarts-422");
  assert.deepEqual(
    await decode(concat(before, without(baseline, Marker.DHT))),
    await decode(concat(before, baseline)),
  );
});

Deno.test("an abbreviated frame has the tables of those before it", async () => {
  const whole = jpeg("restarts-422");
  assert.deepEqual(
    await decode(concat(whole, without(whole, Marker.DHT, Marker.DQT))),
    await decode(concat(whole, whole)),
  );
  const { error } = await decode(without(whole, Marker.DQT));
  assert.match(error, /quantisation table 0/);
});

Deno.test("a DNL segment gives the height", async () => {
  for (const file of [baseline, jpeg("restarts-422")]) {
    const open = patched(file, Marker.SOF0, 5, 0, 0);
    const ended = concat(
      open.subarray(0, -2),
      segment(Marker.DNL, word(43)),
      open.subarray(-2),
    );
    assert.deepEqual(await decode(ended), await decode(file));
    assert.match((await decode(open)).error, /no DNL segment/);
  }
});

Deno.test("two fields in one packet are woven", async () => {
  const dice = new Dice(8);
  const shape = {
    width: 20,
    height: 11,
    model: "ycbcr",
    sampling: [[2, 1], [1, 1], [1, 1]],
    progressive: false,
  };
  for (const [polarity, order] of [[1, "top-first"], [2, "bottom-first"]]) {
    const fields = [polarity, 3 - polarity].map((field) =>
      writePicture(drawPicture(dice, shape), dice, {
        extra: segment(Marker.APP0, [...ascii("AVI1"), field]),
      })
    );
    const decoder = await openEngine("jpeg", new DecoderContext({}));
    decoder.pushPacket({
      config: { codec: "jpeg" },
      data: concat(...fields),
      timestamp: 0,
      key: true,
    });
    const frame = decoder.next();
    decoder.dispose();
    assert.deepEqual([frame.height, frame.metadata().fieldOrder], [22, order]);
    const [{ data, stride }] = frame.planes;
    for (const [i, field] of fields.entries()) {
      const [{ samples }] = (await decode(field)).pictures;
      const rows = times(
        11,
        (y) =>
          data.subarray((2 * y + (i ^ polarity - 1)) * stride).subarray(0, 20),
      );
      assert.deepEqual(concat(...rows), samples.subarray(0, 220));
    }
  }
});

Deno.test("JFIF's density is the shape of a pixel", async () => {
  const ratio = async (unit, x, y) =>
    (await firstFrame(
      patched(baseline, Marker.APP0, 11, unit, ...word(x), ...word(y)),
    ))
      .metadata().pixelAspectRatio;
  assert.deepEqual(await ratio(0, 16, 11), [16, 11]);
  assert.deepEqual(await ratio(1, 200, 100), [1, 2]);
  assert.equal(await ratio(1, 0, 0), undefined);
});

Deno.test("a thumbnail is upright for each Exif orientation", async () => {
  const [{ samples, width: w, height: h }] =
    (await decode(baseline, { rgb: true })).pictures;
  // Where the stored pixel x, y is to be seen, from the tag's definition.
  const places = [
    (x, y) => [x, y],
    (x, y) => [w - 1 - x, y],
    (x, y) => [w - 1 - x, h - 1 - y],
    (x, y) => [x, h - 1 - y],
    (x, y) => [y, x],
    (x, y) => [h - 1 - y, x],
    (x, y) => [h - 1 - y, w - 1 - x],
    (x, y) => [y, w - 1 - x],
  ];
  for (const [i, place] of places.entries()) {
    const png = decodePng(
      await thumbnail(withSegments(baseline, exif(i + 1, [], i % 2 === 0))),
    );
    assert.deepEqual([png.width, png.height], i < 4 ? [w, h] : [h, w]);
    const stored = times(w * h, (n) => {
      const [x, y] = place(n % w, Math.floor(n / w));
      return png.data.subarray(3 * (y * png.width + x)).subarray(0, 3);
    });
    assert.deepEqual(concat(...stored), samples, `orientation ${i + 1}`);
  }
});

Deno.test("a thumbnail is decoded no larger than it needs, and keeps its shape", async () => {
  const turned = withSegments(baseline, exif(6));
  for (
    const [file, width, downscale] of [
      [baseline, 9, 8],
      [baseline, 10, 4],
      [baseline, 37, 2],
      [baseline, 38, 1],
      [turned, 9, 4],
    ]
  ) {
    const made = await thumbnail(file, { width });
    assert.deepEqual(made, await thumbnail(file, { width, downscale }));
    const full = await thumbnail(file, { width, downscale: 1 });
    assert.equal(decodePng(made).height, decodePng(full).height);
    if (downscale > 1) assert.notDeepEqual(made, full);
  }
});

Deno.test("a live frame comes out as soon as its EOI is in", async () => {
  const decoder = await JpegDecoder.create();
  const next = () => {
    for (let result;;) {
      if ((result = decoder.next()) !== "pending") return result;
    }
  };
  decoder.push(concat(ascii("--x\r\n\r\n"), baseline.subarray(0, -1)));
  assert.equal(next(), "needs-input");
  decoder.push(baseline.subarray(-1));
  assert.equal(next().width, 75);
  decoder.dispose();
});
