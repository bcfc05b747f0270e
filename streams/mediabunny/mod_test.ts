import assert from "node:assert/strict";
import * as bunny from "mediabunny";
import { readFrames } from "../image/mod.ts";
import { fixture } from "../test_support.ts";
import { registerDecoders } from "./mod.ts";

registerDecoders();
const RGBA = { format: "RGBA" };

async function sinkOf(name) {
  const source = new bunny.BufferSource(fixture(`containers/${name}`));
  const input = new bunny.Input({ source, formats: bunny.ALL_FORMATS });
  return new bunny.VideoSampleSink(await input.getPrimaryVideoTrack());
}

/** The pixels of a sample or a frame, which is then closed. */
async function take(picture, options = undefined) {
  const bytes = new Uint8Array(picture.allocationSize(options));
  await picture.copyTo(bytes, options);
  picture.close();
  return bytes;
}

const framesOf = (name, options = undefined) =>
  Array.fromAsync(
    readFrames(fixture(`containers/${name}`)),
    (frame) => take(frame, options),
  );

Deno.test("sinks give the frames of each container, as I420 and RGBA", async () => {
  for (
    const name of [
      "open-gop.mp4",
      "open-gop.mkv",
      "open-gop.m2t",
      "../hevc/open-gop.mp4",
      "../av1/scene.webm",
    ]
  ) {
    for (const options of [undefined, RGBA]) {
      const samples = (await sinkOf(name)).samples();
      assert.deepEqual(
        await Array.fromAsync(samples, (sample) => take(sample, options)),
        await framesOf(name, options),
      );
    }
  }
});

Deno.test("a sink also gives what an edit list hides, at times below 0", async () => {
  const samples = await Array.fromAsync(
    (await sinkOf("trimmed.mp4")).samples(),
  );
  const hidden = samples.filter(({ timestamp }) => timestamp < 0).length;
  assert.ok(hidden > 0);
  const pixels = await Promise.all(samples.map((sample) => take(sample)));
  assert.deepEqual(pixels.slice(hidden), await framesOf("trimmed.mp4"));
});

Deno.test("sinks seek forwards and backwards in open groups of pictures", async () => {
  const frames = await framesOf("open-gop.mp4");
  const sink = await sinkOf("open-gop.mp4");
  const numbers = [42, 3, 20, 21, 35, 0];
  const samples = sink.samplesAtTimestamps(numbers.map((n) => n / 10 + 0.01));
  for await (const sample of samples) {
    const number = numbers.shift();
    assert.deepEqual([sample.timestamp, sample.duration], [number / 10, 0.1]);
    assert.deepEqual(await take(sample), frames[number]);
  }
  assert.deepEqual(numbers, []);
});

Deno.test("other codecs are declined, and options reach the decoder", async () => {
  assert.ok(await bunny.canDecodeVideo("avc"));
  await assert.rejects((await sinkOf("mpeg4.mp4")).getSample(0), /decod/i);
  registerDecoders({ maxWidth: 16 });
  const attempt = (await sinkOf("open-gop.mp4")).getSample(0);
  await assert.rejects(attempt, { code: "limit" }).finally(registerDecoders);
});

Deno.test("transform turns, mirrors and crops to the very pixel", async () => {
  const sample = await (await sinkOf("open-gop.mp4")).getSample(1);
  const whole = new Uint32Array((await take(sample.clone(), RGBA)).buffer);
  const [w, h] = [96, 54];
  const sources = {
    0: (x, y) => y * w + x,
    90: (x, y) => (h - 1 - x) * w + y,
    180: (x, y) => (h - 1 - y) * w + w - 1 - x,
    270: (x, y) => x * w + w - 1 - y,
  };
  for (const rotate of [0, 90, 180, 270]) {
    for (const [flip, left] of [[false, 4], [true, 4], [false, 5], [true, 5]]) {
      const crop = { left, top: 10, width: 20, height: 30 };
      const result = await sample.transform({ rotate, flip, crop });
      const last = (rotate % 180 ? h : w) - 1;
      const expected = Uint32Array.from({ length: 600 }, (_, i) => {
        const x = left + i % 20;
        return whole[sources[rotate](flip ? last - x : x, 10 + (i / 20 | 0))];
      });
      assert.deepEqual(new Uint32Array((await take(result)).buffer), expected);
    }
  }
  sample.close();
});

Deno.test("transform tone-maps HDR, wherever the crop begins", async () => {
  const sample = await (await sinkOf("../vp9/hdr.mp4")).getSample(0);
  const row = await take(sample.clone(), { ...RGBA, colorSpace: "srgb" });
  for (const left of [0, 1]) {
    const crop = { left, top: 0, width: 32, height: 1 };
    assert.deepEqual(
      await take(await sample.transform({ crop })),
      row.subarray(4 * left, 4 * (left + 32)),
    );
  }
  sample.close();
});

Deno.test("transform fits, squares the pixels, and takes its own results", async () => {
  const sample = await (await sinkOf("wide-pixels.mp4")).getSample(0);
  assert.deepEqual([sample.codedWidth, sample.displayWidth], [96, 192]);
  const box = { width: 64, height: 54 };
  const small = await take(await sample.transform({ width: 64 }));
  assert.equal(small.length, 64 * 18 * 4);
  const bar = new Uint8Array(small.length);
  assert.deepEqual(
    await take(await sample.transform({ ...box, fit: "contain" })),
    Uint8Array.from([...bar, ...small, ...bar]),
  );
  const options = { ...box, fit: "contain", alpha: "discard" };
  const black = await take(await sample.transform(options));
  assert.deepEqual([...black.subarray(0, 4)], [0, 0, 0, 255]);
  assert.deepEqual(
    await take(await sample.transform({ ...box, fit: "cover" })),
    await take(await sample.transform({ crop: { left: 64, top: 0, ...box } })),
  );
  const square = await sample.transform({});
  const again = await take(await square.transform({ width: 64 }));
  const error = again.reduce((sum, v, i) => sum + Math.abs(v - small[i]), 0);
  assert.ok(error / small.length < 1, String(error / small.length));
  square.close();
  sample.close();
});
